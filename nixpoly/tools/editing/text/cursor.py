"""Works out what is being typed at a cursor, and suggests what the text alone can."""

from __future__ import annotations

import re

from nixpoly.builtins.registry import all_builtins, global_names
from nixpoly.compiler.analysis.names import Global
from nixpoly.generated import tokens
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.values.literals import show_name
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node, Var
from nixpoly.tools.editing.findings import Suggestion
from nixpoly.tools.editing.text.document import Document, Name, variables_of
from nixpoly.tools.editing.text.recording import Assignment
from nixpoly.tools.repl.documentation import document_builtin

_FILLER = "x__x"  # It stands at the cursor, so that there is a name even before one is typed.
_WORD_END = re.compile(r"[A-Za-z_][A-Za-z0-9_'-]*\Z")
_KEYWORDS = ("assert", "else", "if", "in", "inherit", "let", "rec", "then", "with")
_LONGEST_WORD = 200


class Cursor:
    """`document` has the filler in it. `span` is the text to replace, in the real document.

    `name` is what is being typed, unless that is a string. `value_of` is the assignment whose whole
    value it is, or one of whose list's elements.
    """

    def __init__(self, source: Source, offset: int, settings: Settings) -> None:
        text = source.text[:offset] + _FILLER + source.text[offset:]
        self.document = document = Document(Source(text, source.name, source.folder), settings)
        word = _WORD_END.search(source.text, max(offset - _LONGEST_WORD, 0), offset)
        self.span = word.start() if word else offset, offset
        self.name = document.name_at(offset)
        token = document.token_around(offset)
        self.is_in_string = token is not None and token[0] == tokens.TEXT
        if token is not None and self.is_in_string:
            self.span = token[1], offset
        start = self.span[0] - self.is_in_string
        self.prefix = source.text[slice(*self.span)]
        self.word = self.name.text.replace(_FILLER, "") if self.name else ""  # As the text has it.
        self.value_of: Assignment | None = None
        for each in document.recorded.assignments if token is not None else ():
            if start in _starts_of_values(each.value):
                self.value_of = each

    @property
    def awaiting_literal(self) -> Assignment | None:
        """Return `value_of`, unless a name has been begun there, which rules out a literal."""
        return self.value_of if self.is_in_string or not self.prefix else None


def _starts_of_values(value: Node) -> list[int]:
    """Return where a name or a literal stands for a value, also in a list, `if` or `mkIf`."""
    pending, starts = [value], []
    for node in pending:
        if type(node) is nodes.List:
            pending += node.items
        elif type(node) is nodes.If:
            pending += node.then, node.otherwise
        elif type(node) is nodes.Call:
            path = getattr(node.function, "path", None) or [getattr(node.function, "name", "")]
            pending += node.arguments[-1:] if str(path[-1]).startswith("mk") else []
        elif type(node) in (Var, nodes.Literal):
            starts.append(node.offset)
    return starts


def is_builtins(node: Node) -> bool:
    target = node.target if type(node) is Var else None
    return type(target) is Global and target.name == "builtins"


def _subject_of(name: Name) -> Node | None:
    subject = name.selection.subject if name.selection is not None and name.step == 0 else None
    return subject.source if type(subject) is nodes.InheritSource else subject


def selects_builtin(name: Name) -> bool:
    return (subject := _subject_of(name)) is not None and is_builtins(subject)


def builtin_manual(name: Name) -> str | None:
    """Return the documentation of the builtin that a name stands for, as Markdown."""
    target = None if name.variable is None else name.variable.target
    wanted = target.name if type(target) is Global else name.text if selects_builtin(name) else ""
    return _manual(wanted) or None


def _manual(name: str) -> str:
    if name not in all_builtins():
        return ""
    synopsis, _, rest = document_builtin(all_builtins()[name]).partition("\n\n")
    return f"```nix\n{synopsis}\n```\n\n{rest}"


def withs_around(document: Document, node: Node) -> list[nodes.With]:
    return [each for each in document.binders_seen_from(node) if type(each) is nodes.With]


def suggestions(cursor: Cursor) -> list[Suggestion]:
    """Return the names in scope, or the members of `builtins`."""
    name = cursor.name
    if name is None:
        return []
    if selects_builtin(name):
        return [_builtin(each) for each in sorted(all_builtins())]
    if name.variable is None:
        return []
    found = [
        Suggestion(each, "Function" if type(binding.value) is nodes.Lambda else "Variable")
        for binder in cursor.document.binders_seen_from(name.variable)
        for each, binding in variables_of(binder).items()
        if show_name(each) == each and _FILLER not in each
    ]
    found += map(_builtin, global_names())
    if any(is_builtins(each.subject) for each in withs_around(cursor.document, name.variable)):
        found += map(_builtin, sorted(all_builtins()))
    return [*found, *[Suggestion(keyword, "Keyword") for keyword in _KEYWORDS]]


def _builtin(name: str) -> Suggestion:
    builtin = all_builtins().get(name)
    kind = "Function" if builtin is not None and builtin.value is not None else "Constant"
    return Suggestion(name, kind, "builtin", _manual(name))
