"""Converts between byte offsets and an editor's lines and columns, which both count from 0."""

from __future__ import annotations

from bisect import bisect_left

from nixpoly.runtime.positions import Position, Source
from nixpoly.tools.editing.findings import Span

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


class Shift:
    """Finds a span of one text in another, which differs from it in one stretch."""

    def __init__(self, old: str, new: str) -> None:
        most = min(len(old), len(new))
        self._start = bisect_left(range(most), True, key=lambda n: old[: n + 1] != new[: n + 1])
        rest = range(most - self._start)
        same = bisect_left(rest, True, key=lambda n: old[-n - 1 :] != new[-n - 1 :])
        self._end = len(old) - same
        self._growth = len(new) - len(old)

    def of(self, span: Span) -> Span | None:
        """Return None if the span reaches into that stretch."""
        start, end = span
        if end <= self._start:
            return span
        return (start + self._growth, end + self._growth) if start >= self._end else None
