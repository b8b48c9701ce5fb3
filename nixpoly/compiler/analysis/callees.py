"""What a call is a call of, where the source alone tells."""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Global, Resolution
from nixpoly.runtime.values import MAX_ARITY
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.signatures import Builtin


class Callees:
    def __init__(self, names: Resolution) -> None:
        self.names = names
        self.optimise = names.options.optimise

    def chain(self, node: nodes.Lambda) -> list[nodes.Lambda]:
        """The curried lambdas that become one function. A pattern is checked as soon as its
        argument is given, so it ends the chain."""
        chain = [node]
        most = MAX_ARITY if self.optimise else 1
        while node.formals is None and type(node.body) is nodes.Lambda and len(chain) < most:
            node = node.body
            chain.append(node)
        return chain

    def parameters(self, node: nodes.Lambda) -> list[Binding]:
        return [link.scope.argument for link in self.chain(node)]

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

    def likely_builtin(self, call: nodes.Call) -> Builtin | None:
        """The builtin whose name and arity a call has. Libraries pass them on under their names."""
        function = call.function
        name: object = None
        if type(function) is nodes.Var:
            name = function.name
        elif type(function) is nodes.Select and function.default is None:
            name = function.path[-1]
        builtin = self.names.options.fixed_builtin(name) if type(name) is str else None
        return builtin if builtin and len(builtin.parameters) == len(call.arguments) else None

    def builtin_name(self, node: Node) -> str | None:
        """The name of the builtin, if `node` calls one with exactly its arguments."""
        if type(node) is not nodes.Call:
            return None
        builtin = self.known_builtin(node)
        return builtin.name if builtin and len(builtin.parameters) == len(node.arguments) else None

    def is_full_call(self, node: Node, function: nodes.Lambda) -> bool:
        """Whether `node` calls a function with exactly its arguments."""
        if type(node) is not nodes.Call or self.known_lambda(node.function) is not function:
            return False
        return len(node.arguments) == len(self.chain(function))
