"""Fixed limits on input, and the time limit, memory limit and cancellation of an evaluation.

Stopping is cooperative, which works alike on both runtimes and never leaves a value half made.
Whoever wants an evaluation stopped adds its `Watch` to `alarms`. Compiled functions, and loops in
Python that can run long, test `if alarms: poll()`, which costs next to nothing while it is empty.
"""

from __future__ import annotations

from nixpoly.runtime.errors import LimitError
from nixpoly.runtime.state import current_state

MAX_SOURCE_BYTES = 16 << 20
MAX_SOURCE_NESTING = 10_000
MAX_DATA_NESTING = 2_000  # Of JSON and TOML that is read.
MAX_LIST_LENGTH = 1 << 24
MAX_STRING_BYTES = 1 << 30
MAX_DOWNLOAD_BYTES = 2 << 30

alarms: list[Watch] = []


class Watch:
    """One running call from the host, which any thread may stop."""

    def __init__(self) -> None:
        self.reason: BaseException | None = None
        self.over = False

    def stop(self, reason: BaseException) -> None:
        """Make the evaluation raise `reason` at its next poll."""
        if self.reason is None:
            self.reason = reason
            alarms.append(self)
            if self.over:
                self.end()

    def end(self) -> None:
        self.over = True
        if self.reason is not None:
            try:  # noqa: SIM105 (`contextlib` is slow to import)
                alarms.remove(self)
            except ValueError:
                pass


def poll() -> None:
    """Raise if one of the alarms is for this thread's evaluation."""
    watch = current_state().watch
    if watch is not None and watch.reason is not None:
        raise watch.reason


def check_list_length(length: int) -> None:
    if length > MAX_LIST_LENGTH:
        raise LimitError(
            f"cannot create a list of {length} elements; the limit is {MAX_LIST_LENGTH}",
            at_site=True,
        )


def check_string_length(length: int) -> None:
    if length > MAX_STRING_BYTES:
        raise LimitError(
            f"cannot create a string of {length} bytes; the limit is {MAX_STRING_BYTES}",
            at_site=True,
        )
