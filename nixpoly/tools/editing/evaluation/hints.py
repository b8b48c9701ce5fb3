"""Finds the versions of the packages that a document names."""

from __future__ import annotations

from nixpoly.modules.attempts import text
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node, Select, Var
from nixpoly.tools.editing.evaluation.arguments import in_each_system
from nixpoly.tools.editing.evaluation.finding_systems import Systems
from nixpoly.tools.editing.evaluation.scopes import Scopes
from nixpoly.tools.editing.findings import Span
from nixpoly.tools.editing.text.document import Document

_MOST_NAMES = 500


def version_hints(systems: Systems, document: Document, span: Span) -> list[tuple[int, str]]:
    """Return the end of each name that is a package, with its version, or those of its hosts."""
    values = [each.value for each in document.recorded.assignments]
    values += [item for each in document.nodes if type(each) is nodes.List for item in each.items]
    ends = {node: end for node in values if (end := _end_of_name(document, node)) is not None}
    wanted = [node for node, end in ends.items() if span[0] <= end <= span[1]][:_MOST_NAMES]

    def versions(scopes: Scopes) -> list[str]:
        lazies = map(scopes.lazy, wanted)
        return [text(it, "version") if text(it, "type") == "derivation" else "" for it in lazies]

    by_system = [found for _, found in in_each_system(systems, document, versions)]
    labels = [", ".join(filter(None, dict.fromkeys(each))) for each in zip(*by_system, strict=True)]
    return sorted((ends[node], label) for node, label in zip(wanted, labels, strict=True) if label)


def _end_of_name(document: Document, node: Node) -> int | None:
    if type(node) is Var:
        return document.span_from(node.offset)[1]
    if type(node) is not Select or node.default is not None or not isinstance(node.path[-1], str):
        return None
    spans = document.spans_of(node.path)
    return spans[-1][1] if spans else None
