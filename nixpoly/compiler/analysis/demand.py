"""Demand analysis: what a function is certain to force, and what a call is a call of.

Nix shows the order of evaluation, through traces and through which of two errors comes first. So
an argument is evaluated before the call only if the callee would force it *first*, with nothing
in between that could fail. `cheap` covers the arguments that cannot fail at all.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Constant, Global, Resolution
from nixpoly.runtime.values import MAX_ARITY
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.signatures import Builtin

_MAX_STEPS = 40  # How far one question is followed through `let`s and calls.
_LARGEST_LOOP = 1500  # In nodes.


class Demand:
    def __init__(self, names: Resolution) -> None:
        self.names = names
        self.optimise = names.options.optimise
        self._strict: dict[int, list[int]] = {}

    def chain(self, node: nodes.Lambda) -> list[nodes.Lambda]:
        """The curried lambdas that become one function. A pattern is checked as soon as its
        argument is given, so it ends the chain."""
        chain = [node]
        most = MAX_ARITY if self.optimise else 1
        while node.formals is None and type(node.body) is nodes.Lambda and len(chain) < most:
            node = node.body
            chain.append(node)
        return chain

    def known_lambda(self, node: Node) -> nodes.Lambda | None:
        """The lambda that `node` is, or names."""
        if self.optimise and type(node) is nodes.Var and type(node.target) is Binding:
            node = node.target.value or node
        return node if self.optimise and type(node) is nodes.Lambda else None

    def known_builtin(self, call: nodes.Call) -> Builtin | None:
        """The builtin that a call gives all of its arguments to."""
        static = self.names.static(call.function) if self.optimise else None
        builtin = self.names.options.fixed_builtin(static.name) if type(static) is Global else None
        return builtin if builtin and len(builtin.parameters) <= len(call.arguments) else None

    def builtin_name(self, node: Node) -> str | None:
        """The name of the builtin, if `node` calls one with exactly its arguments."""
        if type(node) is not nodes.Call:
            return None
        builtin = self.known_builtin(node)
        return builtin.name if builtin and len(builtin.parameters) == len(node.arguments) else None

    def is_acyclic(self, binding: Binding) -> bool:
        """Whether a `let` binding certainly cannot need itself."""
        if binding.acyclic is None:
            binding.acyclic = False
            for other in self.names.free(binding.value) if binding.value else ():
                if other.home == binding.home and not self.is_acyclic(other):
                    return False
            binding.acyclic = binding.value is not None
        return binding.acyclic

    def strict_parameters(self, node: nodes.Lambda) -> list[int]:
        """The indices of the parameters that a function forces first, in that order."""
        if node.first not in self._strict:
            self._strict[node.first] = strict = []  # Recursive calls find none.
            chain = self.chain(node)
            parameters = [link.scope.argument for link in chain]
            forced = parameters[-1:]
            if chain[-1].formals is None:
                forced.clear()
                self._first_forced(chain[-1].body, node.first, forced, _MAX_STEPS)
            for binding in dict.fromkeys(forced):
                if binding not in parameters:
                    break
                strict.append(parameters.index(binding))
        return self._strict[node.first]

    def _first_forced(self, node: Node, home: int, forced: list[Binding], steps: int) -> bool:
        """Add the variables that `node` starts by forcing. True if it does nothing else."""
        if not steps:
            return False
        if type(self.names.static(node)) is Constant:
            return True
        if type(node) is nodes.Var and type(binding := node.target) is Binding:
            if binding.home > home and binding.value is not None and self.is_acyclic(binding):
                return self._first_forced(binding.value, home, forced, steps - 1)
            forced.append(binding)
            return True
        for operand in self._first_operands(node):
            if not self._first_forced(operand, home, forced, steps - 1):
                break
        return False

    def _first_operands(self, node: Node) -> list[Node]:
        """The operands that `node` evaluates before it does anything with any of them."""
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
        if builtin := self.known_builtin(call):
            operands = []
            for index in builtin.order:
                if builtin.parameters[index] != "Lazy":
                    operands.append(call.arguments[index])
                    if builtin.parameters[index] != "Value":
                        break  # The check of its type may fail.
            return operands
        callee = self.known_lambda(call.function)
        if callee is None:
            return [call.function]
        if len(call.arguments) < len(self.chain(callee)):
            return []
        return [call.arguments[index] for index in self.strict_parameters(callee)]

    def accumulators(self, node: nodes.Lambda) -> list[Binding]:
        """The parameters of a loop that it forces at last on every path that does not fail."""
        chain = self.chain(node)
        parameters = [link.scope.argument for link in chain]
        assumed = set(parameters)
        while node.end - node.first < _LARGEST_LOOP:
            needed = assumed & self._needed(chain[-1].body, node, assumed, {})
            if needed == assumed:
                return [binding for binding in parameters if binding in needed]
            assumed = needed
        return []

    def _needed(
        self, node: Node, loop: nodes.Lambda, assumed: set[Binding], seen: dict[int, set[Binding]]
    ) -> set[Binding]:
        if node.first not in seen:
            needed = seen[node.first] = set()
            operands = self._first_operands(node)
            if type(node) is nodes.Var and type(node.target) is Binding:
                needed.add(node.target)
                if node.target.home > loop.first and node.target.value is not None:
                    operands = [node.target.value]
            elif type(node) is nodes.If:
                then = self._needed(node.then, loop, assumed, seen)
                needed |= then & self._needed(node.otherwise, loop, assumed, seen)
            elif self.builtin_name(node) in ("throw", "abort"):
                needed |= assumed
            else:
                operands = self._certain_operands(node, loop, assumed) or operands
            for operand in operands:
                needed |= self._needed(operand, loop, assumed, seen)
        return seen[node.first]

    def _certain_operands(
        self, node: Node, loop: nodes.Lambda, assumed: set[Binding]
    ) -> list[Node]:
        """The operands that `node` evaluates sooner or later, where that is more than the first."""
        if type(node) is nodes.Plus or (type(node) is nodes.Binary and node.operator == "//"):
            return [node.left, node.right]
        if type(node) is nodes.Assert:
            return [node.condition, node.body]
        if type(node) is nodes.Interpolation:
            return [part for _, part in node.parts]
        if type(node) is nodes.Call and self.known_lambda(node.function) is loop:
            chain = self.chain(loop)
            if len(node.arguments) >= len(chain):
                pairs = zip(chain, node.arguments, strict=False)
                return [argument for link, argument in pairs if link.scope.argument in assumed]
        return []
