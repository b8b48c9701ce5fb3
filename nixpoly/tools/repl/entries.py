"""Tells what an entry is (a command, bindings or an expression), and whether more must come."""

from __future__ import annotations

import re

from nixpoly.runtime.errors import LimitError, ParseError
from nixpoly.runtime.positions import Source
from nixpoly.syntax import nodes
from nixpoly.syntax.parser import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.settings import Settings

IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_'-]*"
NAME = rf'(?:{IDENTIFIER}|"(?:[^"\\$]|\\.)*")'
BLANKS = " \t\r\n"

_COMMENTS = r"(?:[ \t\r\n]|#[^\n]*|/\*.*?\*/)*+"
_NOTHING = re.compile(_COMMENTS, re.DOTALL)
_BINDINGS = re.compile(
    rf"{_COMMENTS}(?:inherit(?![\w'-])|{NAME}(?:\s*\.\s*{NAME})*\s*=(?!=))", re.ASCII | re.DOTALL
)
_SELECTION = re.compile(rf"(.+)\.\s*{NAME}", re.DOTALL)
_COMMAND = re.compile(r"(:\S*)\s*(.*)", re.ASCII | re.DOTALL)
_TAKE_EXPRESSIONS = (":a", ":add", ":p", ":print", ":t", ":type", ":doc")


def split_command(entry: str) -> tuple[str, str]:
    """Split an entry into its command, which is empty if it has none, and the rest."""
    entry = entry.strip(BLANKS)
    match = _COMMAND.fullmatch(entry)
    return (match[1], match[2]) if match else ("", entry)


def is_blank(text: str) -> bool:
    return _NOTHING.fullmatch(text) is not None


def is_bindings(text: str) -> bool:
    return _BINDINGS.match(text) is not None


def as_set(bindings: str, settings: Settings) -> str:
    """Return the source of a set with these bindings. The last semicolon may have been left out."""
    gap = "\n" if "#" in bindings else " "
    closed = f"{{ {bindings}{gap}}}"
    return f"{{ {bindings}{gap.strip(' ')}; }}" if _syntax_error(closed, settings) else closed


def split_selection(text: str, settings: Settings) -> tuple[str, str] | None:
    """If a valid expression selects an attribute, return the text of its set and the name."""
    match = _SELECTION.fullmatch(text)
    tree = parse(Source(text), settings, lambda text, position: None)
    if match is None or type(tree) is not nodes.Select or tree.default is not None:
        return None
    name = tree.path[-1]
    return (match[1], name) if isinstance(name, str) else None


def is_complete(entry: str, settings: Settings) -> bool:
    """Return false if the entry is not valid yet, but more text could make it so."""
    command, text = split_command(entry)
    if is_blank(text) or (command and command not in _TAKE_EXPRESSIONS):
        return True
    if not command and is_bindings(text):
        if not _syntax_error(as_set(text, settings), settings):
            return True
        text = "{ " + text
    error = _syntax_error(text, settings)
    return not (isinstance(error, ParseError) and error._is_incomplete)


def _syntax_error(text: str, settings: Settings) -> Exception | None:
    """Return what kept the parser from reading the whole text, if anything did."""
    try:
        parse(Source(text), settings, lambda text, position: None)
    except ParseError as error:
        return error if error._is_unexpected_token else None
    except (LimitError, RecursionError) as error:  # Evaluating the entry will report it properly.
        return error
    return None
