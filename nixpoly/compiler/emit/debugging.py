"""Emits what a debugger reads: activations, trails and environments (`runtime.probes.debugging`).

The trail has the expressions that Nix's own debugger lists, under its words for them.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.environments import Environments
from nixpoly.compiler.analysis.names import Binding
from nixpoly.compiler.analysis.points import Points
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.lazy import variable
from nixpoly.compiler.emit.operands import atom
from nixpoly.compiler.roles import FUNCTION, MAIN, PART
from nixpoly.runtime.probes.debugging import THE_FILE
from nixpoly.runtime.tracing import NOWHERE, calling_lambda, selecting
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node


class Debugging:
    """`level` is the length of the trail at the last line."""

    def __init__(self, body: Body, points: Points, role: str) -> None:
        assert isinstance(body.captures, Environments)
        self._body = body
        self._environments = body.captures
        self._points = points
        self._role = role
        self.level = 0
        if role == MAIN:
            self._push(THE_FILE, NOWHERE, None)

    def reach(self, node: Node) -> int:
        """Add a node to the trail if it belongs there, and return the level before it."""
        level = self.level
        hint = ""
        if type(node) is nodes.Call:
            hint = "while calling a function"
        elif type(node) is nodes.Select:
            hint = selecting(node.path)
        is_repeated = self._role == PART and node is self._body.root
        line = 0 if is_repeated else self._points.stop_line(node)
        around = self._environments.around(node)
        if line or (not level and not hint):
            offset = self._points.offsets[self._points.of_node[node][-1]] if line else node.offset
            self._push("", offset, around, line)
        if hint and not is_repeated:
            self._push(hint, node.offset, around)
        return level

    def leave(self, level: int, goes_on: bool) -> None:
        """Cut the trail back to a level. `goes_on` is false if the function has returned."""
        self.level = level
        if goes_on:
            self._body.write(f"del here.trail[{level}:]")

    def _push(self, hint: str, offset: int, scope: Binding | None, line: int = 0) -> None:
        step = f"({hint!a}, {offset}, {self._code(scope)})"
        self._body.write(f"here.reach({self.level}, {step}, {line})")
        self.level += 1

    def _code(self, scope: Binding | None) -> str:
        return "None" if scope is None else self._body.known.values[scope].code

    def open_scope(self, node: Node) -> None:
        """Make a node's environment. This must precede its bindings, which capture it."""
        own, outer = self._environments.own[node], self._environments.around(node)
        names = None if type(node) is nodes.With else tuple(_bound_by(node))
        self._body.write(f"{own.local} = Environment({self._code(outer)}, {names!a})")
        self._body.bind(own, atom(own.local))

    def fill_scope(self, node: Node) -> None:
        slots = [variable(self._body, binding).code for binding in _bound_by(node).values()]
        self._body.write(f"{self._environments.own[node].local}.slots = [{', '.join(slots)}]")

    def enter_scope(self, node: Node) -> None:
        self.fill_scope(node)
        own = self._environments.own[node]
        if type(node) is nodes.Lambda:
            self._push(calling_lambda(node.name), node.offset, own)
        else:
            is_let = type(node) is nodes.Let
            self._push("while evaluating a 'let' expression" if is_let else "", NOWHERE, own)

    def finish(self) -> None:
        """Wrap the function's body in the code that starts and ends its activation."""
        body = self._body
        name = {MAIN: "(file)", FUNCTION: getattr(body.root, "name", "") or "(lambda)"}
        body.indent_from(1)
        body.insert(1, 1, f"here = Activation(source, {name.get(self._role, '')!a})")
        body.insert(2, 1, "try:")
        body.context = None
        body.write("except FAILURES as error: here.fail(error); raise")
        body.write("finally: here.end()")
        for needed in ("Activation", "Environment", "FAILURES"):
            body.need(needed, "for debuggers", needed)


def _bound_by(node: Node) -> dict[str, Binding]:
    if type(node) is nodes.With:
        return {"": node.binding}
    scope = (node.bindings if type(node) is nodes.Let else node).scope  # type: ignore[attr-defined]
    return dict(scope.names)
