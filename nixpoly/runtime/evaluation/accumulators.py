"""Keeps a long loop's accumulator from becoming a chain of thunks too deep to force.

The loop may yet fail, and then Nix never forces the accumulator. So forcing it early is a *trial*,
which is abandoned unnoticed when it fails, takes too long, or is about to do what the host
could notice. Whatever it has finished is what forcing would give later too.
"""

from __future__ import annotations

from nixpoly.runtime.errors import NixError
from nixpoly.runtime.limits.alarms import Alarm, alarms, this_call
from nixpoly.runtime.limits.depth import headroom
from nixpoly.runtime.limits.sizes import DEFAULT_CALL_DEPTH, LONGEST_SPAN
from nixpoly.runtime.target.catching import note_handled
from nixpoly.runtime.values import Thunk, Value, is_pending

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# A trial gives up after so many polls. Every call polls once. A chain gains only space by a trial,
# so it gets about as much work as the loop itself has done. Any other would overflow the stack.
_MOST_POLLS_FOR_A_CHAIN = 16 * LONGEST_SPAN
_MOST_POLLS = 2_000_000


class History:
    """An accumulator's thunks at the ends of the loop's spans so far, oldest first."""

    def __init__(self) -> None:
        self.waiting: list[Thunk] = []
        self.is_abandoned = False
        self.last_link: Thunk | None = None


def settle(history: History | None, accumulator: Thunk, iterations: int, is_chain: bool) -> History:
    """Record an accumulator's thunk between two spans of a loop, and try to force it.

    A loop that is short enough for Nix forces nothing. With `is_chain`, each thunk starts by
    forcing its predecessor. Such a chain can be forced at any length even if the trials fail,
    though not in constant space.
    """
    history = history or History()
    waiting = history.waiting
    waiting.append(accumulator)
    if iterations > DEFAULT_CALL_DEPTH:
        for thunk in waiting:
            if not history.is_abandoned:
                polls = _MOST_POLLS_FOR_A_CHAIN if is_chain else _MOST_POLLS
                history.is_abandoned = not _try_forcing(thunk, polls)
            is_plain = thunk.code is not _oldest_first and not hasattr(thunk.code, "peek")
            if is_chain and is_plain and is_pending(thunk):
                captured = (thunk.data, thunk.data2, thunk.data3)
                thunk.data, thunk.data2, thunk.data3 = history.last_link, thunk.code, captured
                thunk.code = _oldest_first
                history.last_link = thunk
        waiting.clear()
    return history


def _oldest_first(link: Thunk | None, code: Callable[..., Value], captured: Any) -> Value:
    """Force a chain's earlier links in a loop, in the order of a recursion, then run `code`."""
    earlier = []
    while link is not None and link.code is _oldest_first:
        earlier.append(link)
        link = link.data
    while earlier:
        earlier.pop().force()
    return code(captured[0], captured[1], captured[2])


class _Abandoned(BaseException):
    pass


class _Trial(Alarm):
    def __init__(self, outer: Alarm | None, polls: int) -> None:
        super().__init__()
        self.outer = outer
        self.polls_left = polls

    def check(self) -> None:
        self.polls_left -= 1
        if self.polls_left < 0:
            raise _Abandoned
        if self.outer is not None:
            self.outer.check()

    def before_effect(self) -> None:
        raise _Abandoned


def _try_forcing(thunk: Thunk, polls: int) -> bool:
    """Return whether the trial succeeded. A limit that stops it is met again at the next poll."""
    trial = _Trial(this_call.alarm, polls)
    left = headroom.left
    alarms.append(trial)
    try:
        this_call.alarm = trial
        thunk.force()
    except (_Abandoned, NixError, RecursionError, MemoryError):
        note_handled()
        headroom.left = left
        return False
    finally:
        this_call.alarm = trial.outer
        alarms.remove(trial)
    return True
