"""Turns whatever ended a command or a job into a Nix error."""

from __future__ import annotations

from nixpoly.runtime.errors import InternalError, MemoryLimitError, NixError
from nixpoly.runtime.text import printable


def blame(error: BaseException, with_traceback: bool) -> NixError:
    """Return a Nix error as it is, and describe any other exception as a bug in nixpoly."""
    if isinstance(error, NixError):
        return error
    if isinstance(error, MemoryError):
        return MemoryLimitError("out of memory")
    text = f"internal error: {type(error).__name__}: {error}\nThis is a bug in nixpoly. "
    if with_traceback:
        from traceback import format_exception

        text += "Please report it.\n\n" + "".join(format_exception(error, limit=-100))
    else:
        text += "Please report it, with what '--traceback' prints."
    return InternalError(printable(text))
