"""The edits that mend a misspelt name, or take out one that is never used."""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding
from nixpoly.generated import tokens
from nixpoly.runtime.values.literals import show_name
from nixpoly.syntax.nodes import Lambda, Let
from nixpoly.tools.editing.findings import Edit, Fix, Problem, Span
from nixpoly.tools.editing.text.document import Document

_BLANK = " \t"


def fixes(document: Document, problem: Problem) -> list[Fix]:
    name = document.name_at(problem.span[0])
    if name is None or name.span != problem.span:
        return []
    if problem.is_unused and name.defined is not None:
        spans = _binding_spans(document, name.defined)
        edits = [Edit(_with_blanks(document.text, span), "") for span in spans]
        return [Fix(f"Remove the unused '{name.text}'", edits)] if edits else []
    # A quoted name would be a string in the place of a variable.
    usable = [each for each in problem.suggestions if not name.variable or show_name(each) == each]
    return [Fix(f"Change to '{each}'", [Edit(name.span, show_name(each))]) for each in usable]


def _binding_spans(document: Document, binding: Binding) -> list[Span]:
    """Return all the text that binds a variable, or nothing if a caller may depend on it."""
    home, starts = document.nodes[binding.home], set(document.definitions(binding))
    if type(home) is Let:
        recorded = document.recorded
        spans = [(each.start, each.end) for each in recorded.assignments if each.start in starts]
        for clause in recorded.inheritances:
            for start in starts.intersection(clause.names):
                is_alone = len(clause.names) == 1
                spans.append((clause.start, clause.end) if is_alone else document.span_from(start))
        return spans
    assert type(home) is Lambda
    index = document.token_index(start := min(starts))
    if binding is home.scope.argument:  # It is the name before or after an `@`.
        first = index - (document.tokens[index - 1][0] == tokens.AT)
        return [(document.tokens[first][1], document.tokens[first + 1][2])]
    if not home.ellipsis:
        return []
    default = next(each.default for each in home.formals or () if each.name == binding.name)
    end = document.recorded.spans[default][1] if default else document.tokens[index][2]
    return [(start, document.tokens[document.token_index(end)][2])]  # That token is a comma.


def _with_blanks(text: str, span: Span) -> Span:
    """Widen a span to its whole lines if it is alone on them, or else by the blanks on one side."""
    start, end = span
    while start > 0 and text[start - 1] in _BLANK:
        start -= 1
    while end < len(text) and text[end] in _BLANK:
        end += 1
    if text[start - 1 : start] in ("", "\n") and text.startswith(("\n", "\r\n"), end):
        return start, text.index("\n", end) + 1
    if end > span[1] and start < span[0] and text[end : end + 1] not in ("", "\r", "\n"):
        return span[0], end
    return (start, end) if text[end : end + 1] in ";\r\n" else span
