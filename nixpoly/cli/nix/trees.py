"""Draws the lines of a tree in text."""

from __future__ import annotations

from nixpoly.runtime.text import from_host

_BRANCH, _LAST, _TRUNK = from_host("├───"), from_host("└───"), from_host("│   ")


def branch(are_last: list[bool]) -> str:
    """Return what stands before a node's name.

    `are_last` tells, for each node from the top down to this one, whether it is the last of its
    group.
    """
    *above, is_last = are_last
    return "".join(["    " if each else _TRUNK for each in above]) + (_LAST if is_last else _BRANCH)
