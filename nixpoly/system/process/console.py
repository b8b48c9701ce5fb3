"""The standard streams. Bytes of UTF-8 suit them all: Python converts for a Windows console."""

from __future__ import annotations

import errno
import os

from nixpoly.system import IS_WINDOWS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TextIO

END_OF_INPUT = "Ctrl-Z" if IS_WINDOWS else "Ctrl-D"


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and not stream.closed and stream.isatty()


def takes_escapes(stream: TextIO | None) -> bool:
    if stream is None or not is_terminal(stream):
        return False
    if IS_WINDOWS and "TERM" not in os.environ:
        from nixpoly.system.platform.windows_calls import enable_escapes

        return enable_escapes(stream.fileno())
    return os.environ.get("TERM", "dumb") != "dumb"


def is_closed_pipe(error: OSError) -> bool:
    """For an error from writing."""
    return isinstance(error, BrokenPipeError) or (IS_WINDOWS and error.errno == errno.EINVAL)
