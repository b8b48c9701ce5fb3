"""Puts a tree on disk, whole or not at all: a derivation's output, or a set of strings."""

from __future__ import annotations

import os
import stat

from nixpoly.files.disk import stamp_of
from nixpoly.files.trees import Link, TextFile
from nixpoly.files.user_files import take_over
from nixpoly.formats.fold import Fold
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import NixError, NixTypeError, system_error
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.values import AttrSet, Lazy, Value, canonical, context_of, force, is_derivation
from nixpoly.system.drafts import Draft, remove
from nixpoly.system.platform.native import can_exist, path_to_native, to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.files.trees import Folder, Node


def output_of(value: Value) -> Node:
    """Return a derivation's output, or the part of one that a string such as "${a}/etc" names."""
    text = coerce_to_string(value) if is_derivation(value) or isinstance(value, str) else ""
    if not context_of(text):
        raise NixTypeError(f"expected a derivation or a path in one, not {show_type(value)}")
    resources = current_resources()
    for element in sorted(context_of(text)):
        if element[0] == "!":
            resources.store.output(element)
    if not text.startswith("/"):
        raise NixTypeError("the string is not the path of an output")
    files = resources.files
    return files.snapshot(files.resolve(canonical(text), last=False))


def write_output_tree(name: str, node: Node, earlier: object = None) -> None:
    """Write a tree beside `name`, and then rename it. A file replaces a file, as with `--output`.

    Nothing else is replaced but an empty folder, or what still has the `earlier` fingerprint. No
    link is followed.
    """
    path = _native(name)
    try:
        is_own = earlier is not None and earlier == fingerprint(name)
        if not is_own:
            _check_place(name, path, node)
        with Draft(os.path.dirname(path)) as draft, Draft(os.path.dirname(path)) as old:
            _write(draft, node, os.lstat(path) if os.path.lexists(path) else None)
            if is_own and (isinstance(node, dict) or stat.S_ISDIR(os.lstat(path).st_mode)):
                os.replace(path, old)
            os.replace(draft, path)
    except OSError as error:
        raise system_error(f"cannot write '{name}'", error) from None


def fingerprint(name: str) -> object:
    """Describe a tree on disk, so that any later change to it shows. A missing one gives None."""
    path = _native(name)
    paths = [path]
    for folder, folders, files in () if os.path.islink(path) else os.walk(path):
        paths += [os.path.join(folder, each) for each in folders + files]
    try:
        return {each: stamp_of(os.lstat(each)) for each in paths}
    except OSError:
        return None


def _native(name: str) -> str:
    return path_to_native(name.rstrip("/") or name)


def _check_place(name: str, path: str, node: Node) -> None:
    if not os.path.lexists(path):
        return
    mode = os.lstat(path).st_mode
    if isinstance(node, dict):
        may_replace = stat.S_ISDIR(mode) and not os.listdir(path)
    else:
        may_replace = stat.S_ISREG(mode) or stat.S_ISLNK(mode)
    if not may_replace:
        raise NixError(f"path '{name}' already exists")


def _write(path: str, node: Node, old: os.stat_result | None = None) -> None:
    """What replaces an `old` file or folder gets its owner and permissions before any content."""
    if alarms:
        poll()
    if isinstance(node, dict):
        os.mkdir(path)
        if old is not None and stat.S_ISDIR(old.st_mode):
            take_over(path, old)
        for name, child in node.items():
            if not can_exist(name):
                raise NixError(f"this system cannot have a file named '{name}'")
            _write(os.path.join(path, to_native(name)), child)
    elif isinstance(node, Link):
        os.symlink(to_native(node.target), path)
    else:
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        with open(os.open(path, flags, 0o777 if node.executable else 0o666), "wb") as file:
            if old is not None and stat.S_ISREG(old.st_mode):
                take_over(path, old)
                mode = old.st_mode & 0o666  # Whoever may read a program may run it.
                os.chmod(path, mode | (mode & 0o444) >> 2 if node.executable else mode)
            file.writelines(node.chunks())


def write_tree(name: str, value: Value) -> None:
    """Write a value where nothing is yet. All of it is evaluated before anything is written."""
    path = path_to_native(name)
    if os.path.lexists(path):
        raise NixError(f"path '{name}' already exists")
    tree = _Files().convert(value)
    try:
        _write(path, tree)
    except BaseException as error:
        if not isinstance(error, FileExistsError) or error.filename != path:
            remove(path)
        if isinstance(error, OSError):
            raise system_error(f"cannot write '{name}'", error) from None
        raise


class _Files(Fold):
    """Makes a file of a string, and a folder of a set."""

    def convert(self, lazy: Lazy) -> Node:
        name = str(self.steps[-1][1]) if self.steps else None
        if name is not None and (name in ("", ".", "..") or "/" in name or not can_exist(name)):
            raise NixError(f"invalid file name '{name}'")
        value = force(lazy)
        if isinstance(value, str):
            return TextFile(value)
        if type(value) is not AttrSet:
            raise NixTypeError(f"value is not a string or an attribute set, but {show_type(value)}")
        folder: Folder = self.members(value, current_state().name_order.sort(value.attrs))
        return folder
