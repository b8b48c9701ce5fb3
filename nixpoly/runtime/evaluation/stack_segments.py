"""Continues a deep recursion on other threads, where one thread's stack is too small for it.

On GraalPy each Python call takes kilobytes of the machine's stack. The native program has 16 MB for
each thread, which holds less than a fifth of Nix's depth, and GraalPy ignores a request for more.
So there the headroom (see `limits.depth`) covers only one *segment* of the stack. When it runs out,
the call is made on a helper thread while its caller waits. Only one of these threads runs at any
time, and the host's callbacks are handed back to the host's own thread.
"""

from __future__ import annotations

from _queue import Empty, SimpleQueue
from _thread import start_new_thread

from nixpoly.runtime.evaluation.state import current
from nixpoly.runtime.limits.alarms import this_call
from nixpoly.runtime.limits.depth import FULL_HEADROOM, SEGMENT_HEADROOM, headroom, this_stack
from nixpoly.runtime.target.catching import note_handled, note_raised

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias, TypeVar

    Result = TypeVar("Result")
    # A call has an action and the mailbox for its answer. An answer has a result or an exception.
    Mailbox: TypeAlias = SimpleQueue[tuple[int, Any]]

_CALL, _RETURN, _RAISE, _INTERRUPT = range(4)

_SLACK = 200  # A segment has room for so many levels beyond its headroom.
_MOST_CROSSINGS = 2
_IDLE_SECONDS = 1.0  # After so long without work a helper ends, which frees its stack.
_WAKE_SECONDS = 0.05  # A waiting thread wakes this often, so that it can handle a signal.

_idle_helpers: list[Mailbox] = []


class Segment:
    """One thread's part of an evaluation's stack. `levels_left` more levels may follow it."""

    levels = SEGMENT_HEADROOM

    def __init__(self, levels_left: int, host: Segment | None = None) -> None:
        self.levels_left = levels_left
        self.host = host or self
        self.mailbox: Mailbox = SimpleQueue()
        self.slack = _SLACK
        self.crossings = 0

    def extend(self, code: Callable[..., Any], arguments: tuple[object, ...]) -> Any:
        """Make a call for which this segment has no headroom left.

        A loop that happens to run at the very end of a segment would change threads in each of its
        iterations. So an end that is crossed often moves further out, by half of the slack.
        """
        left, slack, crossings = headroom.left, self.slack, self.crossings
        try:
            if crossings >= _MOST_CROSSINGS and slack > 1:
                headroom.left = self.slack = slack // 2
                self.crossings = 0
                return code(*arguments)
            return self._on_next_segment(lambda: code(*arguments))
        finally:
            headroom.left, self.slack, self.crossings = left, slack, crossings + 1

    def _on_next_segment(self, action: Callable[[], Result]) -> Result:
        following = Segment(self.levels_left - SEGMENT_HEADROOM, self.host)
        evaluation = current.state, this_call.alarm, this_stack.count

        def carry_on() -> Result:
            this_stack.segment = following
            current.state, this_call.alarm, this_stack.count = evaluation
            headroom.left = SEGMENT_HEADROOM
            note_handled()
            try:
                return action()
            finally:
                this_stack.segment = current.state = this_call.alarm = this_stack.count = None

        return self.ask(_helper(), carry_on)

    def ask(self, other: Mailbox, action: Callable[[], Result]) -> Result:
        """Have another thread call `action`, and serve the calls that come in meanwhile.

        If a signal's handler raises during the wait, the evaluation is stopped with that exception.
        If one raises a second time, this stops waiting.
        """
        other.put((_CALL, (action, self.mailbox)))
        interruption = None
        while True:
            try:
                kind, content = _wait(self.mailbox)
            except BaseException as error:
                if interruption is not None or this_call.alarm is None:
                    self.mailbox = SimpleQueue()  # A late answer must not pass for another's.
                    raise
                interruption = error
                this_call.alarm.stop(error)
                kind = _INTERRUPT
            if kind == _CALL:
                left, headroom.left = headroom.left, -1  # This thread's stack is full.
                outcome = _outcome(content[0])
                headroom.left = left
                content[1].put(outcome)
            elif kind == _RETURN and interruption is None:
                return content  # type: ignore[no-any-return]
            elif kind != _INTERRUPT:
                note_raised(interruption or content)
                raise interruption or content


def in_segments(action: Callable[[], Result]) -> Result:
    """Call `action`, which evaluates, with this thread's stack as the first segment.

    An evaluation inside another starts on the host's thread, which has the evaluator's turn.
    """
    if this_stack.segment is not None:
        return on_hosts_thread(action)
    this_stack.segment = Segment(FULL_HEADROOM - SEGMENT_HEADROOM)
    try:
        return action()
    finally:
        this_stack.segment = None


def on_hosts_thread(action: Callable[[], Result]) -> Result:
    """Call `action` on the thread that the evaluation started on."""
    segment = this_stack.segment
    if segment is None or segment.host is segment:
        return action()
    return segment.ask(segment.host.mailbox, action)  # type: ignore[no-any-return]


def _wait(mailbox: Mailbox) -> tuple[int, Any]:
    while True:
        try:
            return mailbox.get(True, _WAKE_SECONDS)
        except Empty:
            pass  # GraalPy crashes if a signal's handler raises at a `continue` in a handler.


def _helper() -> Mailbox:
    try:
        return _idle_helpers.pop()
    except IndexError:
        mailbox: Mailbox = SimpleQueue()
    try:
        start_new_thread(_serve, (mailbox,))
    except Exception:  # An embedded GraalPy may have no permission.
        raise RecursionError from None
    return mailbox


def _serve(mailbox: Mailbox) -> None:
    while True:
        try:
            action, reply_to = mailbox.get(True, _IDLE_SECONDS)[1]
        except Empty:
            try:
                return _idle_helpers.remove(mailbox)
            except ValueError:  # Someone has just taken this helper, and is about to call it.
                continue
        outcome = _outcome(action)
        _idle_helpers.append(mailbox)
        reply_to.put(outcome)
        del action, outcome


def _outcome(action: Callable[[], object]) -> tuple[int, Any]:
    try:
        return _RETURN, action()
    except BaseException as error:
        return _RAISE, error
