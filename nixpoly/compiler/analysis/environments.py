"""For a debugger, each scope gets a hidden variable, which holds all of its visible ones.

Every closure captures the innermost, and so keeps all that is in scope, whether it uses it or not.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.callees import Callees
from nixpoly.compiler.analysis.captures import Captures
from nixpoly.compiler.analysis.names import Binding
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node


class Environments(Captures):
    """`own` has the hidden variable of each node that binds names."""

    def __init__(self, callees: Callees) -> None:
        super().__init__(callees)
        self.own: dict[Node, Binding] = {}
        self._around: list[Binding | None] = [None] * len(self.names.nodes)
        for node in self.names.nodes:  # Outer ones come first.
            is_recursive = type(node) is nodes.Attrs and node.recursive
            if is_recursive or type(node) in (nodes.Lambda, nodes.Let, nodes.With):
                start = node.body.first if type(node) is nodes.With else node.first + 1
                self.own[node] = self.names.bind("environment", node.first)
                self._around[start : node.end] = [self.own[node]] * (node.end - start)
            if type(node) is nodes.Lambda:
                for binding in node.scope.names.values():
                    binding.uses += 1  # Otherwise an unused default would be left out.

    def around(self, node: Node) -> Binding | None:
        return self._around[node.first]

    def free(self, node: Node) -> list[Binding]:
        around = self.around(node)
        return [*super().free(node), around] if around else super().free(node)
