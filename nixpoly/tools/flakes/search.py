"""Matches packages by attribute path, name and description, as `nix search` does."""

from __future__ import annotations

from nixpoly.regex.engine import Regex

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.tools.flakes.packages import Package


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
