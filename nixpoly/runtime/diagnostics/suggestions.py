"""Finds the names that a misspelt one may have meant."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

_MAX_DISTANCE = 2
_MAX_SUGGESTIONS = 5


def closest(wanted: str, names: Iterable[str]) -> list[str]:
    """Up to five names within two edits, best first, as Nix chooses them."""
    near = (name for name in names if abs(len(name) - len(wanted)) <= _MAX_DISTANCE)
    ranked = sorted((_distance(wanted, name, _MAX_DISTANCE), name) for name in near)
    return [name for distance, name in ranked[:_MAX_SUGGESTIONS] if distance <= _MAX_DISTANCE]


def _distance(a: str, b: str, budget: int) -> int:
    """The Levenshtein distance, or more than `budget`. Linear in the length, for a small budget."""
    same = 0
    shorter = min(len(a), len(b))
    while same < shorter and a[same] == b[same]:
        same += 1
    a, b = a[same:], b[same:]
    if not a or not b:
        return len(a) + len(b)
    if budget == 0:
        return 1
    edits = ((a[1:], b[1:]), (a[1:], b), (a, b[1:]))
    return 1 + min(_distance(x, y, budget - 1) for x, y in edits)
