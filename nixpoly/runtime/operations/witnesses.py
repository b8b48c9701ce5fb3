"""Lets a tool see sets that evaluation makes and drops, such as a package inside a string.

A derivation has no `meta`: only the set around it has. Like `alarms`, this list is nearly always
empty, and testing it then costs next to nothing.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.runtime.values import AttrSet

# Each gets True with a set whose `outPath` is coerced, and False with one that merges others.
witnesses: list[Callable[[AttrSet, bool], None]] = []


def show_witnesses(value: AttrSet, is_coerced: bool) -> None:
    for witness in witnesses:
        witness(value, is_coerced)
