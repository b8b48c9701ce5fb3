"""Tells which option an assignment would define, if its file is a module."""

from __future__ import annotations

from nixpoly.syntax import nodes
from nixpoly.tools.editing.text.document import Document
from nixpoly.tools.editing.text.recording import Assignment

_HOLD_MODULES = (["modules"], ["imports"])


def option_path(document: Document, assignment: Assignment, length: int) -> list[str] | None:
    """Return the option path of the first `length` steps of an assignment, or None if it has none.

    The paths of the assignments around it are joined. What stands between them, such as `mkIf` or
    a list, is passed over. A computed name becomes an empty one.
    """
    lets = {node.bindings for node in document.nodes if type(node) is nodes.Let}
    around = [
        each
        for each in document.recorded.assignments
        if each.value_start <= assignment.start < each.end and each is not assignment
    ]
    path = assignment.path[:length]
    is_inline = False
    for each in [assignment, *sorted(around, key=lambda each: -each.start)]:
        if each.owner in lets:
            return None
        if each is not assignment:
            if is_inline := each.path in _HOLD_MODULES and type(each.value) is not nodes.Attrs:
                break
            path = [*each.path, *path]
    if path[:1] == ["options"] or not (is_inline or _may_be_module(document)):
        return None
    return [step if isinstance(step, str) else "" for step in path[path[:1] == ["config"] :]]


def _may_be_module(document: Document) -> bool:
    """A module is given more arguments than it names, so its pattern must have an ellipsis."""
    node, takes_any = document.root, True
    while type(node) is nodes.Lambda:
        takes_any = node.ellipsis or node.formals is None
        node = node.body
    return takes_any and not document.source.name.endswith("/flake.nix")
