"""The answers of the editing tools. Offsets count bytes, and all text is byte strings."""

from __future__ import annotations

from dataclasses import dataclass

ERROR, WARNING, HINT = "error", "warning", "hint"

Span = tuple[int, int]


@dataclass
class Problem:
    span: Span
    message: str
    severity: str = ERROR
    is_unused: bool = False
    suggestions: tuple[str, ...] = ()  # These names may have been meant by the one at `span`.


@dataclass
class Suggestion:
    """A completion. `kind` is the name of one of the protocol's kinds, such as "Function"."""

    text: str
    kind: str
    detail: str = ""
    documentation: str = ""


@dataclass
class Target:
    """A place in some file. `before` is the text from the start of its line up to the place."""

    file: str
    line: int
    before: str


@dataclass
class Edit:
    span: Span
    text: str


@dataclass
class Fix:
    """One way to mend a problem."""

    title: str
    edits: list[Edit]
