"""How a command gets its arguments, and how it ends."""

from __future__ import annotations

import os
import sys

from nixpoly.system import IS_CPYTHON, IS_GRAALPY
from nixpoly.system.process.own_process import exit_at_once

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.options import Options

DIFFERENT = 2  # With `--exit-code`, the two values of `--diff` differ.
# A shell reports these statuses for a process that SIGINT or SIGPIPE has ended.
INTERRUPTED = 130
PIPE_CLOSED = 141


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
    return options.status


def end_process(status: int) -> int:
    """Exit at once if Python's own shutdown would be slow or noisy. Otherwise return the status."""
    if status in (INTERRUPTED, PIPE_CLOSED) or IS_CPYTHON:
        exit_at_once(status)
    return status


def command_line() -> list[str]:
    """Return the arguments. Bytes that Java could not decode are recovered from `/proc`."""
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
