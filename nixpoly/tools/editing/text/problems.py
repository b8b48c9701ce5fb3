"""The errors and the unused names of a document.

A binding or a formal whose name starts with `_` never counts as unused.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding
from nixpoly.runtime.errors import NixError
from nixpoly.syntax.nodes import Lambda, Let
from nixpoly.tools.editing.findings import HINT, WARNING, Problem
from nixpoly.tools.editing.text.document import Document


def problems(document: Document) -> list[Problem]:
    found = [_problem(document, error) for error in [*document.syntax_errors, *document.undefined]]
    if not document.syntax_errors:  # The only use of a name may be in the part that was skipped.
        unused = [each for each in document.variables() if not each.uses]
        found += filter(None, [_unused(document, each) for each in unused])
    return sorted(found, key=lambda problem: problem.span)


def with_suggestions(message: str, suggestions: tuple[str, ...] | list[str]) -> str:
    return f"{message}\nDid you mean {' or '.join(suggestions)}?" if suggestions else message


def _problem(document: Document, error: NixError) -> Problem:
    start = error._position.offset if error._position else 0
    message = with_suggestions(error._text, error._suggestions)
    return Problem(document.span_from(start), message, suggestions=error._suggestions)


def _unused(document: Document, binding: Binding) -> Problem | None:
    """A `rec` set's names, a plain parameter, and formals beside a used `@` all have a purpose."""
    home = document.nodes[binding.home]
    if type(home) is Lambda:
        whole = home.scope.argument
        if home.formals is None or (binding is not whole and whole.uses):
            return None
    elif type(home) is not Let:
        return None
    if binding.name.startswith("_"):
        return None
    span = document.span_from(document.definitions(binding)[0])
    severity = WARNING if type(home) is Let else HINT
    return Problem(span, f"'{binding.name}' is never used", severity, is_unused=True)
