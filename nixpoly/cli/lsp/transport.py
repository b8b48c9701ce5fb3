"""Reads messages and hands them to pygls, whose own loop leaves a malformed one unanswered."""

from __future__ import annotations

import asyncio
import json
import threading
from typing import Any, BinaryIO

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol

from nixpoly.cli.framing import read_bodies

_CODES = types.ErrorCodes
_LARGEST_MESSAGE = 1 << 28


async def converse(protocol: LanguageServerProtocol, requests: BinaryIO) -> bool:
    """Serve until `exit` or the end of the input. Return whether `shutdown` came first."""
    loop = asyncio.get_running_loop()
    bodies: asyncio.Queue[bytes | None] = asyncio.Queue()

    def read() -> None:
        for body in read_bodies(requests, _LARGEST_MESSAGE):
            if not isinstance(body, str):  # A message without a length is refused as not JSON.
                loop.call_soon_threadsafe(bodies.put_nowait, body or b"")
        loop.call_soon_threadsafe(bodies.put_nowait, None)

    threading.Thread(target=read, daemon=True).start()
    while (body := await bodies.get()) is not None:
        try:
            data = json.loads(body)
        except (ValueError, RecursionError):
            _refuse(protocol, None, _CODES.ParseError, "the message is not JSON")
            continue
        if isinstance(data, dict) and data.get("method") == types.EXIT:
            break
        _dispatch(protocol, data)
        await asyncio.sleep(0)  # A request is to see the text as it was when the request came.
    return protocol._shutdown


def _dispatch(protocol: LanguageServerProtocol, data: Any) -> None:
    identity = data.get("id") if isinstance(data, dict) else None
    identity = identity if type(identity) in (int, str) else None
    if not isinstance(data, dict) or data.get("jsonrpc") != "2.0":
        _refuse(protocol, identity, _CODES.InvalidRequest, "this is no message of JSON-RPC 2.0")
        return
    method = data.get("method")
    is_reply = method is None and ("result" in data or "error" in data)
    fault = None
    if not is_reply and (not isinstance(method, str) or ("id" in data and identity is None)):
        _refuse(protocol, identity, _CODES.InvalidRequest, "a request needs a method and an id")
    elif protocol._workspace is None and method != types.INITIALIZE:
        fault = _CODES.ServerNotInitialized, "the first request must be 'initialize'"
    elif protocol._shutdown:
        fault = _CODES.InvalidRequest, "the server has been shut down"
    elif not is_reply and not _is_handled(protocol, method):
        fault = _CODES.MethodNotFound, f"there is no method '{method}'"
    else:
        try:
            protocol.handle_message(protocol.structure_message(data))
        except (JsonRpcException, AttributeError, RecursionError):
            fault = _CODES.InvalidParams, f"the parameters of '{method}' are not valid"
    if fault is not None and identity is not None and not is_reply:
        _refuse(protocol, identity, *fault)


def _is_handled(protocol: LanguageServerProtocol, method: object) -> bool:
    return method in (types.CANCEL_REQUEST, *protocol.fm.builtin_features, *protocol.fm.features)


def _refuse(protocol: LanguageServerProtocol, identity: object, code: int, message: str) -> None:
    error = {"code": int(code), "message": message}
    protocol._send_data({"jsonrpc": "2.0", "id": identity, "error": error})
