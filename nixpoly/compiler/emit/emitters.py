"""The tables that say which function emits each kind of node."""

from __future__ import annotations

from nixpoly.compiler.emit import calls, control, operators, rules, values
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.lazy import closure, environment
from nixpoly.compiler.emit.operands import VALUE, Operand
from nixpoly.compiler.roles import PART
from nixpoly.runtime.tracing import NOWHERE
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class Emitters:
    def __init__(self) -> None:
        # These return a node's value.
        self.evaluate: dict[type, Callable[[Body, Any], Operand]] = {
            nodes.Attrs: values.evaluate_attrs,
            nodes.Binary: operators.evaluate_binary,
            nodes.Call: calls.evaluate_call,
            nodes.CurPos: values.evaluate_position,
            nodes.HasAttr: values.evaluate_has_attr,
            nodes.InheritSource: values.evaluate_variable,
            nodes.Interpolation: values.evaluate_interpolation,
            nodes.Lambda: closure,
            nodes.List: values.evaluate_list,
            nodes.Literal: values.evaluate_literal,
            nodes.Not: control.evaluate_not,
            nodes.PathLiteral: values.evaluate_path,
            nodes.Plus: operators.evaluate_plus,
            nodes.Select: values.evaluate_select,
            nodes.Var: values.evaluate_variable,
        }
        # These assign the value to a local, or return it. Nodes that branch or end in a call need
        # that.
        self.deliver: dict[type, Callable[[Body, Any, str | None], None]] = {
            nodes.Call: calls.deliver_call,
            nodes.If: control.deliver_if,
            nodes.Select: values.deliver_select,
        }
        # These emit a node's own work, and return its inner node.
        self.enter: dict[type, Callable[[Body, Any], Node]] = {
            nodes.Assert: control.enter_assert,
            nodes.Let: control.enter_let,
            nodes.With: control.enter_with,
        }

    def outline(self, body: Body, node: Node, hops: str) -> Operand:
        """Move a node that is nested too deeply into a function of its own, and call that."""
        body.applied.add(rules.OUTLINE)
        body.header.makes_calls = True
        name = body.code_for(PART, node)
        arguments = ", ".join([*environment(body, node), hops])
        return Operand(f"{name}({arguments})", VALUE, body.site(NOWHERE))


EMITTERS = Emitters()
