"""The head of a reply, written anew in a form that `http.client` cannot misread.

That module drops all fields after one whose name it dislikes, keeps the spaces that end a value,
and takes a cut head or a bad length for a reply that ends with the connection. Each of those
would give wrong bytes. It also takes interim replies, "100 Continue" aside, for final.
"""

from __future__ import annotations

import re
from http.client import IncompleteRead

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO

_MOST_BYTES = 300 << 10  # As in curl.
_INTERIM = re.compile(rb"\S+ +1(?!01)[0-9][0-9]\b")
_NAME = re.compile(rb"[-!#$%&'*+.^_`|~0-9a-z]+")
_LENGTH = re.compile(rb"[0-9]{1,18}")
_CONTROLS = bytes.maketrans(b"\0\r", b"  ")


def read_head(stream: BinaryIO) -> bytes:
    """Read up to the final reply's body. Raises ValueError for a head that is malformed."""
    lines = _lines(stream)
    while True:
        status = next(lines)
        if not status.startswith(b"HTTP/"):
            raise ValueError("the server's reply is not HTTP")
        fields = _fields(lines)
        if not _INTERIM.match(status):
            break
    _settle_framing(fields)
    if b"location" in fields:  # It may hold commas, so two cannot be joined.
        del fields[b"location"][1:]
    written = [name + b": " + b", ".join(values) for name, values in fields.items()]
    return b"\r\n".join([status, *written, b"", b""])


def _lines(stream: BinaryIO) -> Iterator[bytes]:
    left = _MOST_BYTES
    while (line := stream.readline(left)).endswith(b"\n"):
        left -= len(line)
        yield line.translate(_CONTROLS).rstrip(b" \t\n")
    if len(line) == left:
        raise ValueError("the reply's headers are too long")
    raise IncompleteRead(line)


def _fields(lines: Iterator[bytes]) -> dict[bytes, list[bytes]]:
    fields: dict[bytes, list[bytes]] = {}
    values: list[bytes] = []
    while line := next(lines):
        name, colon, value = line.partition(b":")
        if values and line[0] in b" \t":
            values[-1] = (values[-1] + b" " + line.lstrip(b" \t")).lstrip(b" ")
        elif colon:
            values = fields.setdefault(name.lower(), [])
            values.append(value.lstrip(b" \t"))
        else:
            raise ValueError("the reply has a header without a colon")
    return {name: values for name, values in fields.items() if _NAME.fullmatch(name)}


def _settle_framing(fields: dict[bytes, list[bytes]]) -> None:
    """Leave one way to find the body's end. A proxy may have repeated a field."""
    codings = _distinct(fields.pop(b"transfer-encoding", []))
    lengths = _distinct(fields.pop(b"content-length", []))
    if codings == [b"chunked"]:
        fields[b"transfer-encoding"] = codings
    elif codings not in ([], [b"identity"]):
        raise ValueError(f"unsupported transfer encoding {b', '.join(codings).decode('latin-1')!a}")
    elif len(lengths) == 1 and _LENGTH.fullmatch(lengths[0]):
        fields[b"content-length"] = lengths
    elif lengths:
        raise ValueError("the reply's Content-Length is invalid")


def _distinct(values: list[bytes]) -> list[bytes]:
    members = [member.strip(b" \t").lower() for value in values for member in value.split(b",")]
    return list(dict.fromkeys(members))
