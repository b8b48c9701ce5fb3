"""What a program may do only if the whole process is its own, and not a host's."""

from __future__ import annotations

import os

from nixpoly.system import IS_CPYTHON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

_ALLOCATIONS_BETWEEN_COLLECTIONS = 5_000_000


def collect_rarely(memory_limit: int | None) -> None:
    """Look for cycles of garbage less often, since most of an evaluation's objects live to its end.

    Under a memory limit nothing changes, because garbage would count towards the limit.
    """
    if IS_CPYTHON and memory_limit is None:
        import gc

        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS, 20, 20)


def exit_at_once(status: int) -> NoReturn:
    """Leave without freeing the heap, which takes long, or writing to a pipe that has closed."""
    import atexit

    atexit._run_exitfuncs()
    os._exit(status)
