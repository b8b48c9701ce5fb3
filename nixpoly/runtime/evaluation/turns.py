"""Threads take turns in an evaluator. A wait that could never end is an error instead."""

from __future__ import annotations

from _thread import RLock, get_ident

from nixpoly.runtime.errors import NixError
from nixpoly.system.process.forks import in_each_child

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Result = TypeVar("Result")

_LOOK_SECONDS = 0.2
PATIENCE_SECONDS = 2.0  # A thread that has just been woken still looks as though it waited.

_wanted: set[tuple[Turn, int]] = set()  # This holds each turn that a thread has or asks for.
_awaited: dict[int, Turn] = {}  # This holds the turn that each thread is waiting for.


class Turn:
    """A lock that its holder may take again."""

    def __init__(self) -> None:
        self._lock = RLock()  # Only its holder can release it.
        self._holder = 0
        self._is_orphan = False

    def hold(self, action: Callable[[], Result]) -> Result:
        """Call `action` in this thread's turn.

        A signal's handler can raise wherever a function starts or returns. So the lock is taken
        inside the `try`, and released by the first call after it. An `__exit__` would be too late.
        """
        thread = get_ident()
        if self._holder == thread and not self._is_orphan:
            return action()
        try:
            _wanted.add((self, thread))
            if self._is_orphan or not self._lock.acquire(False):
                self._wait()
            self._holder = thread
            return action()
        finally:
            if self._holder == thread:
                self._holder = 0
            try:  # noqa: SIM105
                self._lock.release()
            except RuntimeError:  # It was never taken.
                pass
            _wanted.discard((self, thread))

    def _wait(self) -> None:
        from nixpoly.system.process.threads import waits_for_this_thread

        try:
            _awaited[get_ident()] = self
            looks = 0
            while self._is_orphan or not self._lock.acquire(timeout=_LOOK_SECONDS):
                if self._is_orphan:
                    raise NixError(
                        "this evaluator was in use by another thread when the process forked; "
                        "make a new one in the child"
                    )
                if self._leads_back():
                    raise NixError(
                        "deadlock: the callbacks of two threads each need the other's evaluator"
                    )
                looks = looks + 1 if waits_for_this_thread(self._holder, _awaited) else 0
                if looks * _LOOK_SECONDS >= PATIENCE_SECONDS:
                    raise NixError(
                        "this evaluator is held by a callback that waits for another thread; "
                        "convert values with nixpoly.to_python before handing them to one"
                    )
        finally:
            _awaited.pop(get_ident(), None)

    def _leads_back(self) -> bool:
        """Tell whether its holder waits for this thread, through any number of others."""
        turn: Turn | None = self
        for _ in range(len(_awaited)):
            turn = turn and _awaited.get(turn._holder)
            if turn is not None and turn._holder == get_ident():
                return True
        return False


def _find_orphans() -> None:
    _awaited.clear()
    for turn, _ in _wanted:
        if turn._lock.acquire(False):
            turn._lock.release()
        else:
            turn._is_orphan = True


in_each_child(_find_orphans)
