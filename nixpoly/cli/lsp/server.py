"""The server's state: its buffers, its settings and its workers."""

from __future__ import annotations

import asyncio
import uuid
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method

from nixpoly import __version__
from nixpoly.cli.lsp.buffers import Buffer, path_of
from nixpoly.cli.lsp.preferences import Preferences
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import to_readable
from nixpoly.tools.editing.evaluation.messages import CHECK, EditorTask
from nixpoly.tools.editing.evaluation.remote import Remote

_SECONDS_BEFORE_PROGRESS = 0.5


class _Protocol(LanguageServerProtocol):
    """pygls would keep each text too, and splits lines where the protocol does not."""

    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: types.DidChangeTextDocumentParams) -> Any:
        yield self.fm.features[types.TEXT_DOCUMENT_DID_CHANGE], (params,), None


class Server(LanguageServer):
    def __init__(self, settings: Settings) -> None:
        super().__init__("nixpoly", __version__, protocol_cls=_Protocol)
        self._settings = settings
        self.reader = Interpreter(Settings(features=settings.features))  # It evaluates nothing.
        self.buffers: dict[str, Buffer] = {}
        self.given: object = None  # The settings, as the editor last sent them.
        self.preferences = Preferences(None, settings, [])
        self._remote = Remote(self.preferences.workspace)
        self.checking = asyncio.Lock()  # One check runs at a time, since each may take a gigabyte.
        self._tasks: dict[object, asyncio.Task[Any]] = {}

    @property
    def encoding(self) -> str:
        chosen = self.workspace.position_encoding or "utf-16"
        return chosen.value if isinstance(chosen, types.PositionEncodingKind) else chosen

    def configure(self) -> None:
        """Take up the settings and the workspace's folders as they are now."""
        uris = list(self.workspace.folders) or [self.workspace.root_uri or ""]
        self.preferences = Preferences(
            self.given, self._settings, list(filter(None, map(path_of, uris)))
        )
        self._remote.close()
        self._remote = Remote(self.preferences.workspace)
        for complaint in self.preferences.complaints:
            self.window_show_message(types.ShowMessageParams(types.MessageType.Warning, complaint))

    def close(self) -> None:
        self._remote.close()

    def start(self, key: object, work: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        """Run `work` in the background, in the place of earlier work with the same key."""
        self.stop(key)
        task = self._tasks[key] = asyncio.create_task(work)
        task.add_done_callback(lambda _: self._tasks.get(key) is task and self._tasks.pop(key))
        return task

    def stop(self, key: object) -> None:
        if key in self._tasks:
            self._tasks.pop(key).cancel()

    async def evaluate(self, kind: str, buffer: Buffer, offset: int = 0) -> Any:
        """Ask a worker. A failure goes to the editor's log, and the answer is then None."""
        if buffer.file is None or not self.preferences.evaluates:
            return None
        texts = {each.file: each.last_valid() for each in self.buffers.values()}
        valid = {file: text for file, text in texts.items() if file and text is not None}
        task = EditorTask(kind, buffer.file, buffer.source.text, offset, valid)
        # A check has a worker of its own, so that it holds up no other task.
        remote = Remote(self.preferences.workspace) if kind == CHECK else self._remote
        progress = asyncio.create_task(self._show_progress(buffer.file.rpartition("/")[2]))
        try:
            reply = await remote.ask(task)
        finally:
            progress.cancel()
            if kind == CHECK:
                remote.close()
        if reply.error:
            message = f"{kind}: {to_readable(reply.error)}"
            self.window_log_message(types.LogMessageParams(types.MessageType.Warning, message))
        return reply.found

    async def _show_progress(self, name: str) -> None:
        window = self.client_capabilities.window
        if window is None or not window.work_done_progress:
            return
        await asyncio.sleep(_SECONDS_BEFORE_PROGRESS)
        token, progress = str(uuid.uuid4()), self.work_done_progress
        with suppress(JsonRpcException):
            await self.window_work_done_progress_create_async(
                types.WorkDoneProgressCreateParams(token)
            )
            progress.begin(
                token, types.WorkDoneProgressBegin("Evaluating", message=to_readable(name))
            )
            try:
                await asyncio.Event().wait()  # This task is cancelled when the work is done.
            finally:
                progress.end(token, types.WorkDoneProgressEnd())
                progress.tokens.pop(token, None)
