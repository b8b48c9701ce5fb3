"""Messages on the wire: a `Content-Length` header, an empty line, and JSON."""

from __future__ import annotations

import json
import re
from typing import Any, BinaryIO

Message = dict[str, Any]

_LONGEST_HEADER, _LONGEST_BODY, _MOST_BRACKETS = 1 << 16, 1 << 24, 10_000
# What stands before the header is left from a message whose length was wrong.
_LENGTH = re.compile(rb"(?i)(.*)content-length[ \t]*:(.*)")
_HEADER = re.compile(rb"[-\w]+:.*")


class RequestError(Exception):
    """A request has failed. The client gets this message in the response."""


class Wire:
    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._length: int | None = None
        self._sent = 0

    def receive(self) -> Message | None:
        """Return the next message, or None at the end. Reading can go on after a `RequestError`."""
        has_headers = False
        while line := self._incoming.readline(_LONGEST_HEADER):
            line = line.rstrip(b"\r\n")
            if found := _LENGTH.fullmatch(line):
                self._take_length(found)
            elif line and not _HEADER.fullmatch(line):
                raise RequestError("malformed message: expected a header")
            elif not line and self._length is not None:
                length, self._length = self._length, None
                return _parse(self._incoming.read(length))
            elif not line and has_headers:
                raise RequestError("malformed message: it has no Content-Length")
            has_headers = bool(line)
        return None

    def _take_length(self, found: re.Match[bytes]) -> None:
        digits = found[2].strip()
        is_valid = digits.isdigit() and len(digits) < 10 and int(digits) <= _LONGEST_BODY
        self._length = int(digits) if is_valid else None
        if not is_valid:
            raise RequestError(f"malformed message: Content-Length must be 0 to {_LONGEST_BODY}")
        if found[1]:
            raise RequestError("malformed message: there is text before its header")

    def respond(self, request: Message, body: Message | None = None, error: str = "") -> None:
        number, command = request.get("seq"), request.get("command")
        response: Message = {
            "type": "response",
            "request_seq": number if type(number) is int else 0,
            "command": command if type(command) is str else "",
            "success": not error,
        }
        if body is not None or error:  # Helix refuses a body where the specification has none.
            response["body"] = body or {}
        self._send({**response, "message": error} if error else response)

    def event(self, name: str, **body: object) -> None:
        self._send({"type": "event", "event": name, **({"body": body} if body else {})})

    def _send(self, message: Message) -> None:
        self._sent += 1
        data = json.dumps({"seq": self._sent, **message}).encode()
        self._outgoing.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
        self._outgoing.flush()


def _parse(data: bytes) -> Message:
    # While Nix code runs, Python's recursion limit is too high to protect the C stack.
    if data.count(b"[") + data.count(b"{") > _MOST_BRACKETS:
        raise RequestError("malformed message: it has too many parts")
    try:
        message = json.loads(data)
    except (ValueError, RecursionError) as fault:
        raise RequestError(f"malformed message: {fault}") from None
    if not isinstance(message, dict):
        raise RequestError("malformed message: it is no JSON object")
    return message


def field(arguments: object, name: str, kind: type, default: Any = ...) -> Any:
    """Return one argument of a request, which is required unless it has a `default`."""
    value = arguments.get(name) if isinstance(arguments, dict) else None
    if value is None and default is not ...:
        return default
    if type(value) is not kind:
        words = {str: "a string", int: "an integer", bool: "a Boolean", list: "a list"}
        raise RequestError(f"the argument '{name}' must be {words.get(kind, 'an object')}")
    return value
