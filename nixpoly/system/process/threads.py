"""Tells from other threads' stacks whether they wait for this one. Only CPython shows them."""

from __future__ import annotations

import sys
from _thread import get_ident
from collections.abc import Container, Iterator
from types import FrameType

from nixpoly.system import IS_CPYTHON

_POOL = "concurrent.futures.thread"
_WAITING = ("threading", "concurrent.futures._base")


def waits_for_this_thread(thread: int, blocked: Container[int]) -> bool:
    """Whether a thread waits, with no timeout, for something that only this one can do.

    That is so if it joins this thread or wants the future that this one runs. Anybody may fill a
    queue or set an event, so then all other threads must be waiting too, or be among `blocked`.
    """
    frames = sys._current_frames() if IS_CPYTHON else {}
    if thread not in frames or not _waits(frames[thread]):
        return False
    if _subjects(frames[thread]) & _own_work(frames[get_ident()]):
        return True
    return all(other in blocked or _waits(frame) for other, frame in frames.items())


def _waits(frame: FrameType) -> bool:
    if _module(frame) == _POOL:
        return frame.f_code.co_name == "_worker"  # It has no work.
    return _module(frame) == "threading" and frame.f_locals.get("timeout") in (None, -1)


def _subjects(top: FrameType) -> set[int]:
    """The identities of the threads and futures that a wait is about."""
    found = []
    for frame in _outwards(top):
        if _module(frame) not in _WAITING:
            break
        found += [frame.f_locals.get("self"), *frame.f_locals.get("fs", ())]
    return {id(each) for each in found if each is not None}


def _own_work(top: FrameType) -> set[int]:
    """The identities of this thread, and of the future that it runs."""
    items = [frame.f_locals.get("self") for frame in _outwards(top) if _module(frame) == _POOL]
    thread = sys.modules["threading"].current_thread()
    return {id(thread), *[id(getattr(item, "future", None)) for item in items]}


def _outwards(frame: FrameType | None) -> Iterator[FrameType]:
    while frame is not None:
        yield frame
        frame = frame.f_back


def _module(frame: FrameType) -> object:
    return frame.f_globals.get("__name__")
