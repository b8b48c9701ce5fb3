"""Reads values that may fail, or may not have the shape that a tool hopes for.

Unlike `tryEval`, an attempt survives every Nix error but the limits on time and memory.
"""

from __future__ import annotations

from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError, is_hard_limit, stack_overflow
from nixpoly.runtime.evaluation.boundary import leaving
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import headroom
from nixpoly.runtime.target.catching import note_handled
from nixpoly.runtime.values import AttrSet, Lazy, Thunk, Value, force

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from contextlib import AbstractContextManager
    from typing import Any, TypeVar

    Result = TypeVar("Result")


def attempt(action: Callable[..., Result], *arguments: Any) -> Result | NixError:
    """Return the action's result, or the error that ended it, which has no trace."""
    if alarms:
        poll()
    left = headroom.left
    try:
        return action(*arguments)
    except NixError as error:
        if is_hard_limit(error):
            raise
        failure = error.with_traceback(None)
    except RecursionError:
        failure = stack_overflow()
    headroom.left = left
    note_handled()
    return failure


def attempt_with_trace(action: Callable[..., Result], *arguments: Any) -> Result | NixError:
    """Do what `attempt` does, but return an error that is ready to be reported."""
    if alarms:
        poll()
    left, state = headroom.left, current_state()
    try:
        return action(*arguments)
    except (NixError, RecursionError) as error:
        if is_hard_limit(error):
            raise
        with state.hooked_only(state.hooks.changed(on_failure=None)):
            failure = leaving(error, state)
    headroom.left = left
    return failure


def message_of(error: NixError) -> str:
    return filter_escapes(current_state().with_real_places(error._text), False).strip(" \n")


def member(lazy: Lazy, *names: str) -> Value:
    """Return the value at an attribute path, or None if it is missing or fails."""
    for name in names:
        lazy = members(lazy).get(name)
    if not isinstance(lazy, Thunk):
        return lazy
    value = lazy.data if lazy.code is None else attempt(force, lazy)
    return None if isinstance(value, NixError) else value


def members(lazy: Lazy, *names: str) -> dict[str, Lazy]:
    """Return the attributes of the set at a path. Anything else has none."""
    value = member(lazy, *names)
    return value.attrs if type(value) is AttrSet else {}


def items(lazy: Lazy, *names: str) -> list[Lazy]:
    """Return the elements of the list at a path. Anything else has none."""
    value = member(lazy, *names)
    return value if type(value) is list else []


def text(lazy: Lazy, *names: str) -> str:
    """Return the string at a path. Anything else is empty."""
    value = member(lazy, *names)
    return value if isinstance(value, str) else ""


def quietly() -> AbstractContextManager[None]:
    """Drop the traces and warnings of code that runs only because a tool looks at it."""
    return current_state().hooked(Hooks(is_quiet=True))
