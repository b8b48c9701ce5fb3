"""The files that an editor has open, and their places in the protocol's terms."""

from __future__ import annotations

import os
from contextlib import suppress

from lsprotocol import types
from pygls.uris import from_fs_path, to_fs_path

from nixpoly.files import disk
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.positions import STRING_ORIGIN, Source
from nixpoly.runtime.text import from_bytes
from nixpoly.system.platform.native import path_from_native, path_to_native
from nixpoly.tools.editing.coordinates import Shift, line_and_column, offset_at, to_buffer
from nixpoly.tools.editing.findings import Place, Span
from nixpoly.tools.editing.text.document import Document
from nixpoly.tools.editing.text.salvage import salvaged


def path_of(uri: str) -> str | None:
    """Return the path of a `file:` URI, without symbolic links, as the evaluator sees it."""
    path = to_fs_path(uri) if uri.startswith("file:") else None
    return None if not path or "\0" in path else path_from_native(os.path.realpath(path))


def uri_of(path: str) -> str:
    return from_fs_path(path_to_native(path)) or ""


def _is_valid(document: Document) -> bool:
    return not document.syntax_errors and not document.undefined


class Buffer:
    def __init__(
        self, uri: str, text: str, version: int, encoding: str, reader: Interpreter
    ) -> None:
        self.uri = uri
        self.version = version
        self.file = path_of(uri)
        self._encoding = encoding
        self._reader = reader
        self._last_valid: str | None = None
        self._replace(to_buffer(text))

    def _replace(self, text: str) -> None:
        folder = (self.file or "").rpartition("/")[0] or "/"
        self.source = Source(text, self.file or STRING_ORIGIN, folder)
        self._document: Document | None = None
        self._is_beyond_salvage = False
        self._shifts: dict[str, Shift] = {}

    def edit(self, change: types.TextDocumentContentChangeEvent) -> None:
        text = self.source.text
        start, end = 0, len(text)
        if isinstance(change, types.TextDocumentContentChangePartial):
            start, end = sorted(map(self.offset, (change.range.start, change.range.end)))
        self._replace(text[:start] + to_buffer(change.text) + text[end:])

    @property
    def document(self) -> Document:
        if self._document is None:
            self._document = self._reader.run(lambda: Document(self.source, self._reader.settings))
            if _is_valid(self._document):
                self._last_valid = self.source.text
        return self._document

    def last_valid(self) -> str | None:
        """Return the latest text that Nix would have taken, so that a broken edit does no harm.

        If there never was one, the saved file counts, without any assignment that has an error.
        """
        if not _is_valid(self.document) and not (self._last_valid or self._is_beyond_salvage):
            self._last_valid = self._reader.run(self._salvage)
            self._is_beyond_salvage = self._last_valid is None
        return self._last_valid

    def _salvage(self) -> str | None:
        file, source, settings = self.file, self.source, self._reader.settings
        with suppress(NixError):
            if file is not None and disk.is_regular(file):
                source = Source(from_bytes(b"".join(disk.read(file))), file, source.folder)
        return salvaged(source, settings)

    def offset(self, position: types.Position) -> int:
        return offset_at(self.source, position.line, position.character, self._encoding)

    def position(self, offset: int) -> types.Position:
        return types.Position(*line_and_column(self.source, offset, self._encoding))

    def range(self, span: Span) -> types.Range:
        return types.Range(*map(self.position, span))

    def span_of(self, place: Place) -> Span | None:
        """Return where a place in an earlier text is now, unless it has been edited."""
        if place.text not in self._shifts:
            self._shifts[place.text] = Shift(place.text, self.source.text)
        return self._shifts[place.text].of(place.span)
