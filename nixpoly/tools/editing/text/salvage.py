"""Makes Nix of a text that is broken, so that its system can still say what options there are."""

from __future__ import annotations

from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.tools.editing.text.document import Document

_MOST_ROUNDS = 4  # To take out a binding leaves its uses undefined.


def salvaged(document: Document, settings: Settings) -> str | None:
    """Return the text with blanks for each assignment that has an error, if that mends it."""
    for _ in range(_MOST_ROUNDS):
        text, assignments = document.text, document.recorded.assignments
        for error in [*document.syntax_errors, *document.undefined]:
            offset = error._position.offset if error._position else -1
            around = [each for each in assignments if each.start <= offset <= each.end]
            if not around:
                return None
            inner = max(around, key=lambda each: each.start)
            text = text[: inner.start] + " " * (inner.end - inner.start) + text[inner.end :]
        document = Document(Source(text, document.source.name, document.source.folder), settings)
        if not document.syntax_errors and not document.undefined:
            return text
    return None
