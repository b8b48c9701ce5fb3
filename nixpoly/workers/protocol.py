"""What a worker and its starter tell each other, as pickles on the worker's standard streams.

The starter sends a `Job`, and then tasks, each after the `Reply` to the one before. It may send
`CANCEL` at any time, and the task is then answered early. The worker ends when its input does.
"""

from __future__ import annotations

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

CANCEL = "cancel"


class Job:
    """All that a worker needs in order to begin. Workers of one job can stand in for each other."""

    service: str  # The full name of a subclass of `Service`, which only the worker imports.
    first_folder: str | None = None  # A worker starts there, or else in the working folder.
    # After so long without a task, a worker on a cluster is assumed to have lost its driver.
    idle_seconds: float | None = 120.0
    ends_at_once = False  # Then a worker saves nothing when its starter has gone.

    def __init__(self) -> None:
        self.token = os.urandom(16).hex()


class Reply:
    """What a task has `found`, or else the text of its `error`. After the last, a worker ends."""

    def __init__(self, found: Any = None, error: str = "", is_last: bool = False) -> None:
        self.found = found
        self.error = error
        self.is_last = is_last


class Service:
    """What a worker does. A subclass is made from the job."""

    is_cancelled = False  # Another thread sets this, and the next task clears it.

    def reply(self, task: Any) -> Reply:
        raise NotImplementedError

    def interrupt(self) -> None:
        """Stop the task that has been cancelled. This is called on another thread."""

    def tidy_up(self) -> None:
        """Do the work that a reply should not have to wait for."""

    def rest(self) -> None:
        """Do the work that can wait until no task has come for a moment."""
