"""Catches a Nix error without slowing down the code that runs afterwards.

On GraalPy, `except ... as error`, a bare `raise`, a `finally`, and a `raise` inside a handler all
make the handler's frame *escape*. From then on, every function that was on the stack copies its
frame at each call. So handlers that evaluation passes through are written like this:

    try:
        return force(value)
    except NixError:
        error = caught()
    raise within(error, "while ...")

To know the error without asking Python, each thread notes the errors that it makes. If it has made
exactly one since it last caught one, that is the error in flight. If not, Python is asked.
"""

from __future__ import annotations

import sys

from nixpoly.runtime.target import TARGET
from nixpoly.system.process.isolation import PerThread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NONE, _UNKNOWN = object(), object()


class _InFlight(PerThread):
    error: object = _NONE


_in_flight = _InFlight()


def note_new(error: BaseException) -> None:
    """Note an error that has just been made. It may yet be dropped without being raised."""
    _in_flight.error = error if _in_flight.error is _NONE else _UNKNOWN


def note_raised(error: BaseException) -> None:
    """Note an error that is certain to be raised next, however long ago it was made."""
    _in_flight.error = error


def note_handled() -> None:
    """Note that no error is in flight, after one was caught without a call of `caught`."""
    _in_flight.error = _NONE


def caught() -> Any:
    """Return the error that the calling `except NixError:` clause is handling."""
    if TARGET.handlers_escape:
        error, _in_flight.error = _in_flight.error, _NONE
        if error is not _NONE and error is not _UNKNOWN:
            return error
    return sys.exception()
