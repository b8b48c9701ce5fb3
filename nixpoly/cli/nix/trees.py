"""The lines of a tree in text."""

from __future__ import annotations

from nixpoly.runtime.text import from_host

_BRANCH, _LAST, _TRUNK = from_host("├───"), from_host("└───"), from_host("│   ")


def branches(names: list[str], margin: str) -> list[tuple[str, str, str]]:
    """Each name, with what stands before it, and the margin of the lines below it."""
    rows = [(name, margin + _BRANCH, margin + _TRUNK) for name in names[:-1]]
    return rows + [(name, margin + _LAST, margin + "    ") for name in names[-1:]]
