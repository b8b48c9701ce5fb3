"""One line at the foot of a terminal, which makes way for everything else."""

from __future__ import annotations

import os
import sys
import time
from contextlib import suppress

from nixpoly.system.process.console import takes_escapes

_CLEAR = "\r\x1b[K"
_DELAY, _INTERVAL = 0.3, 0.1
_MEBIBYTE = 1 << 20


class StatusLine:
    """It does nothing unless standard error is a terminal that can take it."""

    def __init__(self) -> None:
        self._is_shown = False

    def show(self, text: str) -> None:
        if columns := _columns():
            self._is_shown = True
            # Nix code must not reach the terminal with escapes.
            _write(_CLEAR + "".join([c if " " <= c <= "~" else "?" for c in text[: columns - 1]]))

    def clear(self) -> None:
        if self._is_shown:
            self._is_shown = False
            _write(_CLEAR)


def _columns() -> int:
    with suppress(OSError, ValueError, AttributeError):
        if takes_escapes(sys.stderr):
            return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    return 0


def _write(text: str) -> None:
    with suppress(OSError):
        sys.stderr.write(text)
        sys.stderr.flush()


class Progress:
    """Says on that line what is going on, if it takes long."""

    def __init__(self, label: str) -> None:
        self.label = label
        self._line = StatusLine()
        self._due = time.monotonic() + _DELAY

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def clear(self) -> None:
        self._line.clear()

    def update(self, done: int = 0, total: int | None = None) -> None:
        if (now := time.monotonic()) >= self._due:
            self._due = now + _INTERVAL
            amounts = "/".join([f"{size / _MEBIBYTE:.1f}" for size in (done, total) if size])
            self._line.show((f"[{amounts} MiB] " if amounts else "") + self.label)
