"""Spreads compact JSON over lines. Reading it and writing it again would respell its numbers."""

from __future__ import annotations

import re

_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|\[\]|\{\}|[][{},:]')


def indented(compact: str) -> str:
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

    return _TOKEN.sub(spread, compact)
