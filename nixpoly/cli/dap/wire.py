"""The debug adapter's messages, which are JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any, BinaryIO

from nixpoly.cli.framing import read_bodies

Message = dict[str, Any]

_LONGEST_BODY, _MOST_BRACKETS = 1 << 24, 10_000


class RequestError(Exception):
    """A request has failed. The client gets this message in the response."""


class Wire:
    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._sent = 0

    def receive(self) -> Iterator[Message | RequestError]:
        """Yield each message, or the error with which to refuse it."""
        for body in read_bodies(self._incoming, _LONGEST_BODY):
            if body is not None:
                read = _parse(body) if isinstance(body, bytes) else body
                yield RequestError(f"malformed message: {read}") if isinstance(read, str) else read

    def respond(self, request: Message, body: Message | None = None, error: str = "") -> None:
        number, command = request.get("seq"), request.get("command")
        response: Message = {
            "type": "response",
            "request_seq": number if type(number) is int else 0,
            "command": command if type(command) is str else "",
            "success": not error,
        }
        if error:  # A client shows the body's error, in which braces would name variables.
            body = {"error": {"id": 1, "format": error}}
            if "{" in error:
                body["error"].update(format="{reason}", variables={"reason": error})
        if body is not None:  # Helix refuses a body where the specification has none.
            response["body"] = body
        self._send({**response, "message": error} if error else response)

    def event(self, name: str, **body: object) -> None:
        self._send({"type": "event", "event": name, **({"body": body} if body else {})})

    def _send(self, message: Message) -> None:
        self._sent += 1
        data = json.dumps({"seq": self._sent, **message}).encode()
        self._outgoing.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
        self._outgoing.flush()


def _parse(data: bytes) -> Message | str:
    """Return a message, or else what is wrong with it."""
    # While Nix code runs, Python's recursion limit is too high to protect the C stack.
    if data.count(b"[") + data.count(b"{") > _MOST_BRACKETS:
        return "it has too many parts"
    try:
        message = json.loads(data)
    except (ValueError, RecursionError) as fault:
        return str(fault)
    return message if isinstance(message, dict) else "it is no JSON object"


def field(arguments: object, name: str, kind: type, default: Any = ...) -> Any:
    """Return one argument of a request, which is required unless it has a `default`."""
    value = arguments.get(name) if isinstance(arguments, dict) else None
    if value is None and default is not ...:
        return default
    if type(value) is not kind:
        words = {str: "a string", int: "an integer", bool: "a Boolean", list: "a list"}
        raise RequestError(f"the argument '{name}' must be {words.get(kind, 'an object')}")
    return value
