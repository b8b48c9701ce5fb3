"""Publishes the problems in a buffer's text, together with the marks of the last check."""

from __future__ import annotations

from dataclasses import replace

from lsprotocol import types

from nixpoly.cli.lsp.buffers import Buffer, uri_of
from nixpoly.cli.lsp.server import Server
from nixpoly.runtime.text import to_readable
from nixpoly.tools.editing.findings import (
    ERROR,
    HINT,
    NOTE,
    WARNING,
    Finding,
    Place,
    Problem,
    Report,
)
from nixpoly.tools.editing.marks import Mark, marks_of
from nixpoly.tools.editing.text.problems import problems

_SEVERITIES = {
    ERROR: types.DiagnosticSeverity.Error,
    WARNING: types.DiagnosticSeverity.Warning,
    NOTE: types.DiagnosticSeverity.Information,
    HINT: types.DiagnosticSeverity.Hint,
}
_MOST_DIAGNOSTICS = 500


class Diagnostics:
    def __init__(self, server: Server) -> None:
        self._server = server
        self.marks: dict[str, list[Mark]] = {}
        self.awaited: set[str] = (
            set()
        )  # These were saved, and get an answer even if it is the same.
        self._published: dict[str, list[types.Diagnostic]] = {}

    def problems_in(self, buffer: Buffer) -> list[Problem]:
        """A mark moves with its text until the next check, and goes if that text is edited."""
        own, found = problems(buffer.document), []
        errors = {each.span[0] for each in own if each.severity == ERROR}
        for place, problem in self.marks.get(buffer.file or "", ()):
            if place is None:
                found.append(replace(problem, span=(0, len(buffer.source.line_text(1) or ""))))
            elif (span := buffer.span_of(place)) is not None and span[0] not in errors:
                found.append(replace(problem, span=span))
        return [*found, *own][:_MOST_DIAGNOSTICS]

    def diagnostic(self, problem: Problem, span: types.Range) -> types.Diagnostic:
        related = [
            types.DiagnosticRelatedInformation(self._server.location_of(each), "See also here.")
            for each in problem.related
        ]
        return types.Diagnostic(
            span,
            to_readable(problem.message),
            _SEVERITIES[problem.severity],
            source="nixpoly",
            tags=[types.DiagnosticTag.Unnecessary] if problem.is_unused else None,
            related_information=related or None,
        )

    def publish(self, buffer: Buffer, only_news: bool = False) -> None:
        found = [self.diagnostic(it, buffer.range(it.span)) for it in self.problems_in(buffer)]
        self._send(buffer.uri, found, buffer.version, only_news)

    def clear(self, uri: str) -> None:
        self._send(uri, [], None, only_news=False)

    def show(self, reports: list[Report], is_final: bool) -> None:
        """Publish what some reports change, also in files that are not open."""
        server, buffers = self._server, list(self._server.buffers.values())
        broken = {each.file: it for each in buffers if each.file and (it := _first_error(each))}
        self.marks = marks_of(reports, broken)
        buffers.sort(key=lambda each: each.uri in self.awaited)
        for buffer in reversed(buffers):
            self.publish(buffer, only_news=not is_final or buffer.uri not in self.awaited)
        if is_final:
            self.awaited = set()
        closed = {
            uri_of(file): [
                self.diagnostic(problem, server.location_of(place).range)
                for place, problem in marks[:_MOST_DIAGNOSTICS]
                if place is not None
            ]
            for file, marks in self.marks.items()
            if server.buffer_of(file) is None
        }
        for uri in (closed.keys() | self._published.keys()) - server.buffers.keys():
            self._send(uri, closed.get(uri, []), None, only_news=True)

    def _send(
        self, uri: str, found: list[types.Diagnostic], version: int | None, only_news: bool
    ) -> None:
        if only_news and found == self._published.get(uri, []):
            return
        self._published[uri] = found
        if not found:
            del self._published[uri]
        params = types.PublishDiagnosticsParams(uri, found, version)
        self._server.text_document_publish_diagnostics(params)


def _first_error(buffer: Buffer) -> Finding | None:
    """Evaluation has not met that error, since it was given the last valid text."""
    if buffer.file is None or buffer.last_valid() in (None, buffer.source.text):
        return None
    first = next(each for each in problems(buffer.document) if each.severity == ERROR)
    return Finding(first.message, places=(Place(buffer.file, buffer.source.text, first.span),))
