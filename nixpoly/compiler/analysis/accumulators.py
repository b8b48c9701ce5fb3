"""Finds a loop's *accumulators*: the parameters that it forces in the end, unless it fails.

Each iteration may wrap one in another thunk. `runtime.evaluation.accumulators` keeps that chain
short.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.demand import Demand
from nixpoly.compiler.analysis.names import Binding
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

_LARGEST_LOOP = 1500  # This counts nodes.


def accumulators(demand: Demand, loop: nodes.Lambda) -> dict[Binding, bool]:
    """Return each accumulator, and whether its next value always starts by forcing the last."""
    if loop.end - loop.first >= _LARGEST_LOOP:
        return {}
    callees = demand.callees
    parameters = callees.parameters(loop)
    assumed = _needed_parameters(demand, loop)
    iterations = [
        arguments
        for node in demand.names.nodes[loop.first : loop.end]
        if (arguments := callees.own_arguments(node, loop))
    ]
    strict = demand.strict_parameters(loop)
    return {
        binding: all(demand.first_forced(each[index], loop)[:1] == [binding] for each in iterations)
        for index, binding in enumerate(parameters)
        if binding in assumed and index not in strict
    }


def _needed_parameters(demand: Demand, function: nodes.Lambda) -> set[Binding]:
    """Return the parameters that a recursive function forces on every path that does not fail."""
    assumed = set(demand.callees.parameters(function))
    body = demand.callees.chain(function)[-1].body
    while not assumed <= (needed := _Needs(demand, function, assumed).of(body)):
        assumed = assumed & needed
    return assumed


class _Needs:
    """Finds the variables that a node forces, if the next iteration forces those `assumed`."""

    def __init__(self, demand: Demand, loop: nodes.Lambda, assumed: set[Binding]) -> None:
        self.demand = demand
        self.callees = demand.callees
        self.loop = loop
        self.assumed = assumed
        self.seen: dict[Node, set[Binding]] = {}

    def of(self, node: Node) -> set[Binding]:
        if node not in self.seen:
            needed = self.seen[node] = set()
            if type(node) is nodes.Var and type(node.target) is Binding:
                needed.add(node.target)
            elif type(node) is nodes.If:
                needed |= self.of(node.then) & self.of(node.otherwise)
            elif self.callees.builtin_name(node) in ("throw", "abort"):
                needed |= self.assumed
            for operand in self._operands(node):
                needed |= self.of(operand)
        return self.seen[node]

    def _operands(self, node: Node) -> list[Node]:
        """Return the operands that `node` is certain to evaluate."""
        if type(node) is nodes.Var and type(binding := node.target) is Binding:
            return [binding.value] if binding.home > self.loop.first and binding.value else []
        if type(node) is nodes.Plus or (type(node) is nodes.Binary and node.operator == "//"):
            return [node.left, node.right]
        if type(node) is nodes.Assert:
            return [node.condition, node.body]
        if type(node) is nodes.Interpolation:
            return [part for _, part in node.parts]
        if arguments := self.callees.own_arguments(node, self.loop):
            pairs = zip(self.callees.parameters(self.loop), arguments, strict=True)
            return [argument for parameter, argument in pairs if parameter in self.assumed]
        return self.demand.first_operands(node)
