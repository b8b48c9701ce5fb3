"""Emits the counters of coverage (see `runtime.probes.counting`)."""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Constant
from nixpoly.compiler.analysis.points import Points, is_immediate
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.operands import LAZY, Operand
from nixpoly.compiler.roles import MAIN, PART
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node


class Counting:
    def __init__(self, body: Body, points: Points, role: str) -> None:
        self._body = body
        self._points = points
        # The root of a part is counted by the function that the part belongs to.
        self._counted = body.root if role == PART else None
        body.need("counters", "counters", len(points.lines))
        if role == MAIN:
            body.need("points", "plain", (points.lines, points.functions, points.branches))

    def reach(self, node: Node) -> None:
        if node is not self._counted:
            for point in self._points_of(node):
                self._body.write(f"counters.counts[{point}] += 1")

    def decided(self, node: Node) -> None:
        if node in self._points.decisions:
            self._body.write(f"counters.counts[{self._points.decisions[node]}] += 1")

    def member(self, node: Node, operand: Operand) -> Operand:
        points = self._points_of(node) if is_immediate(node) else ()
        if not points or node in self._points.alias_values:
            return operand
        if type(node) is nodes.Var and type(node.target) is not Constant:
            return Operand(f"counters.hand_on({points}, {operand.code})", LAZY)
        data = f"{operand.code}, counters.counts, {points[0]}"
        return Operand(f"make_thunk(count_literal, {data})", LAZY)

    def _points_of(self, node: Node) -> tuple[int, ...]:
        """Return a node's points, and those of the aliases through which its variable is found."""
        aliases, chain = self._points.aliases, [node]
        while type(node) is nodes.Var and type(node.target) is Binding and node.target in aliases:
            node = aliases[node.target]
            if node in chain:
                break
            chain.append(node)
        return tuple([point for each in chain for point in self._points.of_node.get(each, ())])
