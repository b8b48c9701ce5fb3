"""Emits calls. Builtins and known lambdas are called directly, and others after an arity test."""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Global
from nixpoly.compiler.emit import rules
from nixpoly.compiler.emit.body import SPELT_OUT, TERSE, Body
from nixpoly.compiler.emit.builtins import call_builtin
from nixpoly.compiler.emit.lazy import (
    before_branch,
    function_name,
    in_own_slot,
    is_variable,
    lazy,
    static_operand,
)
from nixpoly.compiler.emit.operands import VALUE, Operand, atom, guarded, may_be
from nixpoly.compiler.emit.recursion import integer_call, unless_base_case
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.tracing import CALL_SITE, calling_builtin
from nixpoly.runtime.values import MAX_ARITY
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.compiler.analysis.names import Binding
    from nixpoly.runtime.operations.signatures import Builtin
    from nixpoly.runtime.tracing import Site


def evaluate_call(body: Body, node: nodes.Call) -> Operand:
    if body.callees.builtin_name(node) == "seq":
        return body.expression(_after_seq(body, node))
    return _apply(body, node, in_tail=False)


def deliver_call(body: Body, node: nodes.Call, target: str | None) -> None:
    function = body.header.function
    if body.callees.builtin_name(node) == "seq":
        body.deliver(_after_seq(body, node), target)
    elif target is None and function is not None and body.callees.own_arguments(node, function):
        _next_iteration(body, function, node)
    else:
        body.give(_apply(body, node, in_tail=target is None), target)


def _after_seq(body: Body, node: nodes.Call) -> Node:
    """Emit the first argument of `seq`, and return the second, which takes the call's place."""
    body.value_in(calling_builtin("seq"), node.offset, node.arguments[0])
    return node.arguments[1]


def _next_iteration(body: Body, callee: nodes.Lambda, node: nodes.Call) -> None:
    """Emit a self tail call, which assigns the parameters and continues the function's loop."""
    parameters = [binding.local for binding in body.callees.parameters(callee)]
    arguments = _known_arguments(body, callee, node)
    changes = [(p, a.code) for p, a in zip(parameters, arguments, strict=True) if p != a.code]
    if changes:
        names, codes = zip(*changes, strict=True)
        body.write(f"{', '.join(names)} = {', '.join(codes)}")
    body.write("continue")
    body.applied.add(rules.TAIL_LOOP)
    body.header.self_tail_call = body.site_in(CALL_SITE, node.offset, node.offset)


def _known_arguments(body: Body, callee: nodes.Lambda, node: nodes.Call) -> list[Operand]:
    """Emit the arguments of a known function. Those that it would force first are evaluated."""
    parameters = body.callees.parameters(callee)
    arguments = body.callees.own_arguments(node, callee) or node.arguments[: len(parameters)]
    # If an early argument failed, coverage would not count the function as called.
    if not body.rewrites:
        return [lazy(body, argument) for argument in arguments]
    ready = {
        index: _strict_argument(body, node, arguments[index], parameters[index])
        for index in body.demand.strict_parameters(callee)
    }
    return [ready.get(i) or lazy(body, argument) for i, argument in enumerate(arguments)]


def _strict_argument(body: Body, call: nodes.Call, node: Node, parameter: Binding) -> Operand:
    body.applied.add(rules.STRICT_ARGUMENT)
    value = body.argument_in(CALL_SITE, call.offset, node)
    if not body.captures.escapes(parameter):
        return value
    return lazy(body, node) if is_variable(node) else in_own_slot(body, node, value)


