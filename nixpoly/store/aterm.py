"""ATerm, the text of a `.drv` file: strings in nested lists and tuples.

Writing is a hot path. Nix strings hold no character above U+00FF, so higher ones can mark the
joints of a list, and the whole list is escaped at once.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from typing import Any

GAP = "\u0100"
"""A value to be filled in later: `write_pairs` leaves it as it is."""
_NEXT_STRING, _NEXT_PAIR = "\u0101", "\u0102"
_BACKSLASH, _QUOTE = "\u0103", "\u0104"
_BRACKETS = {ord("("): "[", ord(")"): "]"}


def escape(text: str) -> str:
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    return text.replace("\n", "\\n").replace("\r", "\\r").replace("\t", "\\t")


def write_names(names: Iterable[str]) -> str:
    """A sorted list of store paths or outputs, which need no escapes."""
    joined = '","'.join(sorted(names))
    return f'["{joined}"]' if joined else "[]"


def write_strings(strings: list[str]) -> str:
    if not strings:
        return "[]"
    return '["' + escape(_NEXT_STRING.join(strings)).replace(_NEXT_STRING, '","') + '"]'


def write_pairs(pairs: Mapping[str, str]) -> str:
    """A sorted list of names and values. There is at least one."""
    text = escape(_NEXT_PAIR.join([f"{name}{_NEXT_STRING}{pairs[name]}" for name in sorted(pairs)]))
    return '[("' + text.replace(_NEXT_STRING, '","').replace(_NEXT_PAIR, '"),("') + '")]'


def parse(text: str) -> list[Any]:
    """The arguments of the outermost constructor, with lists for tuples too.

    Raises ValueError if the text is not a term. With brackets for its parentheses, a term is JSON.
    """
    import json
    import re

    marked = text[text.index("(") :].replace("\\\\", _BACKSLASH).replace('\\"', _QUOTE)
    pieces = re.sub(r"\\(?![nrt])", "", marked).split('"')
    pieces[::2] = _NEXT_STRING.join(pieces[::2]).translate(_BRACKETS).split(_NEXT_STRING)
    plain = '"'.join(pieces).replace(_BACKSLASH, "\\\\").replace(_QUOTE, '\\"')
    try:
        term: list[Any] = json.JSONDecoder(strict=False).raw_decode(plain)[0]
    except RecursionError:
        raise ValueError("not a term") from None
    return term
