"""The answers of the editing tools. Offsets count bytes, and all text is byte strings."""

from __future__ import annotations

from dataclasses import dataclass, field

ERROR, WARNING, NOTE, HINT = "error", "warning", "note", "hint"
FETCH_INPUTS, ALLOW_PATH, ALLOW_DOWNLOADS = "fetch inputs", "allow path", "allow downloads"

Span = tuple[int, int]


@dataclass(frozen=True)
class Place:
    """A span in some file, whose whole text was `text` when it was evaluated."""

    file: str
    text: str
    span: Span


@dataclass(frozen=True)
class Remedy:
    """What the server does if the user chooses it. `subject` is a flake's folder, or a path."""

    kind: str
    subject: str
    title: str


@dataclass
class Problem:
    span: Span
    message: str
    severity: str = ERROR
    is_unused: bool = False
    suggestions: tuple[str, ...] = ()  # These names may have been meant by the one at `span`.
    related: tuple[Place, ...] = ()
    remedy: Remedy | None = None


@dataclass
class Suggestion:
    """A completion. `kind` is the name of one of the protocol's kinds, such as "Function"."""

    text: str
    kind: str
    detail: str = ""
    documentation: str = ""


@dataclass
class Finding:
    """What a check has to say. It is marked at its `places`, which are in the user's files.

    An obstacle is no fault of the system's, but keeps it from being checked.
    """

    message: str
    severity: str = ERROR
    places: tuple[Place, ...] = ()
    origin: Place | None = None  # The line of someone else's code that raises it.
    suggestions: tuple[str, ...] = ()  # These are for the name at the first place.
    is_obstacle: bool = False
    remedy: Remedy | None = None


@dataclass
class Report:
    """What is known of one host. The first three sets hold only files that were asked about."""

    label: str
    around: set[str] = field(default_factory=set)  # These lie in or below its folder.
    modules: set[str] = field(default_factory=set)  # These define or declare something in it.
    read: set[str] = field(default_factory=set)  # Its check has read these.
    sources: set[str] = field(default_factory=set)  # All the user's files that it may rest on.
    is_open: bool = False  # If not, it may have any file.
    findings: list[Finding] | None = None  # It is None if the host was not checked.


@dataclass
class Edit:
    span: Span
    text: str


@dataclass
class Fix:
    """One way to mend a problem."""

    title: str
    edits: list[Edit]
