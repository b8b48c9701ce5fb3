"""Emits direct calls of builtins, and the commonest ones in line."""

from __future__ import annotations

from nixpoly.compiler.analysis.arithmetic import SIGNS
from nixpoly.compiler.analysis.intervals import ANY_LENGTH
from nixpoly.compiler.emit import rules
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.lazy import lazy, python_name
from nixpoly.compiler.emit.loops import inline_loop
from nixpoly.compiler.emit.operands import (
    BOOL,
    INT,
    LAZY,
    LIST,
    SET,
    STRING,
    VALUE,
    Operand,
    guarded,
    may_be,
    type_guards,
)
from nixpoly.compiler.emit.operators import arithmetic, checked
from nixpoly.compiler.emit.values import forced
from nixpoly.runtime.operations.signatures import PREPARERS, UNFORCED
from nixpoly.runtime.tracing import NOWHERE, calling_builtin
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.operations.signatures import Builtin

_CHECKED_KINDS = {"int": INT, "bool": BOOL, "PlainString": STRING, "NixList": LIST, "AttrSet": SET}
_TYPE_TESTS = {
    "isInt": "type({}) is int",
    "isBool": "type({}) is bool",
    "isFloat": "type({}) is float",
    "isList": "type({}) is list",
    "isAttrs": "type({}) is AttrSet",
    "isPath": "type({}) is Path",
    "isNull": "type({}) is NoneType",
    "isString": "isinstance({}, str)",
    "isFunction": "isinstance({}, Function)",
}


def call_builtin(body: Body, builtin: Builtin, call: nodes.Call) -> Operand:
    """Emit a call of a builtin, on as many of the call's arguments as it takes."""
    outer = body.context
    body.context = (calling_builtin(builtin.name), call.offset, outer)
    result = inline_loop(body, builtin.name, call.arguments) if body.rewrites else None
    if result is None:
        body.applied.add(rules.DIRECT_BUILTIN)
        operands: dict[int, Operand] = {}
        for index in builtin.order:
            if builtin.parameters[index] not in UNFORCED:
                operands[index] = _prepare(body, call.arguments[index], builtin.parameters[index])
        for index, parameter in enumerate(builtin.parameters):
            if parameter in UNFORCED:
                operands[index] = lazy(body, call.arguments[index])
        result = _apply(body, builtin, [operands[index] for index in sorted(operands)])
    body.context = outer
    return result


def _prepare(body: Body, node: Node, annotation: str) -> Operand:
    """Force and check an argument as its annotation says (see `builtins.registry`)."""
    operand = body.value(node)
    prepare = PREPARERS[annotation][1]
    assert prepare is not None
    site = body.site(NOWHERE)
    if annotation == "Value" or (annotation == "NixCallable" and body.callees.known_lambda(node)):
        return operand
    if annotation in _CHECKED_KINDS:
        return checked(body, node, operand, _CHECKED_KINDS[annotation], prepare.__name__, site)
    code = f"{prepare.__name__}({operand.code})"
    if annotation in ("str", "Interpolated") and may_be(STRING, operand):
        if operand.kind == STRING:
            return operand
        code = guarded(operand.code, type_guards(STRING, operand), code)
    return body.hold(Operand(code, VALUE, site))


def _apply(body: Body, builtin: Builtin, operands: list[Operand]) -> Operand:
    name, site = builtin.name, body.site(NOWHERE)
    function = python_name(name)
    evaluated = all(operand.kind != LAZY and operand.is_atom for operand in operands)
    codes = [operand.code for operand in operands]
    if evaluated and name in _TYPE_TESTS:
        return Operand(f"({_TYPE_TESTS[name].format(*codes)})", BOOL)
    if operands[0].kind == LIST and name == "length":
        return Operand(f"len({codes[0]})", INT).within(ANY_LENGTH)
    body.need_builtin(function, "builtin", name)
    slow = f"{function}({', '.join(codes)})"
    if evaluated and name in SIGNS:
        return arithmetic(body, SIGNS[name], operands[0], operands[1], function, site)
    if evaluated and operands[0].kind == LIST:
        items = codes[0]
        if name == "tail":
            return Operand(guarded(f"{items}[1:]", [items], slow), LIST, site)
        if name == "head":
            return forced(body, Operand(guarded(f"{items}[0]", [items], slow), LAZY, site), NOWHERE)
        if name == "elemAt" and operands[1].kind == INT:
            fits = f"{'0 <= ' * (operands[1].interval[0] < 0)}{codes[1]} < len({items})"
            element = Operand(guarded(f"{items}[{codes[1]}]", [fits], slow), LAZY, site)
            return forced(body, element, NOWHERE)
    if evaluated and name == "toString" and may_be(INT, operands[0]):
        return Operand(guarded(f"str({codes[0]})", type_guards(INT, *operands), slow), VALUE, site)
    body.header.makes_calls = True
    return Operand(slow, _CHECKED_KINDS.get(builtin.result, VALUE), site)
