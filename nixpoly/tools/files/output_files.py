"""Puts a tree on disk, whole or not at all: a derivation's output, or a set of strings."""

from __future__ import annotations

import os
import shutil
import stat

from nixpoly.files.trees import Link
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import NixError, NixTypeError, system_error
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.operations.deep import in_member, members_in_order
from nixpoly.runtime.text import to_bytes
from nixpoly.runtime.values import AttrSet, Value, canonical, context_of, force, is_derivation
from nixpoly.system.drafts import Draft
from nixpoly.system.platform.native import can_exist, path_to_native, to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    from nixpoly.files.trees import Node

    Tree: TypeAlias = "str | dict[str, Tree]"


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


def write_output_tree(name: str, node: Node) -> None:
    """Write a tree beside `name`, and then rename it. A file replaces a file, as with `--output`.

    Nothing else is replaced but an empty folder, and no link is followed.
    """
    path = path_to_native(name.rstrip("/") or name)
    try:
        _check_place(name, path, node)
        with Draft(os.path.dirname(path)) as draft:
            _write(draft, node)
            os.replace(draft, path)
    except OSError as error:
        raise system_error(f"cannot write '{name}'", error) from None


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


def _write(path: str, node: Node) -> None:
    if alarms:
        poll()
    if isinstance(node, dict):
        os.mkdir(path)
        for name, child in node.items():
            if not can_exist(name):
                raise NixError(f"this system cannot have a file named '{name}'")
            _write(os.path.join(path, to_native(name)), child)
    elif isinstance(node, Link):
        os.symlink(to_native(node.target), path)
    else:
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        with open(os.open(path, flags, 0o777 if node.executable else 0o666), "wb") as file:
            file.writelines(node.chunks())


def write_tree(name: str, value: Value) -> None:
    """Everything is evaluated first, so that an error leaves no partial folder."""
    path = path_to_native(name)
    if os.path.lexists(path):
        raise NixError(f"path '{name}' already exists")
    tree = _tree(value)
    try:
        _write_tree(path, tree)
    except OSError as error:
        if not isinstance(error, FileExistsError) or error.filename != path:
            shutil.rmtree(path, ignore_errors=True)
        raise system_error(f"cannot write '{name}'", error) from None


def _tree(value: Value) -> Tree:
    if isinstance(value, str):
        return value
    if type(value) is not AttrSet:
        raise NixTypeError(f"value is not a string or an attribute set, but {show_type(value)}")
    folder = {}
    for name, member in members_in_order(value):
        try:
            if name in ("", ".", "..") or "/" in name or not can_exist(name):
                raise NixError(f"invalid file name '{name}'")
            folder[name] = _tree(force(member))
        except NixError as error:
            raise in_member(error, value, name) from None
    return folder


def _write_tree(path: str, tree: Tree) -> None:
    if isinstance(tree, str):
        with open(path, "xb") as file:
            file.write(to_bytes(tree))
        return
    os.mkdir(path)
    for name, member in tree.items():
        _write_tree(os.path.join(path, to_native(name)), member)
