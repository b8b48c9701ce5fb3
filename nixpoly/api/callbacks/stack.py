"""Keeps the user's callbacks from overrunning CPython's C stack.

An evaluation raises the recursion limit far beyond what the C stack holds, since its own code uses
none. Callbacks do. So their nesting is capped, and on CPython 3.11, which has no separate limit
for C, each runs with only as much room as the process allowed before.
"""

from __future__ import annotations

import sys

from nixpoly.runtime.errors import StackOverflowError
from nixpoly.system import IS_CPYTHON
from nixpoly.system.platform.machine import known_stack_bytes
from nixpoly.system.process.tuning import tuning

ONE_LIMIT_FOR_ALL = IS_CPYTHON and sys.version_info < (3, 12)

# A round through Python takes 1 to 2 kB. A thread may have as little as 512 kB.
SAFE_NESTING = 200
_BYTES_PER_ROUND = 4096
_MOST_BYTES = 8 << 20


def check_nesting(depth: int) -> None:
    """For a depth of at least `SAFE_NESTING`."""
    if depth >= known_stack_bytes(_MOST_BYTES) // _BYTES_PER_ROUND:
        raise StackOverflowError(
            f"stack overflow; callbacks nest more than {depth} deep", at_site=True
        )


class Allowance:
    """The recursion limit for one callback, and the evaluator's own to go back to."""

    __slots__ = ("_narrow", "_wide")

    def __init__(self) -> None:
        self._wide = sys.getrecursionlimit()
        self._narrow = min(_current_depth() + tuning.recursion_limit, self._wide)

    def narrow(self) -> None:
        with tuning.lock:
            if tuning.users == 1:  # The limit holds for all threads, and another may need it wide.
                sys.setrecursionlimit(self._narrow)

    def widen(self) -> None:
        with tuning.lock:
            sys.setrecursionlimit(max(self._wide, sys.getrecursionlimit()))


def _current_depth() -> int:
    """Counting frames would take linear time, but this refusal ends in "depth N: ..."."""
    try:
        sys.setrecursionlimit(1)
    except RecursionError as refusal:
        return int(str(refusal).partition(":")[0].rpartition(" ")[2])
    raise AssertionError("a running function is deeper than 1")
