"""Python's recursion limit and frame stack, as a running evaluation needs them."""

from __future__ import annotations

import sys
from _thread import allocate_lock

from nixpoly.system import IS_CPYTHON
from nixpoly.system.process.forks import hold_across_forks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Result = TypeVar("Result")

_FRAMES_PER_CALL = 40
"""Python frames allowed for each level of Nix calls, for the thunks and builtins between them."""
_MOST_FRAMES = 20_000_000


class _Tuning:
    """Python has one recursion limit for all threads. It is raised while any evaluation runs, and
    put back when the last one ends."""

    def __init__(self) -> None:
        self.lock = allocate_lock()
        self.users = 0
        self.recursion_limit = 0

    def acquire(self, call_depth: int) -> None:
        frames = min(call_depth * _FRAMES_PER_CALL, _MOST_FRAMES)
        with self.lock:
            if not self.users:
                self.recursion_limit = sys.getrecursionlimit()
            self.users += 1
            if frames > sys.getrecursionlimit():
                sys.setrecursionlimit(frames)

    def release(self) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                sys.setrecursionlimit(self.recursion_limit)


tuning = _Tuning()
hold_across_forks(tuning.lock)


def on_wide_stack(action: Callable[[], Result]) -> Result:
    """Call `action` with a few megabytes of CPython's frame stack in one piece.

    CPython maps that stack in 16 kB chunks and unmaps each as soon as it is left, which cost a
    quarter of the `system` workload in `bench/`. A frame just over 4 MB gets a chunk of 8 MB, and
    the frames above it share the rest. Pages that nothing touches cost nothing.
    """
    return action()


if IS_CPYTHON:
    on_wide_stack.__code__ = on_wide_stack.__code__.replace(co_stacksize=1 << 19)