def _apply(body: Body, node: nodes.Call, in_tail: bool) -> Operand:
    site = body.site_in(CALL_SITE, node.offset, node.offset)
    function = body.header.function
    if function is not None and body.callees.own_arguments(node, function):
        return _own_call(body, function, node, site)
    if body.optimise and body.callees.is_partial_call(node):
        partial = body.value(node.function).code
        given = [lazy(body, each).code for each in node.arguments]
        return Operand(_runtime_call(partial, given, "0"))
    rest = node.arguments
    callee = body.callees.known_lambda(node.function)
    static = body.names.static(node.function)
    if builtin := body.callees.known_builtin(node):
        result = call_builtin(body, builtin, node)
        rest = rest[len(builtin.parameters) :]
    elif callee is not None and (arity := len(body.callees.chain(callee))) <= len(rest):
        rest = rest[arity:]
        hops = body.header.tail_hops(site) if in_tail and not rest else "0"
        result = _known_call(body, callee, node, hops, site)
    elif body.style == SPELT_OUT and not static and (builtin := body.callees.likely_builtin(node)):
        return _guessed_call(
            body, builtin, node, body.header.tail_hops(site) if in_tail else "0", site
        )
    else:
        result = body.expression(node.function)
    for start in range(0, len(rest), MAX_ARITY):
        body.header.makes_calls = True
        is_last = start + MAX_ARITY >= len(rest)
        hops = body.header.tail_hops(site) if in_tail and is_last else "0"
        code = _unknown_call(body, body.hold(result), rest[start : start + MAX_ARITY], hops)
        result = Operand(code, VALUE, site)
    return result


def _guessed_call(body: Body, builtin: Builtin, node: nodes.Call, hops: str, site: Site) -> Operand:
    body.header.makes_calls = True
    body.applied.add(rules.GUESSED_BUILTIN)
    function, result = body.value(node.function), body.temporary()
    for argument in node.arguments:
        before_branch(body, argument)
    expected = static_operand(body, Global(builtin.name))
    with body.block(f"if {function.code} is {expected.code}:"):
        body.give(call_builtin(body, builtin, node), result)
    with body.block("else:"), body.in_style(TERSE):
        body.give(Operand(_unknown_call(body, function, node.arguments, hops), VALUE, site), result)
    return atom(result)


def _own_call(body: Body, function: nodes.Lambda, node: nodes.Call, site: Site) -> Operand:
    """Emit a function's call of itself that is not in tail position."""
    body.header.makes_calls = True
    version = body.header.version
    arguments = [body.hold(argument) for argument in _known_arguments(body, function, node)]
    codes = [argument.code for argument in arguments]
    if version is not None and node in version.calls:
        call = integer_call(body, function, version, codes, site)
    else:
        call = Operand(f"{function_name(body, function)}(self, {', '.join(codes)}, 0)", VALUE, site)
    return unless_base_case(body, function, arguments, call)


def _known_call(
    body: Body, callee: nodes.Lambda, node: nodes.Call, hops: str, site: Site
) -> Operand:
    body.header.makes_calls = True
    body.applied.add(rules.KNOWN_CALL)
    function = body.value(node.function).code
    arguments = _known_arguments(body, callee, node)
    codes = ", ".join([function, *[argument.code for argument in arguments], hops])
    return Operand(f"{function_name(body, callee)}({codes})", VALUE, site)


def _runtime_call(function: str, arguments: list[str], hops: str) -> str:
    count = len(arguments)
    return f"call{count if count > 1 else ''}({function}, {', '.join(arguments)}, {hops})"


def _unknown_call(body: Body, function: Operand, arguments: list[Node], hops: str) -> str:
    f, count = function.code, len(arguments)
    held = [body.hold(lazy(body, argument)).code for argument in arguments]
    codes, slow = ", ".join(held), _runtime_call(f, held, hops)
    if not body.optimise or body.style == TERSE or not may_be(VALUE, function):
        return slow
    # Since `code` is a slot, CPython would take its slow path for methods on `f.code(...)`.
    code = f"(code := {f}.code)" if TARGET.has_slots else f"{f}.code"
    return guarded(f"{code}({f}, {codes}, {hops})", [f"type({f}) is Function{count}"], slow)
