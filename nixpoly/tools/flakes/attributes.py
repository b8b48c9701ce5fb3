"""Reads the members of a flake's outputs as leniently as Nix's `AttrCursor` does."""

from __future__ import annotations

from nixpoly.formats.attr_paths import join_path
from nixpoly.runtime.errors import (
    EvalError,
    MissingAttributeError,
    NixError,
    NixTypeError,
    UndefinedVariableError,
)
from nixpoly.runtime.values import AttrSet, Lazy, Path, force, without_context


def is_own_fault(error: NixError) -> bool:
    """Tell whether one package is to blame, and not a limit or a source that cannot be fetched."""
    return isinstance(error, EvalError | UndefinedVariableError) and not error._is_of_fetch


def members(lazy: Lazy, path: list[str]) -> dict[str, Lazy]:
    value = force(lazy)
    if type(value) is not AttrSet:
        raise NixTypeError(f"'{join_path(path)}' is not an attribute set")
    return value.attrs


def optional_text(lazy: Lazy, path: list[str], *names: str) -> str | None:
    """Return the string that lies under `names`, or None if one of them is missing."""
    value = force(lazy)
    for name in names:
        if type(value) is not AttrSet or name not in value.attrs:
            return None
        value = force(value.attrs[name])
    if not isinstance(value, str | Path):
        raise NixTypeError(f"'{join_path([*path, *names])}' is not a string")
    return value.text if isinstance(value, Path) else without_context(value)


def text(lazy: Lazy, path: list[str], name: str) -> str:
    found = optional_text(lazy, path, name)
    if found is None:
        raise MissingAttributeError(f"attribute '{join_path([*path, name])}' does not exist")
    return found


def is_package(lazy: Lazy, path: list[str]) -> bool:
    return optional_text(lazy, path, "type") == "derivation"
