"""What a language server sends to its worker."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from nixpoly.workers.protocol import Job

if TYPE_CHECKING:
    from nixpoly.runtime.settings import Settings

HOVER, DEFINITION, COMPLETION, CHECK = "hover", "definition", "completion", "check"
SYSTEM_TIME_FACTOR = 6  # A whole system may take so many times as long as one value.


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


class EditorJob(Job):
    service = "nixpoly.tools.editing.evaluation.session.Session"
    first_folder = os.path.abspath(os.sep)
    idle_seconds = None  # What the worker has evaluated stays useful while the user is away.

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace


@dataclass
class EditorTask:
    """`text` is the file as it is now. `buffers` has each open file as it last was valid Nix."""

    kind: str
    file: str
    text: str
    offset: int
    buffers: dict[str, str]
