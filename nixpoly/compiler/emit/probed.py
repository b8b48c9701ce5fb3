"""Code with *probes* in it: counters for coverage, and a trail for a debugger.

Each node must have code that runs if and only if Nix would evaluate it. So coverage keeps only the
optimisations that leave that alone (`CompileOptions.rewrites`), and a debugger none.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.callees import Callees
from nixpoly.compiler.analysis.demand import Demand
from nixpoly.compiler.analysis.environments import Environments
from nixpoly.compiler.analysis.names import Binding, Resolution
from nixpoly.compiler.analysis.points import Points
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.counting import Counting
from nixpoly.compiler.emit.debugging import Debugging
from nixpoly.compiler.emit.emitters import Emitters
from nixpoly.compiler.emit.operands import Operand
from nixpoly.compiler.emit.units import Translator
from nixpoly.compiler.emit.values import evaluate_attrs
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class ProbedTranslator(Translator):
    def __init__(self, names: Resolution, read: list[str]) -> None:
        super().__init__(names, read)
        self.points = Points(names)
        if names.options.debugging:
            self.demand = Demand(Environments(Callees(names)))

    def new_body(self, role: str, node: Node) -> Body:
        return _ProbedBody(self, role, node)


class _ProbedBody(Body):
    is_probed = True

    def __init__(self, translator: ProbedTranslator, role: str, root: Node) -> None:
        super().__init__(translator.demand, _EMITTERS, root)
        options, points = self.names.options, translator.points
        self.counting = Counting(self, points, role) if options.coverage else None
        self.debugging = Debugging(self, points, role) if options.debugging else None

    def expression(self, node: Node) -> Operand:
        level = self._before(node)
        inner = self._enter(node)
        result = super().expression(node) if inner is None else self.expression(inner)
        if self.debugging and self.debugging.level > level:
            result = self.hold(result)
            self.debugging.leave(level, True)
        return result

    def deliver(self, node: Node, target: str | None) -> None:
        if type(node) not in self.emitters.enter and type(node) not in self.emitters.deliver:
            self.give(self.expression(node), target)
            return
        level = self._before(node)
        if (inner := self._enter(node)) is None:
            super().deliver(node, target)
        else:
            self.deliver(inner, target)
        if self.debugging and self.debugging.level > level:
            self.debugging.leave(level, target is not None)

    def _before(self, node: Node) -> int:
        """Emit the probes that precede a node, and return the length of the trail so far."""
        if self.counting:
            self.counting.reach(node)
        return self.debugging.reach(node) if self.debugging else 0

    def _enter(self, node: Node) -> Node | None:
        """Enter a `let`, a `with` or an `assert`, and return its inner node, or else None."""
        enter = self.emitters.enter.get(type(node))
        if enter is None:
            return None
        if not self.debugging or type(node) is nodes.Assert:
            return enter(self, node)
        self.debugging.open_scope(node)
        inner = enter(self, node)
        self.debugging.enter_scope(node)
        return inner

    def enter_function(self, node: nodes.Lambda, has_self: bool = True) -> list[Binding]:
        parameters = super().enter_function(node, has_self)
        if self.debugging:
            self.debugging.open_scope(node)
        return parameters

    def enter_lambda(self, node: nodes.Lambda) -> None:
        if self.debugging:
            self.debugging.enter_scope(node)
        super().enter_lambda(node)

    def probe_member(self, node: Node, operand: Operand) -> Operand:
        return self.counting.member(node, operand) if self.counting else operand

    def decided(self, node: Node) -> None:
        if self.counting:
            self.counting.decided(node)

    def finish(self) -> None:
        if self.debugging:
            self.debugging.finish()


def _evaluate_attrs(body: Any, node: nodes.Attrs) -> Operand:
    if not (body.debugging and node.recursive):
        return evaluate_attrs(body, node)
    body.debugging.open_scope(node)
    result: Operand = body.hold(evaluate_attrs(body, node))
    body.debugging.fill_scope(node)
    return result


_EMITTERS = Emitters()
_EMITTERS.evaluate[nodes.Attrs] = _evaluate_attrs
