"""Follows the files that the editor has open."""

from __future__ import annotations

from lsprotocol import types

from nixpoly.cli.lsp.buffers import Buffer, path_of
from nixpoly.cli.lsp.checking import Checker
from nixpoly.cli.lsp.configuration import Configuration
from nixpoly.cli.lsp.diagnostics import Diagnostics
from nixpoly.cli.lsp.server import Server
from nixpoly.tools.editing.evaluation.messages import DEFINITION, HINTS, HOVER, REFERENCES

_STALE_AFTER_EDIT = (HOVER, DEFINITION, REFERENCES, HINTS, "diagnostics")


class Files:
    def __init__(
        self,
        server: Server,
        configuration: Configuration,
        checker: Checker,
        diagnostics: Diagnostics,
    ) -> None:
        self._server = server
        self._configuration = configuration
        self._checker = checker
        self._diagnostics = diagnostics

    def did_open(self, params: types.DidOpenTextDocumentParams) -> None:
        server, item = self._server, params.text_document
        buffer = Buffer(item.uri, item.text, item.version, server.encoding, server.reader)
        server.buffers[item.uri] = buffer
        if buffer.file is not None:
            self._configuration.note_file(buffer.file)
        self._diagnostics.publish(buffer)
        self._checker.check_all()

    def did_change(self, params: types.DidChangeTextDocumentParams) -> None:
        server = self._server
        if (buffer := server.buffers.pop(params.text_document.uri, None)) is None:
            return
        server.buffers[buffer.uri] = buffer
        for change in params.content_changes:
            buffer.edit(change)
        buffer.version = params.text_document.version
        server.stop_all_about(buffer.uri, _STALE_AFTER_EDIT)
        server.start(("diagnostics", buffer.uri), self._publish_later(buffer))
        self._checker.check_after_pause()

    async def _publish_later(self, buffer: Buffer) -> None:
        """As a task, this gives way to any further edit that has arrived already."""
        self._diagnostics.publish(buffer)

    def did_save(self, params: types.DidSaveTextDocumentParams) -> None:
        if params.text_document.uri in self._server.buffers:
            self._diagnostics.awaited.add(params.text_document.uri)
            self._checker.check_all()

    def did_close(self, params: types.DidCloseTextDocumentParams) -> None:
        if (buffer := self._server.buffers.pop(params.text_document.uri, None)) is not None:
            self._server.stop_all_about(buffer.uri, _STALE_AFTER_EDIT)
            self._diagnostics.clear(buffer.uri)
            self._checker.check_all()

    def did_change_on_disk(self, params: types.DidChangeWatchedFilesParams) -> None:
        files = filter(None, [path_of(each.uri) for each in params.changes])
        if not all(map(self._server.buffer_of, files)):
            self._checker.check_all()
