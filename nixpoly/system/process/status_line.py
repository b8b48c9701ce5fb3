"""One line at the foot of a terminal, which makes way for everything else."""

from __future__ import annotations

import os
import sys
from contextlib import suppress

from nixpoly.system.process.console import takes_escapes

_CLEAR = "\r\x1b[K"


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
