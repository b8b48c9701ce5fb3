"""Evaluates an expression in the middle of a document, with the variables that it sees there.

Only what is needed is compiled, piece by piece, so a fault elsewhere in the text does no harm.
"""

from __future__ import annotations

from collections.abc import Callable

from nixpoly.compiler.analysis.names import Binding, Constant, Global
from nixpoly.modules.attempts import members
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.operations.checks import force_attrs, force_string, required
from nixpoly.runtime.operations.paths import resolve_literal
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.values import AttrSet, Lazy, Path, Value, delay, force, make_set
from nixpoly.runtime.values.origins import LiteralPositions
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Attrs, Lambda, Node, Select, Var
from nixpoly.tools.editing.evaluation.world import World
from nixpoly.tools.editing.text.document import Document, bindings_of


class _Excerpt(Source):
    """A piece of a file, whose positions are those in the whole."""

    __slots__ = ("_shift", "_whole")

    def __init__(self, text: str, whole: Source, shift: int) -> None:
        super().__init__(text, whole.name, whole.folder)
        self._whole = whole
        self._shift = shift

    def latest(self, offset: int) -> tuple[Source, int]:
        return self._whole, max(offset + self._shift, 0)


class UnknownValueError(NixError):
    """Nothing tells what a function is called with."""


class Scopes:
    """`guess` gives the whole argument of a function, or some of the names in it."""

    def __init__(
        self, world: World, document: Document, guess: Callable[[Scopes, Lambda, str | None], Value]
    ) -> None:
        self._world = world
        self.document = document
        self._guess = guess
        self.origins: dict[tuple[Node, str], Position | None] = {}  # Of the formals' values.
        self._lazies: dict[Node | Binding, Lazy] = {}

    def lazy(self, node: Node) -> Lazy:
        if node not in self._lazies:
            self._lazies[node] = delay(self._evaluate, node)
        return self._lazies[node]

    def variable(self, binding: Binding) -> Lazy:
        home = self.document.nodes[binding.home]
        if type(home) is nodes.With:
            return self.lazy(home.subject)
        if (bindings := bindings_of(home)) is not None:
            return self.lazy(bindings.attrs[binding.name].value)
        assert type(home) is Lambda
        if binding not in self._lazies:
            formal = None if binding is home.scope.argument else binding.name
            self._lazies[binding] = delay(lambda _: self._guess(self, home, formal), None)
        return self._lazies[binding]

    def selected(self, selection: Select | nodes.HasAttr, length: int) -> Value:
        """Return the value after the first `length` steps of a path."""
        value = force(self.lazy(selection.subject))
        for step in selection.path[:length]:
            name = step if isinstance(step, str) else force_string(self.lazy(step))
            value = force(required(force_attrs(value), name))
        return value

    def with_that_has(self, variable: Var) -> AttrSet:
        """Return the set from which a variable comes that no function or `let` binds."""
        for binding in variable.target if type(variable.target) is tuple else ():
            if variable.name in members(self.variable(binding)):
                return force_attrs(self.variable(binding))
        raise UnknownValueError(f"no 'with' is known to have '{variable.name}'")

    @recursive
    def _evaluate(self, node: Node) -> Value:
        if type(node) is Var:
            return self._read(node)
        if type(node) is nodes.Literal:
            return node.value
        if type(node) is nodes.PathLiteral:
            return Path(resolve_literal(self.document.source, node.text))
        if type(node) is nodes.InheritSource:
            return force(self.lazy(node.source))
        span = self.document.recorded.spans.get(node)
        if type(node) is Attrs and not (node.dynamic and span):
            offsets = {name: attr.offset for name, attr in node.attrs.items()}
            attrs = {name: self.lazy(attr.value) for name, attr in node.attrs.items()}
            return make_set(attrs, LiteralPositions(self.document.source, offsets))
        if type(node) is Select and node.default is None:
            return self.selected(node, len(node.path))
        if span is None:
            raise UnknownValueError("the extent of the expression is not known")
        return self._compiled(node, *span)

    def _read(self, variable: Var) -> Value:
        target = variable.target
        if type(target) is Binding:
            return force(self.variable(target))
        if type(target) is Constant:
            return target.value
        if type(target) is Global:
            return force(self._world.interpreter.builtins().attrs[target.name])
        return force(self.with_that_has(variable).attrs[variable.name])

    def _compiled(self, node: Node, start: int, end: int) -> Value:
        document = self.document
        scope: dict[str, Lazy] = {}
        for inner in document.nodes[node.first : node.end]:
            target = inner.target if type(inner) is Var else None
            if type(target) is Binding and target.home < node.first:
                scope[target.name] = self.variable(target)
        prefix = ""
        for outer in reversed(document.binders_seen_from(node)):
            if type(outer) is nodes.With:
                scope[name := f"with'{outer.first}"] = self.lazy(outer.subject)
                prefix += f"with {name}; "
        source = _Excerpt(prefix + document.text[start:end], document.source, start - len(prefix))
        return self._world.evaluate_once(source, scope)
