"""Threads take turns in an evaluator. A wait that could never end is an error instead."""

from __future__ import annotations

import sys
from _thread import RLock, get_ident

from nixpoly.runtime.errors import NixError
from nixpoly.system import IS_CPYTHON
from nixpoly.system.forks import in_each_child

_LOOK_SECONDS = 0.2
PATIENCE_SECONDS = 10.0  # For a callback that waits for another thread, which may be this one.

_taken: set[Turn] = set()
_awaited: dict[int, Turn] = {}  # By thread.


class Turn:
    """A lock that its holder may take again."""

    def __init__(self) -> None:
        self._lock = RLock()
        self._holder = 0
        self._depth = 0
        self._is_orphan = False

    def __enter__(self) -> None:
        if self._is_orphan or not self._lock.acquire(False):
            self._wait()
        self._depth += 1
        if self._depth == 1:
            self._holder = get_ident()
            _taken.add(self)

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._holder = 0
            _taken.discard(self)
        self._lock.release()

    def _wait(self) -> None:
        _awaited[get_ident()] = self
        try:
            stuck_at, looks = None, 0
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
                place = _wait_for_thread(self._holder)
                stuck_at, looks = place, looks + 1 if place and place is stuck_at else 0
                if looks * _LOOK_SECONDS >= PATIENCE_SECONDS:
                    raise NixError(
                        "this evaluator is held by a callback that waits for another thread; "
                        "convert values with nixpoly.to_python before handing them to one"
                    )
        finally:
            del _awaited[get_ident()]

    def _leads_back(self) -> bool:
        """Whether its holder waits, through any number of others, for this thread."""
        turn: Turn | None = self
        for _ in range(len(_awaited)):
            turn = turn and _awaited.get(turn._holder)
            if turn is not None and turn._holder == get_ident():
                return True
        return False


def _wait_for_thread(thread: int) -> object:
    """The frame in which a thread waits for another, by a join, a future, a queue or an event."""
    frame = sys._current_frames().get(thread) if IS_CPYTHON else None
    return frame if frame and frame.f_globals.get("__name__") == "threading" else None


def _find_orphans() -> None:
    _awaited.clear()
    for turn in _taken:
        turn._is_orphan = turn._holder != get_ident()


in_each_child(_find_orphans)
