"""What a server and its worker tell each other. Each message is a pickle, after its length."""

from __future__ import annotations

import pickle
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nixpoly.runtime.settings import Settings

HOVER, DEFINITION, COMPLETION, CHECK = "hover", "definition", "completion", "check"
CANCEL = "cancel"
LENGTH_BYTES = 8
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


@dataclass
class EditorTask:
    """`text` is the file as it is now. `buffers` has each open file as it last was valid Nix."""

    kind: str
    file: str
    text: str
    offset: int
    buffers: dict[str, str]


@dataclass
class Reply:
    """Either an `answer` or a `failure`. After the last reply of a worker, it has ended."""

    answer: object = None
    failure: str | None = None
    is_last: bool = False


def framed(message: object) -> bytes:
    data = pickle.dumps(message)
    return len(data).to_bytes(LENGTH_BYTES) + data
