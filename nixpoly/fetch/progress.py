"""Says on the terminal what is going on, if that takes long."""

from __future__ import annotations

import time

from nixpoly.system.process.status_line import StatusLine

_DELAY, _INTERVAL = 0.3, 0.1
_MEBIBYTE = 1 << 20


class Progress:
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
