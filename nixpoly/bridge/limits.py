"""Stops a call from Java at a limit. `Limits.java` has the clock, and says when to look."""

from __future__ import annotations

from nixpoly.runtime.errors import CancelledError
from nixpoly.runtime.limits.alarms import Alarm
from nixpoly.runtime.limits.watchdog import Watchdog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Limits:
    """One alarm serves all the calls of a context, so that a call which ends in time is free."""

    def __init__(self, memory: int | None, used_memory: Callable[[], int]) -> None:
        self.alarm = Alarm()
        self.on_check: Callable[[], None] | None = None  # It runs in the middle of any code.
        self._memory = memory
        self._used_memory = used_memory

    def check(self, seconds: float, elapsed: float, baseline: int, is_interrupted: bool) -> None:
        """`seconds` is the time limit, or 0. The call began with `baseline` bytes in use."""
        if is_interrupted:
            reason = "evaluation was cancelled, since its thread was interrupted"
            self.alarm.stop(CancelledError(reason, at_site=True))
        elif self.alarm.reason is None:
            watchdog = Watchdog(self.alarm, seconds or None, self._memory, self._used_memory)
            watchdog.start -= elapsed
            watchdog.baseline = baseline
            watchdog.check()
            if self.on_check is not None:
                self.on_check()

    def reset(self) -> None:
        """Java calls this after each call that it has had checked."""
        self.alarm.end()
        self.alarm.reason, self.alarm.over = None, False
