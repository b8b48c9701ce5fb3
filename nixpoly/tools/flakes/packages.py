"""What `nix search` takes for a package, and which sets it looks into."""

from __future__ import annotations

from typing import NamedTuple

from nixpoly.builtins.versions import parse_drv_name
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.checks import force_string
from nixpoly.runtime.values import Lazy, force
from nixpoly.tools.evaluating.derivations import wants_recursion
from nixpoly.tools.flakes.attributes import is_own_fault, is_package, members, optional_text, text


class Package(NamedTuple):
    attribute: str
    name: str
    version: str
    description: str


def examine(lazy: Lazy, path: list[str], is_first: bool = False) -> Package | dict[str, Lazy]:
    """Return the package at a path, or else those members of it that are to be examined."""
    is_legacy = path[:1] == ["legacyPackages"]
    try:
        if is_package(lazy, path):
            return _package(lazy, path)
        if (
            is_first
            or (len(path) <= 2 and (is_legacy or path[0] == "packages"))
            or (is_legacy and wants_recursion(force(lazy)))
        ):
            return members(lazy, path)
    except NixError as error:  # Nixpkgs is full of packages that do not evaluate.
        if not (is_legacy and is_own_fault(error)):
            raise
    return {}


def _package(lazy: Lazy, path: list[str]) -> Package:
    parts = parse_drv_name(text(lazy, path, "name")).attrs
    name, version = force_string(parts["name"]), force_string(parts["version"])
    description = (optional_text(lazy, path, "meta", "description") or "").replace("\n", " ")
    return Package(".".join(path), name, version, description)
