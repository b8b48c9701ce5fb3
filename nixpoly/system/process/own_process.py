"""What a program may do only if the whole process is its own, and not a host's."""

from __future__ import annotations

import os

from nixpoly.system import IS_CPYTHON
from nixpoly.system.process.collector import spare_last_searches

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO, NoReturn

_ALLOCATIONS_BETWEEN_COLLECTIONS = 5_000_000


def collect_rarely() -> None:
    """Look for cycles of garbage less often between calls into Nix (see `collector`)."""
    if IS_CPYTHON:
        import gc

        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS, 20, 20)


def collect_young() -> None:
    """Free the cycles that a small piece of work has left. Older objects are not searched."""
    if IS_CPYTHON:
        import gc

        gc.collect(0)


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Return standard input and output, and put them out of the reach of all else.

    Neither Nix code that reads /dev/stdin nor a program that it starts may touch them.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def exit_at_once(status: int) -> NoReturn:
    """Leave without freeing the heap, which takes long, or writing to a pipe that has closed."""
    import atexit

    atexit.unregister(spare_last_searches)
    atexit._run_exitfuncs()
    os._exit(status)
