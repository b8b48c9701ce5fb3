"""Follows the editor's files and settings, and publishes diagnostics."""

from __future__ import annotations

from lsprotocol import types

from nixpoly.cli.lsp.buffers import Buffer
from nixpoly.cli.lsp.server import Server
from nixpoly.runtime.text import to_readable
from nixpoly.tools.editing.evaluation.messages import CHECK, DEFINITION, HOVER
from nixpoly.tools.editing.findings import ERROR, HINT, WARNING
from nixpoly.tools.editing.text.problems import problems

_SEVERITIES = {
    ERROR: types.DiagnosticSeverity.Error,
    WARNING: types.DiagnosticSeverity.Warning,
    HINT: types.DiagnosticSeverity.Hint,
}
_MOST_DIAGNOSTICS = 500


def initialize(server: Server, params: types.InitializeParams) -> None:
    server.given = params.initialization_options
    server.configure()


def change_settings(server: Server, params: types.DidChangeConfigurationParams) -> None:
    if params.settings and params.settings != server.given:
        server.given = params.settings
        server.configure()


def change_folders(server: Server, params: types.DidChangeWorkspaceFoldersParams) -> None:
    server.configure()


def did_open(server: Server, params: types.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    buffer = Buffer(item.uri, item.text, item.version, server.encoding, server.reader)
    server.buffers[item.uri] = buffer
    _publish(server, buffer)


def did_change(server: Server, params: types.DidChangeTextDocumentParams) -> None:
    if (buffer := server.buffers.get(params.text_document.uri)) is None:
        return
    for change in params.content_changes:
        buffer.edit(change)
    buffer.version = params.text_document.version
    _drop_stale_work(server, buffer.uri)
    server.start(("diagnostics", buffer.uri), _publish_later(server, buffer))


def did_save(server: Server, params: types.DidSaveTextDocumentParams) -> None:
    buffer = server.buffers.get(params.text_document.uri)
    if buffer is not None and buffer.last_valid() == buffer.source.text:
        server.start((CHECK, buffer.uri), _check(server, buffer))


def did_close(server: Server, params: types.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    server.buffers.pop(uri, None)
    _drop_stale_work(server, uri)
    server.stop(("diagnostics", uri))
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))


def _drop_stale_work(server: Server, uri: str) -> None:
    for kind in (HOVER, DEFINITION):
        server.stop((kind, uri))


async def _check(server: Server, saved: Buffer) -> None:
    """Check the saved file, and again those whose faults it may have mended."""
    others = [each for each in server.buffers.values() if each.refused and each is not saved]
    for buffer in [saved, *others]:
        async with server.checking:
            source = buffer.source
            refused = await server.evaluate(CHECK, buffer)
        if buffer.source is source and server.buffers.get(buffer.uri) is buffer:
            buffer.refused = refused or []
            _publish(server, buffer)


async def _publish_later(server: Server, buffer: Buffer) -> None:
    """As a task, this gives way to any further edit that has arrived already."""
    _publish(server, buffer)


def _publish(server: Server, buffer: Buffer) -> None:
    diagnostics = [
        types.Diagnostic(
            buffer.range(problem.span),
            to_readable(problem.message),
            _SEVERITIES[problem.severity],
            source="nixpoly",
            tags=[types.DiagnosticTag.Unnecessary] if problem.is_unused else None,
        )
        for problem in [*buffer.refused, *problems(buffer.document)][:_MOST_DIAGNOSTICS]
    ]
    published = types.PublishDiagnosticsParams(buffer.uri, diagnostics, buffer.version)
    server.text_document_publish_diagnostics(published)
