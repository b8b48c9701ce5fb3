"""Converts between byte offsets and an editor's lines and columns, which both count from 0."""

from __future__ import annotations

from nixpoly.runtime.positions import Position, Source

_UNITS = {"utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def to_buffer(text: str) -> str:
    """Return an editor's text as a byte string. A lone surrogate keeps its place."""
    return text.encode("utf-8", "surrogatepass").decode("latin-1")


def from_buffer(string: str) -> str:
    data = string.encode("latin-1")
    try:
        return data.decode("utf-8", "surrogatepass")
    except UnicodeDecodeError:
        return data.decode("utf-8", "replace")


def width(string: str, encoding: str) -> int:
    """Return the length of a byte string in the units of a position encoding."""
    if encoding not in _UNITS or string.isascii():
        return len(string)
    codec, size = _UNITS[encoding]
    return len(from_buffer(string).encode(codec, "surrogatepass")) // size


def line_and_column(source: Source, offset: int, encoding: str) -> tuple[int, int]:
    line = Position(source, offset).line - 1
    return line, width(source.text[source.line_starts()[line] : offset], encoding)


def offset_at(source: Source, line: int, column: int, encoding: str) -> int:
    """A place beyond the end of a line or the text means that end, and none splits a character."""
    text = source.line_text(line + 1)
    if text is None:
        return len(source.text)
    start = source.line_starts()[line]
    if text.isascii():
        return start + min(column, len(text))
    for character in map(to_buffer, from_buffer(text)):
        column -= width(character, encoding)
        if column < 0:
            break
        start += len(character)
    return start
