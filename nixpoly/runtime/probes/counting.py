"""The counters of one source, for coverage. `compiler.analysis.points` says what each stands for.

Nix makes no thunk for a member that is a literal or a variable, so no code runs when one is forced.
A literal gets a thunk that `peek` sees through. A variable must stay the slot that it is, and so
counts when that slot has been evaluated.
"""

from __future__ import annotations

from nixpoly.runtime.values import Lazy, Thunk, is_pending

_MOST_WAITING = 1024  # For each place. Only the later half is kept, so that a loop leaks nothing.


class Counters:
    def __init__(self, size: int) -> None:
        self.counts = [0] * size
        self._waiting: dict[tuple[int, ...], list[Thunk]] = {}

    def hand_on(self, points: tuple[int, ...], slot: Lazy) -> Lazy:
        if type(slot) is not Thunk or not is_pending(slot):
            self._count(points, 1)
            return slot
        waiting = self._waiting.setdefault(points, [])
        waiting.append(slot)
        if len(waiting) >= _MOST_WAITING:
            self._sweep(points)
        return slot

    def totals(self) -> list[int]:
        for points in self._waiting:
            self._sweep(points)
        return self.counts

    def _sweep(self, points: tuple[int, ...]) -> None:
        waiting = self._waiting[points]
        pending = [thunk for thunk in waiting if is_pending(thunk)]
        self._count(points, len(waiting) - len(pending))
        waiting[:] = pending[-_MOST_WAITING // 2 :]

    def _count(self, points: tuple[int, ...], times: int) -> None:
        for point in points:
            self.counts[point] += times
