"""The counters of one source, for coverage. `compiler.analysis.points` says what each stands for.

Nix makes no thunk for a member that is a literal or a variable, so no code runs when one is forced.
A literal gets a thunk that `peek` sees through. A variable must stay the slot that it is, and so
counts when that slot has been evaluated.
"""

from __future__ import annotations

from nixpoly.runtime.values import Lazy, Thunk, is_pending

_BATCH = 1024  # The waiting slots are checked only after at least so many more have been added.


class Counters:
    def __init__(self, size: int) -> None:
        self.counts = [0] * size
        self._waiting: list[tuple[tuple[int, ...], Thunk]] = []
        self._next_check = _BATCH

    def hand_on(self, points: tuple[int, ...], slot: Lazy) -> Lazy:
        if type(slot) is not Thunk or not is_pending(slot):
            self._count(points)
            return slot
        self._waiting.append((points, slot))
        if len(self._waiting) >= self._next_check:
            self.totals()
        return slot

    def totals(self) -> list[int]:
        waiting, self._waiting = self._waiting, []
        for points, slot in waiting:
            if is_pending(slot):
                self._waiting.append((points, slot))
            else:
                self._count(points)
        self._next_check = 2 * len(self._waiting) + _BATCH
        return self.counts

    def _count(self, points: tuple[int, ...]) -> None:
        for point in points:
            self.counts[point] += 1
