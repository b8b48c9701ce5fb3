"""The accumulators of a loop: the parameters that it needs in the end, unless it fails.

Each turn may wrap one in another thunk. `runtime.backlog` keeps that chain from growing long.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.demand import Demand
from nixpoly.compiler.analysis.names import Binding
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

_LARGEST_LOOP = 1500  # In nodes.


def accumulators(demand: Demand, loop: nodes.Lambda) -> dict[Binding, bool]:
    """Each with whether it is a *chain*: its next value always starts by forcing the last."""
    if loop.end - loop.first >= _LARGEST_LOOP:
        return {}
    callees = demand.callees
    parameters = callees.parameters(loop)
    assumed = needed_parameters(demand, loop)
    turns = [
        arguments
        for node in demand.names.nodes[loop.first : loop.end]
        if (arguments := callees.own_arguments(node, loop))
    ]
    strict = demand.strict_parameters(loop)
    return {
        binding: all(demand.first_forced(turn[index], loop)[:1] == [binding] for turn in turns)
        for index, binding in enumerate(parameters)
        if binding in assumed and index not in strict
    }


def needed_parameters(demand: Demand, function: nodes.Lambda) -> set[Binding]:
    """Those that a recursive function forces sooner or later, on every path that does not fail."""
    assumed = set(demand.callees.parameters(function))
    body = demand.callees.chain(function)[-1].body
    while not assumed <= (needed := _Needs(demand, function, assumed).of(body)):
        assumed = assumed & needed
    return assumed


class _Needs:
    """The variables that nodes force sooner or later, if the next turn forces those `assumed`."""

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
        """The operands that `node` is certain to evaluate."""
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
