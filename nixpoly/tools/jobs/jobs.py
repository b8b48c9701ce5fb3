"""What the driver and the workers send each other. Both are pickled."""

from __future__ import annotations

import os
import sys

from nixpoly.cli.diagnostics import failure_text
from nixpoly.cli.inputs import open_precompiled
from nixpoly.cli.streams import wants_colour
from nixpoly.runtime.diagnostics.report import render_error
from nixpoly.runtime.errors import MemoryLimitError, NixError
from nixpoly.runtime.text import to_readable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    from nixpoly.cli.inputs import Inputs
    from nixpoly.runtime.settings import Settings
    from nixpoly.tools.coverage.collector import Counted

    AttrPath: TypeAlias = tuple[str, ...]

_LEAST_SECONDS_TO_LOAD = 30.0


class Job:
    """All that a worker needs to evaluate the set itself."""

    def __init__(self, inputs: Inputs, settings: Settings) -> None:
        self.token = os.urandom(16).hex()
        self.inputs = inputs
        self.settings = settings
        self.precompiled = open_precompiled(inputs.options)
        self.time_limit = settings.time_limit
        self.colour = wants_colour(sys.stderr)

    @property
    def load_limit(self) -> float | None:
        """The time limit for the set itself, which a limit meant for one attribute may not fit."""
        return self.time_limit and max(self.time_limit, _LEAST_SECONDS_TO_LOAD)


class Reply:
    """What became of an attribute: an `error`, the `names` to go on with, or a `line` of JSON."""

    line = ""
    names: tuple[str, ...] = ()
    error = ""  # Laid out, since a trace can be too long to send.
    log: tuple[str, ...] = ()
    counts: tuple[tuple[str, Counted], ...] = ()  # With `--coverage`, since the last reply.
    out_of_memory = False
    memory = 0  # Of the worker, in bytes.


def failed(job: Job, path: AttrPath, error: NixError) -> Reply:
    """The reply for an error. That of the set itself is the command's, and in its format."""
    options = job.inputs.options
    reply = Reply()
    if path:
        reply.error = render_error(error, show_trace=options.show_trace)
    else:
        reply.error = failure_text(error, options, job.colour)
    reply.out_of_memory = isinstance(error, MemoryLimitError)
    return reply


def attr_name(path: AttrPath) -> str:
    """A path as nix-eval-jobs writes it."""
    return ".".join([f'"{name}"' if "." in name else name for name in path])


def identity(path: AttrPath) -> dict[str, object]:
    """The fields that say which attribute a line is about."""
    return {"attr": to_readable(attr_name(path)), "attrPath": [to_readable(name) for name in path]}
