"""Stopping an evaluation: at its time limit or memory limit, or when the host cancels it.

Stopping is cooperative, which works alike on both runtimes and never leaves a value half made.
Whoever wants an evaluation stopped adds its `Alarm` to `alarms`. Compiled functions, and loops in
Python that can run long, test `if alarms: poll()`, which costs next to nothing while it is empty.
"""

from __future__ import annotations

from nixpoly.runtime.target.catching import note_raised
from nixpoly.system.process.isolation import PerThread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

alarms: list[Alarm] = []


class Alarm:
    """It belongs to one running call from the host, which any thread may stop with it."""

    def __init__(self) -> None:
        self.reason: BaseException | None = None
        self.over = False
        self.on_poll: Callable[[], None] | None = None  # A watchdog without a thread sets it.

    def stop(self, reason: BaseException) -> None:
        """Make the evaluation raise `reason` at its next poll."""
        if self.reason is None:
            self.reason = reason
            alarms.append(self)
            if self.over:
                self.end()

    def end(self) -> None:
        self.over = True
        if self.reason is not None:
            try:  # noqa: SIM105 (`contextlib` is slow to import)
                alarms.remove(self)
            except ValueError:
                pass

    def check(self) -> None:
        if self.on_poll is not None:
            self.on_poll()
        if self.reason is not None:
            note_raised(self.reason)
            raise self.reason.with_traceback(None)  # A trial may have caught it before.

    def before_effect(self) -> None:
        """Do nothing. A trial overrides this to give up (see `runtime.evaluation.accumulators`)."""


class _ThisCall(PerThread):
    alarm: Alarm | None = None


this_call = _ThisCall()


_chores: list[Callable[[], None]] = []
_CHORE = Alarm()  # It is among the alarms once for each chore.


def at_next_poll(chore: Callable[[], None]) -> None:
    """Have whichever evaluation polls next call a function, where it is safe to do anything."""
    alarms.append(_CHORE)
    _chores.append(chore)


def drop_chores() -> None:
    """Call this once nothing evaluates, so that no evaluation inherits the alarms of another."""
    while _chores:
        _chores.pop()
        alarms.remove(_CHORE)


def poll() -> None:
    """Raise if one of the alarms is for this thread's evaluation."""
    while _chores:
        try:
            chore = _chores.pop()
        except IndexError:  # Another thread was quicker.
            break
        alarms.remove(_CHORE)
        chore()
    alarm = this_call.alarm
    if alarm is not None:
        alarm.check()


def before_effect() -> None:
    """Call this before whatever the host could notice: a trace, its own code, the network."""
    if alarms and this_call.alarm is not None:
        this_call.alarm.before_effect()
