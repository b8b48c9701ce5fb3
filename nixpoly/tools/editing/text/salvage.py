"""Makes Nix of a text that is broken, so that its system can still say what options there are."""

from __future__ import annotations

from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.tools.editing.text.document import Document

_MOST_ROUNDS = 5  # To take out a binding leaves its uses undefined.


def salvaged(source: Source, settings: Settings) -> str | None:
    """Return the text with blanks for each assignment that has an error, if that mends it."""
    for _ in range(_MOST_ROUNDS):
        document = Document(source, settings)
        text, assignments = source.text, document.recorded.assignments
        if not (errors := [*document.syntax_errors, *document.undefined]):
            return text
        for error in errors:
            offset = error._position.offset if error._position else -1
            around = [each for each in assignments if each.start <= offset <= each.end]
            if not around:
                return None
            inner = max(around, key=lambda each: each.start)
            text = text[: inner.start] + " " * (inner.end - inner.start) + text[inner.end :]
        source = Source(text, source.name, source.folder)
    return None
