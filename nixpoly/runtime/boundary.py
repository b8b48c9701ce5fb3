"""Entering and leaving an evaluator: its thread, its stack, its limits, and finished errors."""

from __future__ import annotations

import sys
from _thread import allocate_lock

from nixpoly.runtime.errors import MemoryLimitError, NixError, finish, stack_overflow
from nixpoly.runtime.limits import Watch
from nixpoly.runtime.settings import DEFAULT_CALL_DEPTH
from nixpoly.runtime.state import EvalState, current

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Result = TypeVar("Result")

_FRAMES_PER_CALL = 30
"""Python frames allowed for each level of Nix calls, for the thunks and builtins between them."""
_MOST_FRAMES = 20_000_000


class _RecursionLimit:
    """Python's one limit for all threads: raised while any evaluation runs, then put back."""

    def __init__(self) -> None:
        self.lock = allocate_lock()
        self.users = 0
        self.original = 0

    def acquire(self, call_depth: int) -> None:
        frames = min(max(call_depth, DEFAULT_CALL_DEPTH) * _FRAMES_PER_CALL, _MOST_FRAMES)
        with self.lock:
            if not self.users:
                self.original = sys.getrecursionlimit()
            self.users += 1
            if frames > sys.getrecursionlimit():
                sys.setrecursionlimit(frames)

    def release(self) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                sys.setrecursionlimit(self.original)


_recursion_limit = _RecursionLimit()


def run(state: EvalState, action: Callable[[], Result]) -> Result:
    """Call `action` as `state`. Calls may nest, and other threads wait for their turn."""
    settings = state.settings
    with state.turn:
        if state.watch is not None:
            return carry_on(state, action)
        _recursion_limit.acquire(settings.max_call_depth)
        watch = state.watch = Watch()
        try:
            if settings.time_limit is None and settings.memory_limit is None:
                return carry_on(state, action)
            from nixpoly.runtime.watchdog import Watchdog

            with Watchdog(watch, settings.time_limit, settings.memory_limit):
                return carry_on(state, action)
        finally:
            state.watch = None
            watch.end()
            _recursion_limit.release()


def carry_on(state: EvalState, action: Callable[[], Result]) -> Result:
    """Call `action` as part of a `run` that is under way, perhaps on a thread it waits for."""
    outer = current.state
    current.state = state
    try:
        return action()
    except (NixError, RecursionError, MemoryError) as error:
        failure = as_nix_error(error)
    finally:
        current.state = outer
    raise failure


def as_nix_error(error: NixError | RecursionError | MemoryError) -> NixError:
    """A finished Nix error, also where Python ran out of stack or memory."""
    if isinstance(error, NixError):
        return finish(error)
    failure = stack_overflow() if isinstance(error, RecursionError) else _out_of_memory()
    return finish(failure.with_traceback(error.__traceback__))


def _out_of_memory() -> NixError:
    return MemoryLimitError("out of memory", at_site=True)
