"""Finds the base case of a recursive function, which its own calls can test for in advance."""

from __future__ import annotations

from nixpoly.compiler.analysis.callees import Callees
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

_SMALL_BASE_CASE = 12  # It counts the nodes of the condition and of the result, each on its own.

_BINDS_NOTHING = (
    *(nodes.Var, nodes.Literal, nodes.Plus, nodes.Not, nodes.Binary),
    *(nodes.Select, nodes.HasAttr, nodes.List),
)


def base_case(callees: Callees, function: nodes.Lambda) -> tuple[nodes.If, Node] | None:
    """Return the `if` that a function starts with and its branch that ends the recursion.

    Both must be small. A caller can then test for that case itself, which saves about half of all
    calls.
    """
    last = callees.chain(function)[-1]
    choice = last.body
    if last.formals is None and type(choice) is nodes.If and _is_small(callees, choice.condition):
        for branch in (choice.then, choice.otherwise):
            if _is_small(callees, branch):
                return choice, branch
    return None


def _is_small(callees: Callees, node: Node) -> bool:
    return node.end - node.first <= _SMALL_BASE_CASE and all(
        type(each) in _BINDS_NOTHING or callees.builtin_name(each)
        for each in callees.names.nodes[node.first : node.end]
    )
