"""Words a syntax error as Nix does, and names the cause when an editor or a merge is to blame."""

from __future__ import annotations

from itertools import chain

from nixpoly.generated import tokens
from nixpoly.runtime.errors import ParseError
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.text import from_host
from nixpoly.syntax.operators import PIPES
from nixpoly.syntax.scanner import scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.settings import Settings
    from nixpoly.syntax.scanner import Token

_MOST_EXPECTED = 4  # A longer list is left out.

_NAMES = {
    tokens.EOF: "end of file",
    tokens.NUL: "end of file",
    tokens.INVALID: "invalid token",
    tokens.ID: "identifier",
    tokens.PARAMETER: "identifier",
    tokens.INT: "integer",
    tokens.FLOAT: "floating-point literal",
    tokens.URI: "URI",
    tokens.PATH: "path",
    tokens.PATH_DOLLAR_BRACE: "path",
    tokens.PATH_TEXT: "string",
    tokens.PATH_END: "end of path",
    tokens.SEARCH_PATH: from_host("'<…>' path"),
    tokens.INDENTED_OPEN: "start of an indented string",
    tokens.INDENTED_CLOSE: "end of an indented string",
    tokens.QUOTE: "'\"'",
    tokens.DOLLAR_BRACE: "'${'",
    tokens.PATTERN: "'{'",
    tokens.LAST_COMMA: "','",
    tokens.OLD_LET: "'let'",
}

_CURLY_QUOTE = "a curly quote; Nix strings take straight quotes (\" or '')"
_ODD_SPACE = "; replace it with an ordinary space"
# Characters that look like Nix and are not, in UTF-8 and in Windows-1252.
_LOOKALIKES = {
    **dict.fromkeys(map(from_host, "\u2018\u2019\u201a\u201c\u201d\u201e"), _CURLY_QUOTE),
    **dict.fromkeys("\x91\x92\x93\x94", _CURLY_QUOTE),
    **dict.fromkeys(map(from_host, "\u00a0\u2007\u202f"), "a no-break space" + _ODD_SPACE),
    "\xa0": "a no-break space" + _ODD_SPACE,
    **dict.fromkeys(map(from_host, "\u2002\u2003\u2009\u3000"), "a Unicode space" + _ODD_SPACE),
    **dict.fromkeys(
        map(from_host, "\u200b\u2060\ufeff"), "an invisible zero-width character; delete it"
    ),
    **dict.fromkeys(map(from_host, "\u2013\u2014\u2212"), "a typographic dash; Nix takes '-'"),
}
_CONFLICT_MARKERS = ("<<<<<<<", "=======", ">>>>>>>", "|||||||")


def syntax_error(
    source: Source, settings: Settings, token: Token, expected: tuple[int, ...]
) -> ParseError:
    """The error for a token that does not fit."""
    kind = token[0]
    position = Position(source, _offset(source.text, token))
    if kind == tokens.TRAILING_SLASH:
        return ParseError("path has a trailing slash", position)
    if kind in PIPES and "pipe-operators" not in settings.features:
        text = (
            "experimental Nix feature 'pipe-operators' is disabled; "
            "add '--extra-experimental-features pipe-operators' to enable it"
        )
        return ParseError(text, position)
    name = _name(kind)
    if name == "path" and source.text[token[1]] == "~":
        name = from_host("'~/…' path")
    text = f"syntax error, unexpected {name}"
    if expected == (tokens.ASSIGN,):  # The parser has only just left the attribute path.
        expected = (tokens.DOT, tokens.ASSIGN)
    names = sorted(dict.fromkeys(map(_name, expected)), key=lambda name: name[0] == "'")
    if 0 < len(names) <= _MOST_EXPECTED:
        text += ", expecting " + " or ".join(names)
    if cause := _cause(position):
        text += f"\n{cause}"
    error = ParseError(text, position)
    error._is_unexpected_token, error._is_incomplete = True, kind == tokens.EOF
    return error


def _name(kind: int) -> str:
    return _NAMES.get(kind) or f"'{tokens.SPELLINGS[kind]}'"


def _offset(text: str, token: Token) -> int:
    """Where Nix reports a token. It places those without text by the ones before them."""
    kind, start, end = token
    if kind == tokens.NUL:
        return end
    if kind == tokens.PATH_END or (kind == tokens.TRAILING_SLASH and start == len(text)):
        return _tokens_ending_at(text, start)[0][1]
    if kind == tokens.EOF:
        last = _tokens_ending_at(text, start)
        if last and last[-1][0] == tokens.PATH_END:
            return last[0][1]
    return start


def _tokens_ending_at(text: str, offset: int) -> list[Token]:
    found = []
    for token in chain.from_iterable(scan(text)):
        if token[0] == tokens.EOF or token[2] > offset:
            break
        if token[2] == offset:
            found.append(token)
    return found


def _cause(position: Position) -> str | None:
    source, offset = position.source, position.offset
    for character, cause in _LOOKALIKES.items():
        if source.text.startswith(character, offset):
            return f"this is {cause}"
    if (source.line_text(position.line) or "").startswith(_CONFLICT_MARKERS):
        return "this line is a merge-conflict marker; resolve the conflict first"
    # A string that a curly quote was meant to close runs on, and fails somewhere later.
    opener, closer = from_host("\u201c"), from_host("\u201d")
    for number in range(position.line, 0, -1):
        line = source.line_text(number) or ""
        tail = line.rpartition('"')[2]
        if line.count('"') % 2 and (tail.count(opener) + tail.count(closer)) % 2:
            return f"the string on line {number} may end in {_CURLY_QUOTE}"
    return None
