"""Demand analysis: what an expression is certain to force first.

Nix shows the order of evaluation, through traces and through which of two errors comes first. So
an argument is evaluated before the call only if the callee would force it *first*, with nothing
in between that could fail. `arithmetic` covers the arguments that cannot fail at all.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.captures import Captures
from nixpoly.compiler.analysis.names import Binding, Constant
from nixpoly.runtime.operations.signatures import UNFORCED
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

_MAX_STEPS = 40  # One question is followed through no more `let`s and calls than this.


class Demand:
    def __init__(self, captures: Captures) -> None:
        self.captures = captures
        self.callees = captures.callees
        self.names = captures.names
        self._strict: dict[int, list[int]] = {}

    def is_acyclic(self, binding: Binding) -> bool:
        """Tell whether a `let` binding certainly cannot need itself."""
        if binding.acyclic is None:
            binding.acyclic = False
            for other in self.captures.free(binding.value) if binding.value else ():
                if other.home == binding.home and not self.is_acyclic(other):
                    return False
            binding.acyclic = binding.value is not None
        return binding.acyclic

    def strict_parameters(self, node: nodes.Lambda) -> list[int]:
        """Return the indices of the parameters that a function forces first, in that order."""
        if node.first not in self._strict:
            self._strict[node.first] = strict = []  # Recursive calls find none.
            chain = self.callees.chain(node)
            parameters = [link.scope.argument for link in chain]
            has_pattern = chain[-1].formals is not None
            forced = parameters[-1:] if has_pattern else self.first_forced(chain[-1].body, node)
            for binding in dict.fromkeys(forced):
                if binding not in parameters:
                    break
                strict.append(parameters.index(binding))
        return self._strict[node.first]

    def first_forced(self, node: Node, function: nodes.Lambda) -> list[Binding]:
        """Return the variables that a part of a function starts by forcing, in that order."""
        forced: list[Binding] = []
        self._first_forced(node, function.first, forced, _MAX_STEPS)
        return forced

    def _first_forced(self, node: Node, home: int, forced: list[Binding], steps: int) -> bool:
        """Add the variables that `node` starts by forcing. Return whether it does nothing else."""
        if not steps:
            return False
        if type(self.names.static(node)) is Constant:
            return True
        if type(node) is nodes.Var and type(binding := node.target) is Binding:
            if binding.home > home and binding.value is not None and self.is_acyclic(binding):
                return self._first_forced(binding.value, home, forced, steps - 1)
            forced.append(binding)
            return True
        for operand in self.first_operands(node):
            if not self._first_forced(operand, home, forced, steps - 1):
                break
        return False

    def first_operands(self, node: Node) -> list[Node]:
        """Return the operands that `node` evaluates before it does anything with any of them."""
        if isinstance(node, (nodes.If, nodes.Assert)):
            return [node.condition]
        if isinstance(node, (nodes.Let, nodes.With)):
            return [node.body]
        if isinstance(node, (nodes.Select, nodes.HasAttr)):
            return [node.subject]
        if isinstance(node, nodes.Not):
            return [node.operand]
        if isinstance(node, nodes.Plus):
            return [node.left]
        if isinstance(node, nodes.Binary):
            if node.operator in ("==", "!=", "++"):
                return [node.left, node.right]
            return [node.right if node.operator == "//" else node.left]
        return self._first_arguments(node) if isinstance(node, nodes.Call) else []

    def _first_arguments(self, call: nodes.Call) -> list[Node]:
        if builtin := self.callees.known_builtin(call):
            operands = []
            for index in builtin.order:
                if builtin.parameters[index] not in UNFORCED:
                    operands.append(call.arguments[index])
                    if builtin.parameters[index] != "Value":
                        break  # The check of its type may fail.
            return operands
        callee = self.callees.known_lambda(call.function)
        if callee is None:
            return [call.function]
        if len(call.arguments) < len(self.callees.chain(callee)):
            return []
        return [call.arguments[index] for index in self.strict_parameters(callee)]
