"""The errors that the playground marks in a program while it is typed. Nothing is evaluated."""

from __future__ import annotations

from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import to_readable
from nixpoly.tools.editing.coordinates import to_buffer, width
from nixpoly.tools.editing.findings import ERROR
from nixpoly.tools.editing.text.document import Document
from nixpoly.tools.editing.text.problems import problems


def errors_in(text: str, settings: Settings) -> list[dict[str, object]]:
    """Call this inside the evaluator. `from` and `to` count UTF-16 units, as JavaScript does."""
    source = Source(to_buffer(text))
    return [
        {
            "from": width(source.text[: problem.span[0]], "utf-16"),
            "to": width(source.text[: problem.span[1]], "utf-16"),
            "message": to_readable(problem.message),
        }
        for problem in problems(Document(source, settings))
        if problem.severity == ERROR
    ]
