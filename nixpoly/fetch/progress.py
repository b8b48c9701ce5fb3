"""One line on the terminal that says what is being fetched. It appears only if that takes long."""

from __future__ import annotations

import os
import sys
import time

_DELAY, _INTERVAL = 0.3, 0.1
_CLEAR = "\r\x1b[K"
_MEBIBYTE = 1 << 20


def _columns() -> int:
    """The width of the terminal on standard error, or 0 if there is none."""
    try:
        if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (OSError, ValueError, AttributeError):
        pass
    return 0


class Progress:
    def __init__(self, label: str) -> None:
        self._label = ascii(label)[1:-1]  # Nix code must not reach the terminal with escapes.
        self._columns = _columns()
        self._due = time.monotonic() + _DELAY
        self._shown = False

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown:
            self._write("")

    def update(self, done: int = 0, total: int | None = None) -> None:
        if self._columns and (now := time.monotonic()) >= self._due:
            self._due = now + _INTERVAL
            self._shown = True
            amounts = "/".join([f"{size / _MEBIBYTE:.1f}" for size in (done, total) if size])
            self._write((f"[{amounts} MiB] " if amounts else "") + self._label)

    def _write(self, line: str) -> None:
        sys.stderr.write(_CLEAR + line[: self._columns - 1])
        sys.stderr.flush()
