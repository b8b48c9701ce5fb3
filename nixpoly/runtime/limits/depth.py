"""Bounds recursion under GraalPy's JIT, where Python's recursion limit does nothing.

A stack that holds Nix's 10,000 calls when interpreted holds millions when compiled, and unwinding
those takes minutes and gigabytes. So `headroom` counts how many more levels are allowed. Each
function and thunk lowers it by one while it runs, and restores it on return. An exception skips
that, so whatever catches one restores its own count.

Each thread of evaluation has a count of its own. A thread-local is far slower than a plain field,
so the first thread uses the field, and `headroom` changes its class only while a second evaluates.
"""

from __future__ import annotations

import sys
from _thread import allocate_lock

from nixpoly.runtime.limits.sizes import DEFAULT_CALL_DEPTH
from nixpoly.runtime.target import TARGET
from nixpoly.system import Stack
from nixpoly.system.process.isolation import PerThread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import TracebackType
    from typing import Any, TypeVar

    Result = TypeVar("Result")
    Recursive = TypeVar("Recursive", bound=Callable[..., Any])

LAST_STRETCH = 400
FULL_HEADROOM = 50_000 - LAST_STRETCH  # So many interpreted levels fit in a stack of 1 GB.
SEGMENT_HEADROOM = 300  # So many fit in 16 MB, with room for whatever the last one calls.
_FRAMES_AT_AN_END = 2000


class _ThisStack(PerThread):
    segment: Any = None  # It is set only on a small stack (see `evaluation.stack_segments`).
    loader: Any = None  # It is set only under Java (see `bridge.stacks`).
    count: list[int] | None = None  # Every thread of evaluation but the first has one.
    has_reserve = True


this_stack = _ThisStack()


class _Headroom:
    left: int


class _HeadroomByThread(_Headroom):
    @property
    def left(self) -> int:
        count = this_stack.count
        return self.__dict__["left"] if count is None else count[0]

    @left.setter
    def left(self, levels: int) -> None:
        count = this_stack.count
        if count is None:
            self.__dict__["left"] = levels
        else:
            count[0] = levels


headroom = _Headroom()
headroom.left = FULL_HEADROOM
_first_thread = allocate_lock()  # Whoever holds it counts in the field.
_switching = allocate_lock()
_other_threads: list[None] = []


def with_own_headroom(action: Callable[[], Result]) -> Result:
    """Call `action`, with which this thread starts to evaluate, under a count of its own."""
    if _first_thread.acquire(False):
        try:
            return action()
        finally:
            _first_thread.release()
    this_stack.count = [FULL_HEADROOM]
    with _switching:
        _other_threads.append(None)
        headroom.__class__ = _HeadroomByThread
    try:
        return action()
    finally:
        this_stack.count = None
        with _switching:
            _other_threads.pop()
            if not _other_threads:
                headroom.__class__ = _Headroom


def counted_depth(limit: int) -> int | None:
    """Return the depth to which an instrument must hold calls, or None if the stack's bound serves.

    The default limit is only a minimum, so a greater one must not be exact either: it would refuse
    what the default takes. Python's recursion limit grows with it, but the headroom does not.
    """
    if limit < DEFAULT_CALL_DEPTH:
        return limit
    if TARGET.counts_depth and limit > DEFAULT_CALL_DEPTH:
        return max(limit, FULL_HEADROOM + LAST_STRETCH)
    return None


def renew_headroom() -> None:
    headroom.left = FULL_HEADROOM if this_stack.segment is None else this_stack.segment.levels


def recursive(function: Recursive) -> Recursive:
    """Mark a Python function that recurses as deeply as a value or a source nests.

    On a small stack it then uses up headroom, as compiled code does. Elsewhere it is unchanged.
    """
    if not Stack.may_run_out:
        return function

    def counted(*arguments: object, **named: object) -> Any:
        left = headroom.left
        if left < 0:
            return last_stretch(lambda: counted(*arguments, **named))
        headroom.left = left - 1
        result = function(*arguments, **named)
        headroom.left = left
        return result

    return counted  # type: ignore[return-value]


def for_loading(action: Callable[[], Result]) -> Result:
    """Call `action`, which compiles code, and so needs more stack than its levels account for."""
    loader = this_stack.loader
    return action() if loader is None else loader(action)


def last_stretch(code: Callable[..., Any], *arguments: object) -> Any:
    """Make a call for which no headroom is left.

    On a small stack it runs on the next segment, and otherwise it uses a small reserve. An overflow
    of the reserve is raised as the cause of a new error, so that its own short traceback holds the
    innermost frames. GraalPy would need seconds to reach those through the whole traceback.
    """
    segment = this_stack.segment
    if segment is not None and segment.levels_left > 0:
        return segment.extend(code, arguments)
    if not this_stack.has_reserve:
        raise RecursionError
    left = headroom.left
    try:
        headroom.left, this_stack.has_reserve = LAST_STRETCH, False
        return code(*arguments)
    except RecursionError as overflow:
        raise RecursionError from overflow
    finally:
        headroom.left, this_stack.has_reserve = left, True


def without_middle(overflow: BaseException) -> TracebackType | None:
    """Cut an overflowed stack down to its two ends, which show the way in and the cycle."""
    traceback, inner = overflow.__traceback__, overflow.__cause__
    if traceback is not None and isinstance(inner, RecursionError):  # See `last_stretch`.
        _entries(traceback, LAST_STRETCH)[-1].tb_next = inner.__traceback__
    elif len(entries := _entries(traceback, sys.maxsize)) > 2 * _FRAMES_AT_AN_END:
        entries[_FRAMES_AT_AN_END].tb_next = entries[1 - _FRAMES_AT_AN_END]
    return traceback


def _entries(entry: TracebackType | None, most: int) -> list[TracebackType]:
    entries: list[TracebackType] = []
    while entry is not None and len(entries) < most:
        entries.append(entry)
        entry = entry.tb_next
    return entries
