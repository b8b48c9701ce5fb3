"""What `nix search` takes for a package, which sets it looks into, and which packages match."""

from __future__ import annotations

from typing import NamedTuple

from nixpoly.builtins.versions import parse_drv_name
from nixpoly.regex.engine import Regex
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.checks import force_string
from nixpoly.runtime.values import Lazy, force
from nixpoly.tools.evaluating.derivations import wants_recursion
from nixpoly.tools.flakes.attributes import is_own_fault, is_package, members, optional_text, text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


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


class Search:
    """Tells which packages match all of the `wanted` patterns and none of the `unwanted`."""

    def __init__(self, wanted: Sequence[str], unwanted: Sequence[str] = ()) -> None:
        self._wanted = [Regex(pattern, any_case=True) for pattern in wanted]
        # Nix tells users to write this to match all packages, so it is not worth testing.
        self._needed = [it for it, text in zip(self._wanted, wanted, strict=True) if text != "^"]
        self._unwanted = [Regex(pattern, any_case=True) for pattern in unwanted]

    def matches(self, package: Package) -> bool:
        fields = (package.attribute, package.name, package.description)
        for regex in self._needed:
            if not any(map(regex.occurs_in, fields)):
                return False
        return not any(regex.occurs_in(field) for regex in self._unwanted for field in fields)

    def matches_in(self, field: str) -> list[tuple[int, int]]:
        """Return the start and end of each part of a text that a wanted pattern matches."""
        return _spans(self._wanted, field)


def _spans(regexes: list[Regex], field: str) -> list[tuple[int, int]]:
    """Return where any of the patterns matches. Matches that touch are joined."""
    spans: list[tuple[int, int]] = []
    for start, end in sorted([found[:2] for regex in regexes for found in regex.find_all(field)]):
        if spans and start <= spans[-1][1]:
            start, end = spans[-1][0], max(end, spans.pop()[1])
        spans.append((start, end))
    return spans
