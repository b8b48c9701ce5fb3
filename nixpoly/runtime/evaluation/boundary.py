"""Entering and leaving an evaluator: its thread, its stack, its limits, and finished errors."""

from __future__ import annotations

from nixpoly.runtime.errors import (
    AbortError,
    MemoryLimitError,
    NixError,
    ThrownError,
    finish,
    move_to_latest,
    stack_overflow,
)
from nixpoly.runtime.evaluation.state import EvalState, current
from nixpoly.runtime.evaluation.switching import switch
from nixpoly.runtime.limits.alarms import Alarm, at_next_poll, drop_chores, this_call
from nixpoly.runtime.limits.depth import headroom, renew_headroom, with_own_headroom, without_middle
from nixpoly.runtime.limits.sizes import DEFAULT_CALL_DEPTH
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.target.catching import note_handled
from nixpoly.system import IS_CPYTHON, Stack
from nixpoly.system.process.collector import AMPLE_MEMORY, Collector
from nixpoly.system.process.tuning import on_wide_stack, tuning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Result = TypeVar("Result")

_collector = Collector(at_next_poll, drop_chores)


def run(state: EvalState, action: Callable[[], Result]) -> Result:
    """Call `action` as `state`. Calls may nest, and other threads wait for their turn."""
    if TARGET.counts_depth and current.state is None:
        return with_own_headroom(lambda: _run_on_this_stack(state, action))
    return _run_on_this_stack(state, action)


def _run_on_this_stack(state: EvalState, action: Callable[[], Result]) -> Result:
    if not Stack.is_small:
        return state.turn.hold(lambda: _run_in_turn(state, action))
    from nixpoly.runtime.evaluation.stack_segments import in_segments

    return in_segments(lambda: state.turn.hold(lambda: _run_in_turn(state, action)))


def _run_in_turn(state: EvalState, action: Callable[[], Result]) -> Result:
    if state.alarm is not None:
        return carry_on(state, action)
    settings = state.settings
    is_tight = settings.memory_limit is not None and settings.memory_limit < AMPLE_MEMORY
    tuning.acquire(max(settings.max_call_depth, DEFAULT_CALL_DEPTH))
    if IS_CPYTHON:
        _collector.enter(state.number, is_tight)
    alarm = state.alarm = Alarm()
    try:
        switch.enter(state.marks)
        if settings.time_limit is None and settings.memory_limit is None:
            return carry_on(state, lambda: on_wide_stack(action))
        from nixpoly.runtime.limits.watchdog import watchdog

        with watchdog(alarm, settings.time_limit, settings.memory_limit):
            return carry_on(state, lambda: on_wide_stack(action))
    finally:
        state.alarm = None
        alarm.end()
        switch.leave(state.marks)
        if IS_CPYTHON:
            _collector.leave(is_tight)
        tuning.release()


def note_that_all_lives_on() -> None:
    """Say that what has been evaluated so far is still needed, so a search for garbage can wait."""
    _collector.count_as_survivors()


def carry_on(state: EvalState, action: Callable[[], Result]) -> Result:
    """Call `action` as part of a `run` that is under way, perhaps on a thread it waits for."""
    outer = current.state, this_call.alarm
    if TARGET.counts_depth and outer[0] is None:
        renew_headroom()
        note_handled()
    left = headroom.left
    current.state, this_call.alarm = state, state.alarm
    try:
        return action()
    except (NixError, RecursionError, MemoryError) as error:
        failure = as_nix_error(error)
    finally:
        current.state, this_call.alarm = outer
        headroom.left = left
    if outer[0] is not state:
        _complete(failure, state)
    raise failure


def leaving(error: NixError | RecursionError | MemoryError, state: EvalState) -> NixError:
    """Return an error as `carry_on` would raise it, for a host that has entered `state` itself."""
    failure = as_nix_error(error)
    _complete(failure, state)
    return failure


def _complete(error: NixError, state: EvalState) -> None:
    """The hook must not fail, since it would then be told of its own failure."""
    if state.marks is not None:
        move_to_latest(error)
    if (on_failure := state.hooks.on_failure) is not None:
        carry_on(state, lambda: on_failure(error))
    _name_real_places(error, state)


def _name_real_places(error: NixError, state: EvalState) -> None:
    """Nix code, such as the module system, puts store paths that exist nowhere into messages."""
    if isinstance(error, (ThrownError, AbortError)):
        error._text = state.with_real_places(error._text)
    error._text = state.for_host(error._text)
    chain = error._frames
    while chain is not None:
        frame, chain = chain
        if frame._always:
            frame._text = state.with_real_places(frame._text)
        frame._text = state.for_host(frame._text)


def as_nix_error(error: NixError | RecursionError | MemoryError) -> NixError:
    """Return a finished Nix error, also if Python ran out of stack or memory."""
    renew_headroom()  # The functions that the error has unwound did not give their headroom back.
    if isinstance(error, NixError):
        return finish(error)
    failure = stack_overflow() if isinstance(error, RecursionError) else _out_of_memory()
    finish(failure.with_traceback(without_middle(error)))
    failure._position = failure._place()  # Python may have given up between two sites.
    return failure


def _out_of_memory() -> NixError:
    return MemoryLimitError("out of memory", at_site=True)
