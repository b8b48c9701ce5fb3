"""Stops an evaluation at its time limit or memory limit, from a thread if there can be one."""

from __future__ import annotations

import time
from _thread import allocate_lock, start_new_thread

from nixpoly.runtime.errors import MemoryLimitError, TimeLimitError
from nixpoly.runtime.limits.alarms import Alarm, alarms
from nixpoly.system import IS_GRAALPY, IS_PYODIDE
from nixpoly.system.platform.machine import memory_in_use

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_SAMPLE_SECONDS = 0.01
_LONGEST_WAIT = 3600.0
_POLLS_PER_CHECK = 16
_REST_PER_CHECK = 10  # Measuring a large heap is slow, and gets about a tenth of the time.


class Watchdog:
    """Checks the limits while it is entered. Memory is the process's growth since it was made."""

    def __init__(
        self,
        alarm: Alarm,
        seconds: float | None,
        memory: int | None,
        measure: Callable[[], int] | None = None,
    ) -> None:
        self.alarm = alarm
        self.measure = measure or memory_in_use
        self.seconds = seconds
        self.memory = memory
        self.start = time.monotonic()
        self.baseline = 0 if memory is None else self.measure()
        self.running = allocate_lock()

    def __enter__(self) -> None:
        self.running.acquire()
        start_new_thread(self._check_until_done, ())

    def __exit__(self, *_: object) -> None:
        self.running.release()

    def _check_until_done(self) -> None:
        while self.alarm.reason is None and not self.running.acquire(timeout=self._wait()):
            self.check()

    def check(self) -> None:
        """Stop the evaluation if it is past a limit. A host with its own timer calls only this."""
        if self.seconds is not None and time.monotonic() - self.start >= self.seconds:
            message = f"evaluation exceeded the time limit of {self.seconds:g} s"
            self.alarm.stop(TimeLimitError(message, at_site=True))
        elif self.memory is not None and _exceeds(self.measure, self.baseline + self.memory):
            message = f"evaluation exceeded the memory limit of {self.memory / 2**20:g} MiB"
            self.alarm.stop(MemoryLimitError(message, at_site=True))

    def _wait(self) -> float:
        wait = _LONGEST_WAIT if self.memory is None else _SAMPLE_SECONDS
        if self.seconds is not None:
            wait = min(wait, self.start + self.seconds - time.monotonic())
        return max(wait, 0.001)


class PolledWatchdog(Watchdog):
    """A watchdog without a thread. It keeps an alarm raised, and checks at each poll."""

    def __enter__(self) -> None:
        self._polls_left = 0
        self._next_check = 0.0
        self.alarm.on_poll = self._count
        alarms.append(self.alarm)

    def __exit__(self, *_: object) -> None:
        self.alarm.on_poll = None
        alarms.remove(self.alarm)

    def _count(self) -> None:
        self._polls_left -= 1
        if self._polls_left < 0:
            self._polls_left = _POLLS_PER_CHECK
            if (now := time.monotonic()) >= self._next_check:
                self.check()
                self._next_check = now + _REST_PER_CHECK * (time.monotonic() - now)


def watchdog(alarm: Alarm, seconds: float | None, memory: int | None) -> Watchdog:
    return (PolledWatchdog if IS_PYODIDE else Watchdog)(alarm, seconds, memory)


def _exceeds(measure: Callable[[], int], limit: int) -> bool:
    if measure() <= limit:
        return False
    if not IS_GRAALPY:
        return True
    import gc

    gc.collect()  # The JVM's figure includes garbage.
    return measure() > limit
