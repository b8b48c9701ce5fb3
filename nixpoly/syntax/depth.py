"""Measures how deep a syntax tree is, without recursion."""

from __future__ import annotations

from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node


def node_below(tree: Node, limit: int) -> Node | None:
    """A node that lies inside more than `limit` others, if there is one."""
    level = [tree]
    for _ in range(limit + 1):
        level = [child for node in level for child in _children(node) if isinstance(child, Node)]
        if not level:
            return None
    return level[0]


def _children(node: Node) -> list[Node | str | None]:
    match node:
        case nodes.Call():
            return [node.function, *node.arguments]
        case nodes.Select():
            return [node.subject, *node.path, node.default]
        case nodes.HasAttr():
            return [node.subject, *node.path]
        case nodes.Attrs():
            return [
                *[attr.value for attr in node.attrs.values()],
                *[part for attr in node.dynamic for part in (attr.name, attr.value)],
                *node.sources,
            ]
        case nodes.List():
            return [*node.items]
        case nodes.Interpolation():
            return [part for _, part in node.parts]
        case nodes.Lambda():
            return [*[formal.default for formal in node.formals or ()], node.body]
        case nodes.Let():
            return [*_children(node.bindings), node.body]
        case nodes.With():
            return [node.subject, node.body]
        case nodes.If():
            return [node.condition, node.then, node.otherwise]
        case nodes.Assert():
            return [node.condition, node.body]
        case nodes.Not():
            return [node.operand]
        case nodes.Binary() | nodes.Plus():
            return [node.left, node.right]
    return []
