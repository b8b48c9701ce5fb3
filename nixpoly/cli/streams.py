"""The process's arguments, environment and standard streams, as byte strings in any locale."""

from __future__ import annotations

import os
import sys

from nixpoly.runtime.errors import LimitError, system_error
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES
from nixpoly.runtime.text import from_bytes, to_bytes, to_host
from nixpoly.system.platform.native import from_native, path_from_native
from nixpoly.system.process.console import is_closed_pipe, is_terminal, takes_escapes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TextIO


def environment(name: str) -> str | None:
    value = os.environ.get(name)
    return None if value is None else from_native(value)


def working_folder() -> str:
    try:
        return path_from_native(os.getcwd())
    except OSError as error:
        raise system_error("cannot find the current folder", error) from None


def allows_colour() -> bool:
    return not (os.environ.get("NO_COLOR") or os.environ.get("NOCOLOR"))


def wants_colour(stream: TextIO | None) -> bool:
    return allows_colour() and takes_escapes(stream)


def read_input() -> str:
    """Read all of standard input. It may be endless, so reading stops at the limit on sources."""
    if sys.stdin is None:
        return ""
    try:
        data = sys.stdin.buffer.read(MAX_SOURCE_BYTES + 1)
    except OSError as error:
        raise system_error("reading standard input", error) from None
    if len(data) > MAX_SOURCE_BYTES:
        raise LimitError(f"standard input is too large; the limit is {MAX_SOURCE_BYTES} bytes")
    return from_bytes(data)


def write_output(text: str) -> None:
    write_raw(_harmless(text, sys.stdout))


def write_raw(text: str) -> None:
    """Write to standard output without filtering, even on a terminal."""
    try:
        _write(sys.stdout, text)
    except OSError as error:
        if is_closed_pipe(error):
            raise BrokenPipeError from None
        raise system_error("writing to standard output", error) from None


def write_message(text: str) -> None:
    """Write to standard error. If that fails there is nobody to tell."""
    try:
        _write(sys.stderr, _harmless(text, sys.stderr))
    except OSError:
        return


def _harmless(text: str, stream: TextIO | None) -> str:
    """Names and strings come from Nix code, which must not be able to drive a terminal."""
    if not is_terminal(stream) or text.replace("\n", "").isprintable():
        return text
    from nixpoly.runtime.diagnostics.report import filter_escapes

    return filter_escapes(text, True)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    binary = getattr(stream, "buffer", None)
    if binary is None:
        stream.write(to_host(text))
    else:
        stream.flush()
        data = memoryview(to_bytes(text))
        while data:  # Under `python -u` the stream is raw, and may take only a part.
            data = data[binary.write(data) or 0 :]
    stream.flush()
