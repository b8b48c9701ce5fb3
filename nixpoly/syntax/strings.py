"""The text of string literals: escapes, line endings and indentation."""

from __future__ import annotations

from nixpoly.syntax.nodes import Interpolation, Literal, Node

_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_NO_INDENTATION = 1_000_000  # What Nix strips when all lines are blank.


def unescape(text: str) -> str:
    """The value of text between double quotes. A bare CR or CRLF becomes LF."""
    pieces: list[str] = []
    start = 0
    while (backslash := text.find("\\", start)) >= 0:
        escaped = text[backslash + 1]
        pieces += (_unify_newlines(text[start:backslash]), _ESCAPES.get(escaped, escaped))
        start = backslash + 2
    return "".join(pieces) + _unify_newlines(text[start:])


def _unify_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def unescape_indented(escape: str) -> str:
    """The value of an INDENTED_ESCAPE token."""
    if escape == "'''":
        return "''"
    return _ESCAPES.get(escape[3], escape[3]) if len(escape) == 4 else escape[-1]


def dedent(offset: int, parts: list[tuple[int, str | Node, bool]]) -> Node:
    """An indented string. Each part has its offset, and says whether it is plain text."""
    outline = "".join([part if plain else "x" for _, part, plain in parts])  # type: ignore[misc]
    indentation = _NO_INDENTATION
    for line in outline.split("\n"):
        if content := line.lstrip(" "):
            indentation = min(indentation, len(line) - len(content))

    nodes: list[tuple[int, Node]] = []
    owed = indentation  # The spaces still to drop from the current line.
    for number, (start, part, _) in enumerate(parts, 1):
        if not isinstance(part, str):
            nodes.append((start, part))
            owed = 0
            continue
        # An escaped space or newline does not shape the indentation, yet is stripped like any.
        first, *others = part.split("\n")
        dropped = min(owed, len(first) - len(first.lstrip(" ")))
        lines = [first[dropped:], *[line[indentation:] for line in others]]
        if not others:
            owed = 0 if lines[0] else owed - dropped
        else:
            owed = 0 if lines[-1] else indentation - len(others[-1])
            if number == len(parts) and not lines[-1].strip(" "):
                lines[-1] = ""
        if text := "\n".join(lines):
            nodes.append((start, Literal(start, text)))

    if not nodes:
        return Literal(offset, "")
    only = nodes[0][1]
    if len(nodes) == 1 and type(only) is Literal and type(only.value) is str:
        return Literal(offset, only.value)
    return Interpolation(offset, nodes, False)
