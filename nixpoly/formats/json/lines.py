"""Lays JSON out in lines: a whole record on one, or a document on many."""

from __future__ import annotations

from nixpoly.runtime.text import from_host

_TOKEN = r'"[^"\\]*(?:\\.[^"\\]*)*"|\[\]|\{\}|[][{},:]'


def json_line(data: object) -> str:
    """Return a byte string that ends in a newline. The text in `data` is Python's own."""
    import json

    return from_host(json.dumps(data, ensure_ascii=False, separators=(",", ":"))) + "\n"


def indented(compact: str) -> str:
    """Spread compact JSON out. Reading it and writing it again would respell its numbers."""
    import re

    depth = 0

    def spread(match: re.Match[str]) -> str:
        nonlocal depth
        token = match[0]
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token in ("[", "{", ","):
            return f"{token}\n{'  ' * depth}"
        if token in ("]", "}"):
            return f"\n{'  ' * depth}{token}"
        return ": " if token == ":" else token

    return re.sub(_TOKEN, spread, compact)
