"""The structure of a document: its symbols, what can be folded, and the files that it names."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from nixpoly.generated import tokens
from nixpoly.runtime.values import canonical_from
from nixpoly.syntax import nodes
from nixpoly.tools.editing.findings import Span
from nixpoly.tools.editing.text.document import Document

_KINDS = {nodes.Lambda: "Function", nodes.Attrs: "Object", nodes.List: "Array"}
_OPENERS = (
    *(tokens.LBRACE, tokens.PATTERN, tokens.DOLLAR_BRACE, tokens.PATH_DOLLAR_BRACE),
    *(tokens.LPAREN, tokens.LBRACKET, tokens.INDENTED_OPEN, tokens.LET),
)
_CLOSERS = (tokens.RBRACE, tokens.RPAREN, tokens.RBRACKET, tokens.INDENTED_CLOSE, tokens.IN)
_COMMENTS = re.compile(r"/\*.*?\*/|#[^\r\n]*(?:\r?\n[ \t]*#[^\r\n]*)*", re.DOTALL)
_DEEPEST = 30  # Symbols below this are listed beside their parents, since clients recurse.


@dataclass
class Symbol:
    """`kind` is the name of one of the protocol's kinds."""

    name: str
    kind: str
    span: Span
    name_span: Span
    children: list[Symbol] = field(default_factory=list)


def symbols(document: Document) -> list[Symbol]:
    lets = {node.bindings for node in document.nodes if type(node) is nodes.Let}
    flat = []
    for each in document.recorded.assignments:
        equals = document.tokens[document.token_index(each.start)][2]
        name = document.text[each.start : max(each.value_start, equals)].rstrip("= \t\r\n")
        kind = _KINDS.get(type(each.value), "Variable" if each.owner in lets else "Field")
        name_span = each.start, min(each.start + len(name), each.end)
        flat.append(Symbol(name, kind, (each.start, each.end), name_span))
    for clause in document.recorded.inheritances:
        for span in map(document.span_from, clause.names):
            kind = "Variable" if clause.owner in lets else "Field"
            flat.append(Symbol(document.text[slice(*span)], kind, span, span))
    around = [Symbol("", "", (0, len(document.text) + 1), (0, 0))]
    for symbol in sorted(flat, key=lambda symbol: symbol.span[0]):
        while symbol.span[0] >= around[-1].span[1]:
            around.pop()
        if symbol.name.strip(" \t\r\n"):
            around[:_DEEPEST][-1].children.append(symbol)
            around.append(symbol)
    return around[0].children


def folds(document: Document) -> list[tuple[Span, bool]]:
    """Return each pair of brackets and each comment, and whether it is a comment."""
    found = []
    opened = []
    previous_end = 0
    for kind, start, end in document.tokens:
        if start - previous_end > 2:
            comments = _COMMENTS.finditer(document.text, previous_end, start)
            found += [(comment.span(), True) for comment in comments]
        if kind in _OPENERS:
            opened.append(start)
        elif kind in _CLOSERS and opened:
            found.append(((opened.pop(), start), False))
        previous_end = end
    return sorted(found)


def links(document: Document) -> list[tuple[Span, str]]:
    """Return each path that has no interpolation and no `~`, made absolute."""
    return [
        ((start, end), canonical_from(document.source.folder, document.text[start:end]))
        for (kind, start, end), following in zip(document.tokens, document.tokens[1:], strict=False)
        if kind == tokens.PATH and following[0] == tokens.PATH_END and document.text[start] != "~"
    ]
