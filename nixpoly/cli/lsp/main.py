"""Puts the server together, and runs it on the standard streams."""

from __future__ import annotations

import asyncio
import inspect
import logging
import os
from collections.abc import Callable
from typing import Any, BinaryIO

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.io_ import StdoutWriter

from nixpoly.cli.lsp import evaluating_requests, text_requests
from nixpoly.cli.lsp.actions import MEND, Actions
from nixpoly.cli.lsp.checking import Checker
from nixpoly.cli.lsp.configuration import Configuration
from nixpoly.cli.lsp.diagnostics import Diagnostics
from nixpoly.cli.lsp.server import Server
from nixpoly.cli.lsp.synchronising import Files
from nixpoly.cli.lsp.transport import converse
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.settings import Settings
from nixpoly.system.process.own_process import take_pipes
from nixpoly.tools.evaluating.failures import blame

_REQUESTS: dict[str, Callable[..., Any]] = {
    types.TEXT_DOCUMENT_COMPLETION: evaluating_requests.completion,
    types.TEXT_DOCUMENT_DEFINITION: evaluating_requests.definition,
    types.TEXT_DOCUMENT_HOVER: evaluating_requests.hover,
    types.TEXT_DOCUMENT_INLAY_HINT: evaluating_requests.inlay_hints,
    types.TEXT_DOCUMENT_REFERENCES: evaluating_requests.find_references,
    types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT: text_requests.highlights,
    types.TEXT_DOCUMENT_DOCUMENT_LINK: text_requests.links,
    types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: text_requests.symbols,
    types.TEXT_DOCUMENT_FOLDING_RANGE: text_requests.folding,
    types.TEXT_DOCUMENT_FORMATTING: text_requests.formatting,
    types.TEXT_DOCUMENT_PREPARE_RENAME: text_requests.prepare_rename,
    types.TEXT_DOCUMENT_RENAME: text_requests.rename,
}
_OPTIONS = {
    types.TEXT_DOCUMENT_COMPLETION: types.CompletionOptions(trigger_characters=[".", '"']),
    types.TEXT_DOCUMENT_CODE_ACTION: types.CodeActionOptions([types.CodeActionKind.QuickFix]),
}


def serve(settings: Settings) -> None:
    # pygls would write a traceback for each request that is refused.
    logging.getLogger("pygls").setLevel(logging.CRITICAL)
    logging.getLogger("asyncio").setLevel(logging.CRITICAL)
    if not asyncio.run(_serve(settings, *take_pipes())):
        raise NixError("the editor left without asking the server to shut down")


async def _serve(settings: Settings, requests: BinaryIO, replies: BinaryIO) -> bool:
    server = Server(settings)
    configuration, diagnostics = Configuration(server), Diagnostics(server)
    actions = Actions(server, configuration, diagnostics)
    files = Files(server, configuration, Checker(server, diagnostics, actions.offer), diagnostics)
    notifications: dict[str, Callable[[Any], None]] = {
        types.INITIALIZE: configuration.initialize,
        types.INITIALIZED: configuration.begin,
        types.WORKSPACE_DID_CHANGE_CONFIGURATION: configuration.change_settings,
        types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS: configuration.change_folders,
        types.WORKSPACE_DID_CHANGE_WATCHED_FILES: files.did_change_on_disk,
        types.TEXT_DOCUMENT_DID_OPEN: files.did_open,
        types.TEXT_DOCUMENT_DID_CHANGE: files.did_change,
        types.TEXT_DOCUMENT_DID_SAVE: files.did_save,
        types.TEXT_DOCUMENT_DID_CLOSE: files.did_close,
    }
    for method, notified in notifications.items():
        server.feature(method)(_notification(notified))
    for method, handler in {**_REQUESTS, types.TEXT_DOCUMENT_CODE_ACTION: actions.at}.items():
        server.feature(method, _OPTIONS.get(method))(_request(server, handler))

    @server.command(MEND)
    def mend(*arguments: Any) -> None:
        actions.execute(*arguments)

    server.protocol.set_writer(StdoutWriter(replies))
    try:
        return await converse(server.protocol, requests)
    finally:
        server.close()


def _notification(handler: Callable[[Any], None]) -> Callable[[Any], None]:
    """pygls marks each handler with attributes, which a method cannot have."""
    return lambda params: handler(params)


def _request(server: Server, handler: Callable[..., Any]) -> Callable[[Any], Any]:
    """Give a handler the buffer that the request is about, and turn its errors into replies."""

    async def handle(params: Any) -> Any:
        if (buffer := server.buffers.get(params.text_document.uri)) is None:
            return None
        try:
            result = handler(server, buffer, params)
            return await result if inspect.isawaitable(result) else result
        except Exception as stray:
            message = blame(stray, bool(os.environ.get("NIXPOLY_TRACEBACK"))).message
            raise JsonRpcException(message, types.LSPErrorCodes.RequestFailed) from None

    return handle
