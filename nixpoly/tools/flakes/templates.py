"""Copies a flake's template into a folder. A file that is there already is never overwritten."""

from __future__ import annotations

import os

from nixpoly.builtins.files import realise_path
from nixpoly.fetch.urls import decode
from nixpoly.files import disk
from nixpoly.files.filesystem import join
from nixpoly.files.policy import absolute
from nixpoly.files.trees import Link
from nixpoly.flakes.outputs import candidates, find_outputs
from nixpoly.flakes.writing import track
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import NixError, system_error
from nixpoly.runtime.values import AttrSet
from nixpoly.system.platform.native import can_exist, path_to_native
from nixpoly.tools.flakes.attributes import members, optional_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.files.trees import File, Folder

DEFAULTS = [["templates", "default"], ["defaultTemplate"]]
PREFIXES = [["templates"]]


WRITTEN, IDENTICAL, CONFLICT = "written", "identical", "conflict"


class Copied:
    """What came of copying a template."""

    welcome: str | None = None  # The template's `welcomeText`.

    def __init__(self) -> None:
        self.written: list[str] = []
        self.conflicts: list[str] = []


def copy_template(
    outputs: AttrSet,
    flake_name: str,
    attribute: str,
    folder: str,
    on_file: Callable[[str, str, str], None] = lambda fate, origin, path: None,
) -> Copied:
    """Copy the template that `attribute` names, or if that is empty the default one.

    `on_file` gets each file's fate, which is `WRITTEN`, `IDENTICAL` or `CONFLICT`, then its place
    in the template, and its new path. If the folder is a Git repository, new files are tracked.
    """
    paths = candidates(decode(attribute), PREFIXES, DEFAULTS)
    [(path, template)] = find_outputs(outputs, paths, flake_name, only_first=True)
    if "path" not in (attrs := members(template, path)):
        raise NixError(f"template '{'.'.join(path)}' lacks attribute 'path'")
    files = current_resources().files
    source = files.resolve(realise_path(attrs["path"]))
    if not isinstance(tree := files.snapshot(source), dict):
        raise NixError(f"'{files.shown(source)}' is not a directory")
    copied, target = Copied(), absolute(folder)
    copied.welcome = optional_text(template, path, "welcomeText")
    _Copier(copied, on_file).copy(tree, files.shown(source), target)
    if copied.written and disk.kind(join(target, ".git")):
        track(target, [path[len(target) :].lstrip("/") for path in copied.written])
    return copied


class _Copier:
    def __init__(self, copied: Copied, on_file: Callable[[str, str, str], None]) -> None:
        self._copied = copied
        self._on_file = on_file

    def copy(self, folder: Folder, source: str, target: str) -> None:
        try:
            os.makedirs(path_to_native(target), exist_ok=True)
        except OSError as error:
            raise system_error(f"creating directory '{target}'", error) from None
        for name, node in sorted(folder.items()):
            origin, path = join(source, name), join(target, name)
            if not can_exist(path):
                raise NixError(f"cannot write '{path}': Windows does not allow that name")
            kind = disk.kind(path)
            if isinstance(node, dict):
                if kind is None or os.path.isdir(path_to_native(path)):
                    self.copy(node, origin, path)
                else:
                    self._refuse(origin, path)
            elif kind is None:
                self._write(node, origin, path)
            elif _is_same(node, path, kind):
                self._on_file(IDENTICAL, origin, path)
            else:
                self._refuse(origin, path)

    def _refuse(self, origin: str, path: str) -> None:
        self._copied.conflicts.append(path)
        self._on_file(CONFLICT, origin, path)

    def _write(self, node: File | Link, origin: str, path: str) -> None:
        try:
            if isinstance(node, Link):
                os.symlink(path_to_native(node.target), path_to_native(path))
            else:
                with open(path_to_native(path), "xb") as file:
                    file.writelines(node.chunks())
        except OSError as error:
            raise system_error(f"cannot write '{path}'", error) from None
        self._copied.written.append(path)
        self._on_file(WRITTEN, origin, path)


def _is_same(node: File | Link, path: str, kind: str) -> bool:
    if isinstance(node, Link):
        return kind == disk.SYMLINK and disk.read_link(path) == node.target
    is_file = os.path.isfile(path_to_native(path))
    return is_file and b"".join(disk.chunks(path, 0, node.size + 1)) == b"".join(node.chunks())
