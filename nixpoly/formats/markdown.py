"""Quotes text in Markdown, so that nothing in the text can end the quotation."""

from __future__ import annotations

import re


def as_code(text: str) -> str:
    ticks, space = _ticks(text, 1), " " * ("`" in text)
    return ticks + space + text.replace("\n", " ") + space + ticks


def as_block(text: str, language: str) -> str:
    fence = _ticks(text, 3)
    return f"{fence}{language}\n{text}\n{fence}"


def _ticks(text: str, least: int) -> str:
    """Return more backticks than any run of them in a text."""
    return "`" * max([least, *[len(run) + 1 for run in re.findall("`+", text)]])
