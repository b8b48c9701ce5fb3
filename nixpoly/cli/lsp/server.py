"""The server's state: its buffers, its settings and its workers."""

from __future__ import annotations

import asyncio
import os
import uuid
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method

from nixpoly import __version__
from nixpoly.cli.lsp.buffers import Buffer, uri_of
from nixpoly.cli.lsp.preferences import Preferences
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import to_readable
from nixpoly.tools.editing.coordinates import line_and_column
from nixpoly.tools.editing.evaluation.messages import Answer, EditorTask, HostName
from nixpoly.tools.editing.evaluation.remote import Remote
from nixpoly.tools.editing.findings import Place, Span
from nixpoly.tools.evaluating.failures import blame

_SECONDS_BEFORE_PROGRESS = 0.5
_CROWDED = (
    "The systems do not fit into the setting 'memoryLimit' together, so nixpoly evaluates some of "
    "them again and again. A higher limit makes it quicker."
)


class _Protocol(LanguageServerProtocol):
    """pygls would keep each text too, and splits lines where the protocol does not."""

    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: types.DidChangeTextDocumentParams) -> Any:
        yield self.fm.features[types.TEXT_DOCUMENT_DID_CHANGE], (params,), None


class Server(LanguageServer):
    def __init__(self, settings: Settings) -> None:
        super().__init__("nixpoly", __version__, protocol_cls=_Protocol)
        self.settings = settings
        self.reader = Interpreter(Settings(features=settings.features))  # It evaluates nothing.
        self.buffers: dict[str, Buffer] = {}  # The one that was touched last comes last.
        self.preferences = Preferences({}, settings, [])
        self.is_configured = asyncio.Event()  # The editor has said what its settings are.
        self.on_new_worker: Callable[[], None] = lambda: None
        self.shown_outside: set[str] = set()  # Definitions have led to these files of inputs.
        self.hosts_without: dict[str, set[HostName]] = {}  # By file, as the last check found.
        self._remote = Remote(self.preferences.workspace)
        self._tasks: dict[object, asyncio.Task[Any]] = {}
        self._said: set[str] = set()

    @property
    def encoding(self) -> str:
        chosen = self.workspace.position_encoding or "utf-16"
        return chosen.value if isinstance(chosen, types.PositionEncodingKind) else chosen

    def renew_worker(self) -> None:
        self._remote.close()
        self._remote = Remote(self.preferences.workspace, self.on_new_worker)
        self.on_new_worker()

    def close(self) -> None:
        self._remote.close()

    def start(self, key: object, work: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        """Run `work` in the background, in the place of earlier work with the same key."""
        self.stop(key)
        task = self._tasks[key] = asyncio.create_task(work)
        task.add_done_callback(partial(self._note_end, key))
        return task

    def _note_end(self, key: object, task: asyncio.Task[Any]) -> None:
        if self._tasks.get(key) is task:
            del self._tasks[key]
        if not task.cancelled() and (stray := task.exception()) is not None:
            message = blame(stray, bool(os.environ.get("NIXPOLY_TRACEBACK"))).message
            self.window_log_message(types.LogMessageParams(types.MessageType.Error, message))

    def stop_all_about(self, uri: str, kinds: tuple[str, ...]) -> None:
        """Cancel the work whose key starts with one of some kinds and a buffer's URI."""
        starts = [(kind, uri) for kind in kinds]
        for key in [each for each in self._tasks if isinstance(each, tuple) and each[:2] in starts]:
            self.stop(key)

    def stop(self, key: object) -> None:
        if key in self._tasks:
            self._tasks.pop(key).cancel()

    def say(self, message: str, kind: types.MessageType = types.MessageType.Warning) -> None:
        self.window_show_message(types.ShowMessageParams(kind, to_readable(message)))

    def is_news(self, message: str) -> bool:
        """Tell whether a message is shown for the first time."""
        is_news = message not in self._said
        self._said.add(message)
        return is_news

    async def is_chosen(self, message: str, title: str) -> bool:
        """Offer the user one action. An editor that cannot do so has not chosen it."""
        actions = [types.MessageActionItem(to_readable(title))]
        params = types.ShowMessageRequestParams(
            types.MessageType.Warning, to_readable(message), actions
        )
        with suppress(JsonRpcException):
            chosen = await self.window_show_message_request_async(params)
            return chosen is not None and chosen.title == actions[0].title
        return False

    def buffer_of(self, file: str) -> Buffer | None:
        return next((each for each in self.buffers.values() if each.file == file), None)

    def location_of(self, place: Place) -> types.Location:
        buffer = self.buffer_of(place.file)
        if buffer is not None and (span := buffer.span_of(place)) is not None:
            return types.Location(buffer.uri, buffer.range(span))
        source = Source(place.text)
        ends = [types.Position(*line_and_column(source, n, self.encoding)) for n in place.span]
        return types.Location(buffer.uri if buffer else uri_of(place.file), types.Range(*ends))

    async def ask(self, task: EditorTask) -> Answer:
        """Give a task to the worker, with the buffers as they are now."""
        await self.is_configured.wait()
        if not self.preferences.evaluates:
            return Answer()

        def buffers() -> dict[str, str]:
            texts = {each.file: each.last_valid() for each in self.buffers.values()}
            return {file: text for file, text in texts.items() if file and text is not None}

        answer = await self._remote.ask(task, buffers)
        if answer.error:
            message = f"{task.kind}: {to_readable(answer.error)}"
            self.window_log_message(types.LogMessageParams(types.MessageType.Warning, message))
        elif answer.is_crowded and self.is_news(_CROWDED):
            self.say(_CROWDED, types.MessageType.Info)
        return answer

    async def evaluate(self, kind: str, buffer: Buffer, span: Span, thorough: bool = False) -> Any:
        """Ask about a place in a buffer. After a failure, which is logged, the answer is None."""
        if buffer.file is None:
            return None
        task = EditorTask(kind, buffer.file, buffer.source.text, span, is_thorough=thorough)
        task.passed_over = self.hosts_without.get(buffer.file, set())
        with self.at_work("Evaluating", buffer.file.rpartition("/")[2]):
            answer = await self.ask(task)
        if answer.is_limit and self.is_news(answer.error):
            self.say(f"nixpoly has no answer: {answer.error}")
        if answer.advice and not answer.found and self.is_news(answer.advice):
            self.say(answer.advice, types.MessageType.Info)
        return answer.found

    @contextmanager
    def at_work(self, title: str, detail: str) -> Iterator[None]:
        """Show that a `with` block is at work, if it takes a while."""
        showing = asyncio.create_task(self._show_progress(title, detail))
        try:
            yield
        finally:
            showing.cancel()

    async def _show_progress(self, title: str, detail: str) -> None:
        window = self.client_capabilities.window
        if window is None or not window.work_done_progress:
            return
        await asyncio.sleep(_SECONDS_BEFORE_PROGRESS)
        token, progress = str(uuid.uuid4()), self.work_done_progress
        with suppress(JsonRpcException):
            await self.window_work_done_progress_create_async(
                types.WorkDoneProgressCreateParams(token)
            )
            progress.begin(token, types.WorkDoneProgressBegin(title, message=to_readable(detail)))
            try:
                await asyncio.Event().wait()  # This task is cancelled when the work is done.
            finally:
                progress.end(token, types.WorkDoneProgressEnd())
                progress.tokens.pop(token, None)
