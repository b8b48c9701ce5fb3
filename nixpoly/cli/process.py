"""What the command may do only because the process is its own."""

from __future__ import annotations

import os
import sys

from nixpoly.system import IS_CPYTHON, IS_GRAALPY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

    from nixpoly.runtime.settings import Settings

_ALLOCATIONS_BETWEEN_COLLECTIONS = 5_000_000


def command_line() -> list[str]:
    """The arguments. Java replaces bytes that the locale cannot decode, but Linux has them."""
    arguments = sys.argv[1:]
    if not IS_GRAALPY or "".join(arguments).isascii():
        return arguments
    try:
        with open("/proc/self/cmdline", "rb") as file:
            given = file.read().split(b"\0")[-len(arguments) - 1 : -1]
    except OSError:
        return arguments
    if [raw.decode("ascii", "ignore") for raw in given] != [_ascii(text) for text in arguments]:
        return arguments  # They did not come from the end of Java's command line.
    return [os.fsdecode(raw) for raw in given]


def _ascii(text: str) -> str:
    return text.encode("ascii", "ignore").decode()


def collect_rarely(settings: Settings) -> None:
    """Most of what an evaluation allocates lives to its end, so looking for cycles is wasted."""
    if IS_CPYTHON and settings.memory_limit is None:
        import gc

        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS, 20, 20)


def exit_at_once(status: int) -> NoReturn:
    """Leave without freeing the heap, which takes long, or writing to a pipe that has closed."""
    import atexit

    atexit._run_exitfuncs()
    os._exit(status)
