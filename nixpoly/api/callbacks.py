"""Calls from Python into an evaluator, and from an evaluator back into the user's Python code.

An exception of the user's crosses the evaluator inside a `_Passing`, which nothing there catches
or mistakes for its own. So any other exception that comes out, and is no Nix error, is a bug.

An evaluation raises the recursion limit far beyond what CPython's C stack holds, since its own code
uses none. Callbacks do. So their nesting is capped, and on CPython 3.11, which has no separate
limit for C, each runs with only as much room as the process allowed before.
"""

from __future__ import annotations

import sys
from _thread import _local

from nixpoly.runtime.errors import HostEscape, NixError, StackOverflowError, internal_error
from nixpoly.runtime.limits.alarms import alarms, before_effect, poll
from nixpoly.runtime.target.catching import note_raised
from nixpoly.runtime.target.jit import frame_of
from nixpoly.runtime.text import printable
from nixpoly.system import IS_CPYTHON, IS_GRAALPY, Stack
from nixpoly.system.platform.machine import known_stack_bytes
from nixpoly.system.process.tuning import tuning

if Stack.is_small:
    from nixpoly.runtime.evaluation.stack_segments import on_hosts_thread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import NoReturn, TypeVar

    from nixpoly.interpreter import Interpreter

    Result = TypeVar("Result")

_FINISHED_LEVELS = 4
ONE_LIMIT_FOR_ALL = IS_CPYTHON and sys.version_info < (3, 12)

# A round through Python takes 1 to 2 kB. A thread may have as little as 512 kB.
SAFE_NESTING = 200
_BYTES_PER_ROUND = 4096
_MOST_BYTES = 8 << 20


class _Passing(HostEscape):
    def __init__(self, error: Exception) -> None:
        self.error = error


class _Callbacks(_local):
    depth = 0
    allowance: Allowance | None = None  # The innermost one's.


_callbacks = _Callbacks()


def enter(interpreter: Interpreter, action: Callable[[], Result]) -> Result:
    """Run `action` in an evaluator, for the user."""
    allowance = _callbacks.allowance
    try:
        if allowance:
            allowance.widen()
        if IS_GRAALPY and _callbacks.depth > _FINISHED_LEVELS:
            return _run_unfinished(interpreter, action)
        return interpreter.run(action)
    except _Passing as passing:
        error = passing.error
    except NixError as failure:
        failure.__dict__["_finished"] = True
        raise
    except (RecursionError, MemoryError):  # The caller had next to none left.
        raise
    except Exception as stray:
        if _is_from_signal_handler(stray):
            raise
        bug = internal_error(stray)
        bug.__dict__["_finished"] = True
        raise bug from stray
    finally:
        if allowance:
            allowance.narrow()
    raise error


def _run_unfinished(interpreter: Interpreter, action: Callable[[], Result]) -> Result:
    """As `Interpreter.run`, but an error's trace is left for an outer call to complete.

    On GraalPy, reading a traceback takes time in proportion to the stack that is still there, so
    doing it at every level of nested callbacks would be quadratic.
    """
    errors = []

    def attempt() -> list[Result]:
        try:
            return [action()]
        except NixError as error:
            errors.append(error)
            return []

    results = interpreter.run(attempt)
    if errors:
        raise errors.pop()
    return results[0]


def leave(action: Callable[[], Result]) -> Result:
    """Run `action`, which calls the user's code, for an evaluator."""
    before_effect()
    return on_hosts_thread(lambda: _call_back(action)) if Stack.is_small else _call_back(action)


def _call_back(action: Callable[[], Result]) -> Result:
    depth, outer = _callbacks.depth, _callbacks.allowance
    if depth >= SAFE_NESTING:
        check_nesting(depth)
    allowance = Allowance() if ONE_LIMIT_FOR_ALL else None
    try:
        _callbacks.depth, _callbacks.allowance = depth + 1, allowance
        if allowance:
            allowance.narrow()
        result = action()
    except NixError as error:
        if not error.__dict__.get("_finished"):  # The user made it, from ordinary text.
            error.__dict__["_finished"] = True
            error._text = printable(str(error._text))
            error._at_site = True
        note_raised(error)
        raise
    except RecursionError:  # Whoever reached the limit, the evaluator used most of it.
        raise
    except Exception as error:
        raise _Passing(error) from None
    finally:
        _callbacks.depth, _callbacks.allowance = depth, outer
        if allowance:
            allowance.widen()
    if alarms:
        poll()
    return result


def blame_user(error: Exception) -> NoReturn:
    """Raise an exception from inside an evaluator as though the user's code had."""
    raise _Passing(error)


def _is_from_signal_handler(error: Exception) -> bool:
    """A handler runs in the middle of whatever is going on, and the user expects its exception."""
    import signal

    handlers = {
        getattr(signal.getsignal(each), "__code__", None) for each in signal.valid_signals()
    }
    entry = error.__traceback__
    while entry is not None and getattr(frame_of(entry), "f_code", None) not in handlers:
        entry = entry.tb_next
    return entry is not None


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
