"""Recognises the simple expressions that need no compiled function of their own."""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Resolution
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

_SMALL_LITERAL = 6


def is_small_literal(node: Node) -> bool:
    """Tell whether a node is a set or a list that is cheaper to make than to delay."""
    if type(node) is nodes.Attrs:
        return not node.recursive and not node.dynamic and len(node.attrs) <= _SMALL_LITERAL
    return type(node) is nodes.List and len(node.items) <= _SMALL_LITERAL


def selected_variable(names: Resolution, node: Node) -> Binding | None:
    """Return the variable, if a node does nothing but select fixed names from one."""
    if type(node) is not nodes.Select or node.end - node.first != 2 or not names.options.rewrites:
        return None
    target = getattr(node.subject, "target", None)
    return target if type(target) is Binding and target.static is None else None


def inherited_from(names: Resolution, node: Node | None) -> Binding | None:
    """Return the hidden variable that holds `e`, if a node comes from `inherit (e) name;`."""
    if type(node) is not nodes.Select or type(node.subject) is not nodes.InheritSource:
        return None
    return selected_variable(names, node)
