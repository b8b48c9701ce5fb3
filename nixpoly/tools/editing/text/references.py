"""Where a variable is bound and used, and how to rename it without changing any value."""

from __future__ import annotations

from bisect import bisect_left

from nixpoly.compiler.analysis.names import Binding, variable_of
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values.literals import show_name
from nixpoly.syntax.nodes import Attrs, Lambda, Var
from nixpoly.syntax.scanner import scan
from nixpoly.tools.editing.findings import Edit, Span
from nixpoly.tools.editing.text.document import Document, Name, variables_of
from nixpoly.tools.editing.text.recording import Inheritance


def binding_of(name: Name | None) -> Binding | None:
    """Return the variable that a name binds, or else the one that it reads."""
    if name is None:
        return None
    return name.defined or (None if name.variable is None else variable_of(name.variable))


def definitions(document: Document, binding: Binding) -> list[Span]:
    return [document.span_from(start) for start in document.definitions(binding)]


def references(document: Document, name: Name, with_definitions: bool) -> list[Span]:
    """For a name from a `with` or a builtin, return the others that must mean the same."""
    if (binding := binding_of(name)) is not None:
        uses = document.uses(binding)
    elif (variable := name.variable) is not None:
        alike = [each for each in document.nodes if type(each) is Var and each.name == name.text]
        uses = [each for each in alike if each.target == variable.target]
    else:
        return []
    spans = {document.span_from(each.offset) for each in uses}
    return sorted(
        {*spans, *(definitions(document, binding) if binding and with_definitions else ())}
    )


def renamable(document: Document, name: Name | None) -> Binding:
    """Return the variable that a name stands for, or say why it cannot be renamed."""
    binding = binding_of(name)
    if name is None or binding is None:
        raise NixError("only a variable that this file binds can be renamed")
    if document.syntax_errors:
        raise NixError("mend the syntax errors first, since they may hide uses of the name")
    home = document.nodes[binding.home]
    if type(home) is Attrs:
        raise NixError(f"'{binding.name}' is also an attribute of its set, which others may read")
    if type(home) is Lambda and binding is not home.scope.argument:
        raise NixError(f"'{binding.name}' is also the name by which callers pass the argument")
    starts = [*document.definitions(binding), *[use.offset for use in document.uses(binding)]]
    if any(document.text[slice(*document.span_from(n))].strip('"') != binding.name for n in starts):
        raise NixError(f"'{binding.name}' is spelt in a way that cannot be renamed")
    if binding.name.startswith("__"):
        raise NixError(f"operators may use '{binding.name}' without naming it")
    return binding


def rename(document: Document, name: Name | None, new: str) -> list[Edit]:
    binding = renamable(document, name)
    old = binding.name
    if show_name(new) != new or new in ("or", "__curPos") or not new:
        raise NixError(f"'{new}' cannot be the name of a variable")
    if new == old:
        return []
    _check_capture(document, binding, new)
    inherited = {start: each for each in document.recorded.inheritances for start in each.names}
    edits = []
    for use in document.uses(binding):
        clause = inherited.get(use.offset)
        edits += _replace(document, use.offset, new, clause, f"{show_name(old)} = {new};")
    for start in document.definitions(binding):
        clause, value = inherited.get(start), show_name(old)
        if clause is not None and clause.source is not None:
            if any(
                clause.source[0] <= use.offset < clause.source[1] for use in document.uses(binding)
            ):
                raise NixError(f"'{old}' is inherited from an expression that uses it")
            source = document.text[slice(*clause.source)]
            value = f"{source if show_name(source) == source else f'({source})'}.{value}"
        edits += _replace(document, start, new, clause, f"{new} = {value};")
    edits.sort(key=lambda edit: edit.span)
    _check_tokens(document.text, edits, new)
    return edits


def _check_tokens(text: str, edits: list[Edit], new: str) -> None:
    """A new name may melt into its neighbours: `_x:x` is a function, but `x:x` is a URI."""
    edited, done, wanted = "", 0, set()
    for edit in edits:
        edited += text[done : edit.span[0]]
        if edit.text == new:
            wanted.add((len(edited), len(edited) + len(new)))
        edited, done = edited + edit.text, edit.span[1]
    found = {token[1:] for batch in scan(edited + text[done:]) for token in batch}
    if not wanted <= found:
        raise NixError(f"'{new}' would run into the text beside it; put a space there first")


def _check_capture(document: Document, binding: Binding, new: str) -> None:
    home = document.nodes[binding.home]
    if new in variables_of(home):
        raise NixError(f"'{new}' is already bound in the same place")
    uses = [use.first for use in document.uses(binding)]
    for node in dict.fromkeys(document.nodes[home.first : home.end]):
        is_hiding = node.first > home.first and new in variables_of(node)
        if is_hiding and bisect_left(uses, node.first) < bisect_left(uses, node.end):
            raise NixError(f"another '{new}' would hide this one where it is used")
        if type(node) is Var and node.name == new:
            target = variable_of(node)
            if target is None or target.home < home.first:
                raise NixError(f"this would hide another '{new}' that is used in its scope")


def _replace(
    document: Document, start: int, new: str, clause: Inheritance | None, binding: str
) -> list[Edit]:
    """Replace a name. One in an `inherit` leaves that clause, for a `binding` of its own."""
    span = document.span_from(start)
    if clause is None:
        return [Edit(span, new)]
    if len(clause.names) == 1:
        return [Edit((clause.start, clause.end), binding)]
    previous_end = document.tokens[document.token_index(start) - 1][2]
    if not document.text[previous_end:start].strip(" \t\r\n"):
        span = previous_end, span[1]
    return [
        Edit(span, " " * (document.text[span[1]] == '"')),
        Edit((clause.end, clause.end), f" {binding}"),
    ]
