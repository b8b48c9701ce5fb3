"""Finds the runs in which two sequences differ, in about linear time.

Elements that occur once in each sequence anchor the match, as in a patience diff. Only the short
gaps between anchors go to `difflib`, whose time is quadratic.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from difflib import SequenceMatcher

from nixpoly.runtime.limits.alarms import alarms, poll

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Sequence
    from typing import TypeAlias

    Hunk: TypeAlias = tuple[range, range]  # The old elements, and those that replace them.

_SHORT_GAP = 100
_MOST_ROUNDS = 4


def hunks(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[Hunk]:
    found: list[Hunk] = []
    pending = [(range(len(old)), range(len(new)), 0)]
    while pending:
        if alarms:
            poll()
        a, b, rounds = pending.pop()
        while a and b and old[a[0]] == new[b[0]]:
            a, b = a[1:], b[1:]
        while a and b and old[a[-1]] == new[b[-1]]:
            a, b = a[:-1], b[:-1]
        if not a or not b:
            found += [(a, b)] * bool(a or b)
        elif max(len(a), len(b)) <= _SHORT_GAP:
            matcher = SequenceMatcher(None, old[a.start : a.stop], new[b.start : b.stop], False)
            found += [
                (a[i:j], b[k:m]) for tag, i, j, k, m in matcher.get_opcodes() if tag != "equal"
            ]
        elif rounds < _MOST_ROUNDS and (anchors := _anchors(old, new, a, b)):
            ends = (a.stop, b.stop)
            for i, j in reversed(anchors):
                pending.append((range(i + 1, ends[0]), range(j + 1, ends[1]), rounds + 1))
                ends = (i, j)
            pending.append((range(a.start, ends[0]), range(b.start, ends[1]), rounds + 1))
        else:
            found.append((a, b))
    return found


def _anchors(
    old: Sequence[Hashable], new: Sequence[Hashable], a: range, b: range
) -> list[tuple[int, int]]:
    """Return the most pairs of equal elements that are in the same order on both sides.

    An element that both have equally often is paired with its occurrence of the same number.
    """
    counts = Counter(old[a.start : a.stop])
    places: dict[Hashable, list[int]] = {}
    for j in reversed(b):
        places.setdefault(new[j], []).append(j)
    places = {each: where for each, where in places.items() if len(where) == counts[each]}
    ends: list[int] = []  # For each length, the least index in `new` at which such a chain ends.
    last: list[tuple[int, int] | None] = [None]
    earlier: dict[tuple[int, int], tuple[int, int] | None] = {}
    for i in a:
        if alarms:
            poll()
        if old[i] in places:
            pair = i, places[old[i]].pop()
            length = bisect_left(ends, pair[1])
            earlier[pair] = last[length]
            ends[length : length + 1], last[length + 1 : length + 2] = [pair[1]], [pair]
    chain, link = [], last[-1]
    while link is not None:
        chain.append(link)
        link = earlier[link]
    return chain[::-1]
