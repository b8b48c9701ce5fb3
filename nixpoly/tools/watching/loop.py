"""The loop behind `--watch` and Python's `watch`: answer, wait for a change, and take it in."""

from __future__ import annotations

import time
from _thread import allocate_lock, start_new_thread
from functools import partial

from nixpoly.runtime.errors import CancelledError
from nixpoly.tools.watching.grace import Grace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Iterator
    from typing import TypeVar

    from nixpoly.runtime.evaluation.observations import Fact
    from nixpoly.tools.watching.live import LiveEvaluator

    Result = TypeVar("Result")

_PAUSE = 0.02
_BUSY_PAUSE = 0.1
_PAUSE_PER_SECOND = 5  # Waiting spends no more than a sixth of its time on the user's files.
_SETTLING = 0.02  # An editor may save a file in several steps.


class Watch:
    """`cancel` stops the run that is under way. The `ignored` facts start no new one."""

    def __init__(
        self, live: LiveEvaluator, cancel: Callable[[], None], ignored: Collection[Fact] = ()
    ) -> None:
        self._live = live
        self._cancel = cancel
        self._ignored = ignored
        self._grace = Grace()
        self.is_overtaken = False  # A change has cancelled the current run.
        self.start = time.monotonic()  # When the current run's change was noticed.

    def answers(
        self, run: Callable[[], Result], wakes: Callable[[], bool] = lambda: False
    ) -> Iterator[Result]:
        """Yield what `run` gives, at once and after each change, or when `wakes` says so.

        A run that a change has cancelled yields nothing.
        """
        while True:
            try:
                result = self._unless_overtaken(run)
            except CancelledError:
                if not self.is_overtaken:
                    raise
                self._grace.lengthen()
            else:
                self._grace = Grace()
                yield result
                self._wait(wakes)
            self.start = time.monotonic()
            time.sleep(_SETTLING)
            self._live.refresh()

    def _wait(self, wakes: Callable[[], bool]) -> None:
        live, least = self._live, float("inf")
        look = partial(live.has_changed, self._ignored)
        while True:
            start = time.monotonic()
            if wakes() or live.run_unlimited(live.interpreter, look):
                return
            least = min(least, time.monotonic() - start)
            time.sleep(max(_PAUSE, _PAUSE_PER_SECOND * least))

    def _unless_overtaken(self, run: Callable[[], Result]) -> Result:
        """Call `run`, while another thread looks for changes.

        That is no `threading.Thread`, which runs code as it is freed, where Ctrl-C would be lost.
        """
        running, looking = allocate_lock(), allocate_lock()

        def look() -> None:
            try:
                pause = self._grace.seconds + _BUSY_PAUSE
                while not running.acquire(timeout=pause):
                    pause = _BUSY_PAUSE
                    if self.is_overtaken or self._live.has_changed(self._ignored, is_busy=True):
                        self.is_overtaken = True
                        self._cancel()
                    else:
                        self._grace.note_quiet_look()
            finally:
                looking.release()

        self.is_overtaken = False
        running.acquire()
        looking.acquire()
        try:
            start_new_thread(look, ())
        except RuntimeError:  # Without threads, no run is cancelled.
            looking.release()
        try:
            return run()
        finally:
            running.release()
            looking.acquire()
