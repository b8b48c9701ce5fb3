"""`nix flake init` and `nix flake new`. A file that is there already is never overwritten."""

from __future__ import annotations

import os

from nixpoly.builtins.files import realise_path
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.cli.nix.locks import lock_flake
from nixpoly.cli.streams import system_error, write_message
from nixpoly.fetch.urls import decode
from nixpoly.files import disk
from nixpoly.files.filesystem import join
from nixpoly.files.policy import absolute
from nixpoly.files.trees import Link
from nixpoly.flakes.outputs import candidates, find_outputs
from nixpoly.flakes.work_tree import track
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError
from nixpoly.system.native import can_exist, path_to_native
from nixpoly.tools.flakes.attributes import members, optional_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.files.trees import File, Folder
    from nixpoly.runtime.settings import Settings

DEFAULTS = [["templates", "default"], ["defaultTemplate"]]
PREFIXES = [["templates"]]


def run(options: NixOptions, settings: Settings) -> None:
    options.write_lock = False
    invoke(options, settings, _instantiate)


def _instantiate(call: Invocation) -> None:
    reference, _, attribute = call.options.template.partition("#")
    flake = lock_flake(call, reference, configure=True)
    paths = candidates(decode(attribute), PREFIXES, DEFAULTS)
    [(path, template)] = find_outputs(flake.outputs(), paths, reference, only_first=True)
    if "path" not in (attrs := members(template, path)):
        raise NixError(f"template '{'.'.join(path)}' lacks attribute 'path'")
    files = call.interpreter.resources.files
    source = files.resolve(realise_path(attrs["path"]))
    if not isinstance(tree := files.snapshot(source), dict):
        raise NixError(f"'{files.shown(source)}' is not a directory")
    welcome = optional_text(template, path, "welcomeText")

    target = absolute((call.options.operands or ["."])[0])
    copier = _Copier(call)
    copier.copy(tree, files.shown(source), target)
    if copier.written and disk.kind(join(target, ".git")):
        track(target, [path[len(target) :].lstrip("/") for path in copier.written])
    if welcome is not None:
        call.say("\n" + welcome.rstrip("\n"))
    if copier.conflicts:
        raise NixError(f"encountered {copier.conflicts} conflicts - see above")


class _Copier:
    def __init__(self, call: Invocation) -> None:
        self._call = call
        self.written: list[str] = []
        self.conflicts = 0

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
                self._write(node, path)
            elif _is_same(node, path, kind):
                self._call.say(f"skipping identical file: {origin}")
            else:
                self._refuse(origin, path)

    def _refuse(self, origin: str, path: str) -> None:
        self.conflicts += 1
        text = f'refusing to overwrite existing file "{path}"\n please merge it manually with '
        write_message(filter_escapes(f"{text}'{origin}'\n", False))

    def _write(self, node: File | Link, path: str) -> None:
        try:
            if isinstance(node, Link):
                os.symlink(path_to_native(node.target), path_to_native(path))
            else:
                with open(path_to_native(path), "xb") as file:
                    file.writelines(node.chunks())
        except OSError as error:
            raise system_error(f"cannot write '{path}'", error) from None
        self.written.append(path)
        self._call.say(f'wrote: "{path}"')


def _is_same(node: File | Link, path: str, kind: str) -> bool:
    if isinstance(node, Link):
        return kind == disk.SYMLINK and disk.read_link(path) == node.target
    is_file = os.path.isfile(path_to_native(path))
    return is_file and b"".join(disk.chunks(path, 0, node.size + 1)) == b"".join(node.chunks())
