"""Finds the function that a call calls, where the source alone shows it."""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Global, Resolution
from nixpoly.runtime.values import MAX_ARITY
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.operations.signatures import Builtin


class SelfReference:
    """The guess that `variable` leads to `function` itself, directly or by a `path` of names.

    If it `is_applied`, the variable is the function applied to that very variable. `calls` holds
    the calls that are recursive if the guess is right, each with all of the function's arguments.
    """

    def __init__(
        self,
        function: nodes.Lambda,
        variable: Binding,
        calls: dict[Node, list[Node]],
        path: tuple[str, ...] = (),
        is_applied: bool = False,
    ) -> None:
        self.function = function
        self.variable = variable
        self.calls = calls
        self.path = path
        self.is_applied = is_applied


class Callees:
    """`assumed` is a `SelfReference` while the code behind its test is being emitted."""

    def __init__(self, names: Resolution) -> None:
        self.names = names
        self.optimise = names.options.optimise
        self.assumed: SelfReference | None = None

    def chain(self, node: nodes.Lambda) -> list[nodes.Lambda]:
        """Return the curried lambdas that become one Python function.

        A pattern is checked as soon as its argument is given, so it ends the chain.
        """
        chain = [node]
        most = MAX_ARITY if self.optimise else 1
        while node.formals is None and type(node.body) is nodes.Lambda and len(chain) < most:
            node = node.body
            chain.append(node)
        return chain

    def parameters(self, node: nodes.Lambda) -> list[Binding]:
        return [link.scope.argument for link in self.chain(node)]

    def known_lambda(self, node: Node) -> nodes.Lambda | None:
        """Return the lambda that `node` is, or that it names."""
        if self.optimise and type(node) is nodes.Var and type(node.target) is Binding:
            node = node.target.value or node
        return node if self.optimise and type(node) is nodes.Lambda else None

    def known_builtin(self, call: nodes.Call) -> Builtin | None:
        """Return the builtin that a call calls, if the call has enough arguments for it."""
        static, options = self.names.static(call.function), self.names.options
        if type(static) is not Global or not (self.optimise or options.follows(static.name)):
            return None
        builtin = options.fixed_builtin(static.name)
        return builtin if builtin and len(builtin.parameters) <= len(call.arguments) else None

    def likely_builtin(self, call: nodes.Call) -> Builtin | None:
        """Return the builtin with this call's name and arity, as libraries often re-export them."""
        function = call.function
        name: object = None
        if type(function) is nodes.Var:
            name = function.name
        elif type(function) is nodes.Select and function.default is None:
            name = function.path[-1]
        builtin = self.names.options.fixed_builtin(name) if type(name) is str else None
        return builtin if builtin and len(builtin.parameters) == len(call.arguments) else None

    def builtin_name(self, node: Node) -> str | None:
        """Return the name of the builtin, if `node` calls one with exactly its arguments."""
        if type(node) is not nodes.Call:
            return None
        builtin = self.known_builtin(node)
        return builtin.name if builtin and len(builtin.parameters) == len(node.arguments) else None

    def is_partial_call(self, node: Node) -> bool:
        """Tell whether `node` gives a known function too few arguments, so that it cannot fail."""
        if type(node) is not nodes.Call or len(node.arguments) >= MAX_ARITY:
            return False
        if function := self.known_lambda(node.function):
            return len(node.arguments) < len(self.chain(function))
        static = self.names.static(node.function)
        builtin = self.names.options.fixed_builtin(static.name) if type(static) is Global else None
        return builtin is not None and len(node.arguments) < len(builtin.parameters)

    def own_arguments(self, node: Node, function: nodes.Lambda) -> list[Node] | None:
        """Return the arguments, if `node` calls `function` with exactly as many as that takes."""
        if type(node) is not nodes.Call:
            return None
        assumed = self.assumed
        if assumed is not None and function is assumed.function and node in assumed.calls:
            return assumed.calls[node]
        if self.known_lambda(node.function) is not function:
            return None
        return node.arguments if len(node.arguments) == len(self.chain(function)) else None

    def is_recursive(self, function: nodes.Lambda) -> bool:
        is_assumed = self.assumed is not None and self.assumed.function is function
        return is_assumed or self.names.is_recursive(function)
