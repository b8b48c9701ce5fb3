"""What the driver and the workers send each other. Both are pickled."""

from __future__ import annotations

from nixpoly.interpreter import named_precompiled
from nixpoly.runtime.diagnostics.report import render_error
from nixpoly.runtime.errors import MemoryLimitError, NixError
from nixpoly.runtime.text import to_readable
from nixpoly.workers.protocol import Job, Reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    from nixpoly.runtime.evaluation.observations import Record
    from nixpoly.runtime.settings import Settings
    from nixpoly.tools.evaluating.inputs import Input, Query
    from nixpoly.tools.measuring.coverage import Counted

    AttrPath: TypeAlias = tuple[str, ...]

_LEAST_SECONDS_TO_LOAD = 30.0


class AttrJob(Job):
    """All that a worker needs in order to evaluate the set for itself.

    The query's first path leads to the set, and its function is applied to each derivation. The
    worker runs in `folder`. The attributes below may be changed before the job starts.
    """

    service = "nixpoly.tools.each.worker.Evaluation"
    force_recurse = False  # Enter every set that is not a derivation.
    with_meta = False
    with_input_derivations = False
    worker_memory = 4 << 30  # A worker that has grown past so many bytes is replaced.
    show_trace = False
    with_traceback = False  # Show Python's traceback for a bug in nixpoly.
    keeps_record = False  # Send back what each worker observes.
    sends_errors = False  # Send back each error itself, and not only its text.

    def __init__(self, root: Input, query: Query, folder: str, settings: Settings) -> None:
        super().__init__()
        self.root = root
        self.query = query
        self.folder = folder
        self.settings = settings.changed(log=None)  # A worker sends its traces in its replies.
        self.precompiled = named_precompiled(settings)

    def time_limit(self, path: AttrPath) -> float | None:
        """Loading the set, at the empty path, may take longer than any one attribute."""
        limit = self.settings.time_limit
        return limit if path else limit and max(limit, _LEAST_SECONDS_TO_LOAD)


class AttrReply(Reply):
    """What became of an attribute: a `line` of JSON, or the `names` of its members to visit.

    Another service than that of `--each` sets `found` in the place of the line.
    """

    path: AttrPath = ()
    line = ""
    names: tuple[str, ...] = ()
    # A whole trace can be very long, so this is sent only if the job asks, or for the set itself.
    exception: NixError | None = None
    observed: tuple[Record, ...] = ()
    log: tuple[str, ...] = ()
    counts: tuple[tuple[str, Counted], ...] = ()  # The coverage since the last reply.


def failed(job: AttrJob, path: AttrPath, error: NixError) -> AttrReply:
    """Make the reply for an error. The empty path stands for the set itself."""
    reply = AttrReply(error=render_error(error, show_trace=job.show_trace))
    reply.exception = error if job.sends_errors or not path else None
    reply.is_last = isinstance(error, MemoryLimitError) or not path
    return reply


def attr_name(path: AttrPath) -> str:
    """Return a path as nix-eval-jobs writes it."""
    return ".".join([f'"{name}"' if "." in name else name for name in path])


def identity(path: AttrPath) -> dict[str, object]:
    """Return the fields that say which attribute a line is about."""
    return {"attr": to_readable(attr_name(path)), "attrPath": [to_readable(name) for name in path]}
