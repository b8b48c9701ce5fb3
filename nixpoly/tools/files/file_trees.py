"""Writes a string as a file, or a set of strings and sets as a folder."""

from __future__ import annotations

import os
import shutil

from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import NixError, NixTypeError, system_error
from nixpoly.runtime.operations.deep import in_member, members_in_order
from nixpoly.runtime.text import to_bytes
from nixpoly.runtime.values import AttrSet, Value, force
from nixpoly.system.platform.native import can_exist, path_to_native, to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    Tree: TypeAlias = "str | dict[str, Tree]"


def write_tree(name: str, value: Value) -> None:
    """Everything is evaluated first, so that an error leaves no partial folder."""
    path = path_to_native(name)
    if os.path.lexists(path):
        raise NixError(f"path '{name}' already exists")
    tree = _tree(value)
    try:
        _write(path, tree)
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


def _write(path: str, tree: Tree) -> None:
    if isinstance(tree, str):
        with open(path, "xb") as file:
            file.write(to_bytes(tree))
        return
    os.mkdir(path)
    for name, member in tree.items():
        _write(os.path.join(path, to_native(name)), member)
