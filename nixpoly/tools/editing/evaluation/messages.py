"""What a language server sends to its worker."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from nixpoly.files.policy import is_within
from nixpoly.workers.protocol import Job, Reply

if TYPE_CHECKING:
    from nixpoly.runtime.settings import Settings
    from nixpoly.tools.editing.findings import Span

HOVER, DEFINITION, COMPLETION, REFERENCES = "hover", "definition", "completion", "references"
HINTS, HOSTS, CHECK, FETCH = "hints", "hosts", "check", "fetch"
SYSTEM_TIME_FACTOR = 6  # A whole system may take so many times as long as one value.
SECONDS_TO_FETCH = 1800


@dataclass
class Workspace:
    """What evaluation may touch. `settings` gives the search path and the language's features."""

    settings: Settings
    folders: list[str] = field(default_factory=list)
    allow_paths: list[str] = field(default_factory=list)
    allow_downloads: bool = False
    system: str | None = None  # An expression, or `#ATTRIBUTE` of the flake.
    time_limit: float = 10
    memory_limit: int = 4 << 30

    def holds(self, file: str) -> bool:
        """Tell whether a file is among those that the user edits."""
        return is_within(file, {*self.folders, *self.allow_paths})


class EditorJob(Job):
    service = "nixpoly.tools.editing.evaluation.session.Session"
    first_folder = os.path.abspath(os.sep)
    idle_seconds = None  # What the worker has evaluated stays useful while the user is away.
    ends_at_once = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace


class HostName(NamedTuple):
    """`entry` is the file that holds a host, and `path` is the host's place in its value."""

    entry: str
    path: str


@dataclass
class EditorTask:
    """A question about a `file`, whose text is now `text`, or about the hosts of some `files`.

    `buffers` has each open file as it last was valid Nix.
    """

    kind: str
    file: str = ""
    text: str = ""
    span: Span = (0, 0)
    files: list[str] = field(default_factory=list)
    host: HostName | None = None
    # Then a list of hosts looks for changes outside the workspace too, a host is checked even if
    # none of the files is a module of it, and references include the declarations.
    is_thorough: bool = False
    passed_over: set[HostName] = field(default_factory=set)  # These are known not to have `file`.
    buffers: dict[str, str] = field(default_factory=dict)


class Answer(Reply):
    """`advice` says why nothing may have been found. An unfinished task is to be sent again."""

    advice = ""
    is_unfinished = False
    is_crowded = False  # The task did not fit in memory beside the work before it.
    is_worn = False  # The worker leaves because of its garbage.
    is_limit = False  # The error is a limit that ran out.
