"""Starts an evaluation on the stack of Java's caller, and moves on when that one is nearly full.

`DeepStack.java` has the other stack, and says how many levels fit on the caller's. This module is
to the JVM what `runtime.evaluation.stack_segments` is to the native GraalPy.
"""

from __future__ import annotations

import sys

from nixpoly.runtime.errors import CancelledError, NixError, relay
from nixpoly.runtime.evaluation.boundary import carry_on, leaving
from nixpoly.runtime.evaluation.state import current, current_state
from nixpoly.runtime.limits.alarms import this_call
from nixpoly.runtime.limits.depth import FULL_HEADROOM, headroom, this_stack
from nixpoly.runtime.target.catching import caught, note_handled, note_raised

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from nixpoly.runtime.evaluation.state import EvalState

    Result = TypeVar("Result")

_MOST_CROSSINGS = 32
_LEVELS_OF_A_CALLBACK = 6  # What a callback that calls Nix again is taken to use.


class _StartAgain(CancelledError):
    """It is a Nix error, since only those unwind without slowing the code that they pass."""


class CallersStack:
    """The first segment of an evaluation's stack. It has room for `levels` levels.

    A loop that runs at its very end would change threads in each iteration. So a call that has
    crossed that end often is abandoned, as at a time limit, and made again on the deep stack. So is
    one that overflows a stack that was smaller than it seemed. Finished thunks keep their values.
    Neither happens once the host could have noticed something, such as a trace.
    """

    levels_left = FULL_HEADROOM

    def __init__(self, java: Any) -> None:
        self.levels = 0
        self.may_start_again = False
        self._crossings = 0
        self._move = java.move
        self._note_loading = java.note_loading
        self._note_overflow = java.note_overflow
        this_stack.loader = self.load
        _guard_imports(self.load, java.uninterrupted)

    def reset(self, levels: int) -> None:
        """Take the caller's stack to have so many levels. With 0, Java sees to a deep one itself.

        Java calls this between evaluations, and after any that may have skipped `finally` blocks.
        """
        self.levels = levels
        this_stack.segment, this_stack.has_reserve = self if levels else None, True
        current.state = None

    def run(self, state: EvalState, action: Callable[[], Result]) -> Result:
        """Call `action` as `state`, for the host.

        This does what `carry_on` does, since the JIT compiles each layer of a hot call together
        with all that lies below it, and so takes seconds longer for each.
        """
        if current.state is not None:
            return carry_on(state, lambda: self._run_nested(action))
        self._crossings, self.may_start_again = 0, self.levels > 0
        headroom.left = self.levels or FULL_HEADROOM
        note_handled()
        try:
            current.state, this_call.alarm = state, state.alarm
            return action()
        except (NixError, RecursionError, MemoryError) as error:
            failure = error
            starts_again = self.may_start_again and isinstance(error, (_StartAgain, RecursionError))
        finally:
            current.state = this_call.alarm = None
            self.may_start_again = False
        if not starts_again:
            raise leaving(failure, state)
        if isinstance(failure, RecursionError):
            self._note_overflow()
        return carry_on(state, lambda: self._on_deep_stack(action))

    def _run_nested(self, action: Callable[[], Result]) -> Result:
        self.may_start_again = False
        headroom.left -= _LEVELS_OF_A_CALLBACK
        if headroom.left >= 0 or this_stack.segment is None:
            return action()
        return self._on_deep_stack(action)

    def extend(self, code: Callable[..., Any], arguments: tuple[object, ...]) -> Any:
        """Make a call for which no headroom is left."""
        self._crossings += 1
        if self._crossings > _MOST_CROSSINGS and self.may_start_again and not _is_in_trial():
            raise _StartAgain("the evaluation moves to a deep stack")
        return self._on_deep_stack(lambda: code(*arguments))

    def load(self, action: Callable[[], Result]) -> Result:
        """Compile or import, which needs much stack and does not count it."""
        if not self._note_loading(True):  # It is Python code of the host's own.
            return action()
        try:
            return action() if this_stack.segment is None else self._on_deep_stack(action)
        finally:
            self._note_loading(False)

    def _on_deep_stack(self, action: Callable[[], Result]) -> Result:
        outcome: list[Any] = [None, None]

        def job() -> None:
            try:
                outcome[0] = action()
            except NixError:
                outcome[1] = caught()
            except BaseException as error:
                outcome[1] = error

        left = headroom.left
        try:
            this_stack.segment, headroom.left = None, FULL_HEADROOM - self.levels
            self._move(job)
        finally:
            this_stack.segment, headroom.left = self, left
        failure = outcome[1]
        if failure is None:
            return outcome[0]  # type: ignore[no-any-return]
        if isinstance(failure, RecursionError):
            self.may_start_again = False  # No stack would do.
        if isinstance(failure, NixError):
            raise relay(failure)
        note_raised(failure)
        raise failure


def _is_in_trial() -> bool:
    """A trial would take `_StartAgain` for its own failure (see `evaluation.accumulators`)."""
    return this_call.alarm is not current_state().alarm


def _guard_imports(load: Callable[..., Any], uninterrupted: Callable[..., Any]) -> None:
    """An import holds a lock that belongs to its thread. So it must move before it takes that, and
    `Context.interrupt` must wait, since it would leave the lock held for good."""
    importlib: Any = sys.modules["_frozen_importlib"]
    find_and_load = importlib._find_and_load

    def guarded(name: str, importer: object) -> object:
        return load(lambda: uninterrupted(lambda: find_and_load(name, importer)))

    importlib._find_and_load = guarded
