"""How a command ends, and what it may do only because the process is its own."""

from __future__ import annotations

import os
import sys

from nixpoly.system import IS_CPYTHON, IS_GRAALPY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import NoReturn

    from nixpoly.cli.options import Options
    from nixpoly.runtime.settings import Settings

# As a shell reports a process that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
PIPE_CLOSED = 141

_ALLOCATIONS_BETWEEN_COLLECTIONS = 5_000_000


def status_of(command: Callable[[], None], options: Options) -> int:
    """Run a command, and turn any ending into an exit status."""
    try:
        try:
            command()
        except BrokenPipeError:
            return PIPE_CLOSED
        except Exception as error:
            from nixpoly.cli.diagnostics import report_failure

            report_failure(error, options)
            return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def end_process(status: int) -> int:
    """Leave at once where that is better than returning the status."""
    if status in (INTERRUPTED, PIPE_CLOSED) or IS_CPYTHON:
        exit_at_once(status)
    return status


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
