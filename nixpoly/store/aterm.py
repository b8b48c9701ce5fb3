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
_UNESCAPED = {"n": "\n", "r": "\r", "t": "\t"}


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

    Raises ValueError if the text is not a term.
    """
    import re

    token = re.compile(r'"([^"\\]*+(?:\\.[^"\\]*+)*+)"|[][(),]', re.DOTALL)
    escaped = re.compile(r"\\(.)", re.DOTALL)
    open_lists: list[list[Any]] = [[]]
    position = text.index("(")
    while match := token.match(text, position):
        position = match.end()
        if (string := match[1]) is not None:
            open_lists[-1].append(escaped.sub(lambda m: _UNESCAPED.get(m[1], m[1]), string))
        elif match[0] in "[(":
            open_lists.append([])
        elif match[0] != ",":
            finished = open_lists.pop()
            if len(open_lists) == 1:
                return finished
            open_lists[-1].append(finished)
    raise ValueError("not a term")
