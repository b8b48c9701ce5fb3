"""Emits `let`, `with`, `if`, `assert` and the Boolean operators."""

from __future__ import annotations

from nixpoly.compiler.analysis.intervals import OPPOSITES, narrowed
from nixpoly.compiler.emit.body import TERSE, Body
from nixpoly.compiler.emit.lazy import allocate, before_branch, declare
from nixpoly.compiler.emit.operands import BOOL, INT, Operand, atom, is_literal
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node


def enter_let(body: Body, node: nodes.Let) -> Node:
    scope = node.bindings.scope
    declare(body, [*scope.sources, *scope.names.values()])
    return node.body


def enter_with(body: Body, node: nodes.With) -> Node:
    declare(body, [node.binding])
    return node.body


def condition(body: Body, node: Node, text: str) -> Operand:
    """Return a Boolean that must be written at once. `text` is the frame to add if it fails."""
    outer = body.context
    body.context = (text, node.offset, outer)
    test = as_boolean(body, body.expression(node), node.offset)
    body.context = outer
    return test


def as_boolean(body: Body, operand: Operand, offset: int) -> Operand:
    if operand.kind == BOOL:
        return operand
    value = body.hold(operand)
    code = f"force_bool({value.code})"
    if body.style != TERSE and not is_literal(value):
        code = f"({value.code} is True or {value.code} is not False and {code})"
    return Operand(code, BOOL, body.site(offset))


def negated(body: Body, test: Operand) -> Operand:
    if test.is_negation:
        test = body.hold(test)  # Otherwise a long run of `!` would nest too deeply for Python.
    result = Operand(f"(not {test.code})", BOOL, test.site)
    result.is_negation = True
    if test.comparison is not None:
        left, sign, right = test.comparison
        result.comparison = (left, OPPOSITES[sign], right)
    return result


def narrow_integers(body: Body, test: Operand, outcome: bool) -> None:
    """Narrow the intervals of the integers that a test has compared."""
    if test.comparison is None:
        return
    a, sign, b = test.comparison
    sign = sign if outcome else OPPOSITES[sign]
    bounds = dict(zip((a.code, b.code), narrowed(sign, a.interval, b.interval), strict=True))
    for binding, operand in list(body.known.values.items()):
        low, high = bounds.get(operand.code, (1, 0))
        if low <= high and not is_literal(operand):
            body.known.values[binding] = atom(operand.code, INT).within((low, high))


def branch_condition(body: Body, node: nodes.If) -> Operand:
    return condition(body, node.condition, "while evaluating a branch condition")


def deliver_if(body: Body, node: nodes.If, target: str | None) -> None:
    test = branch_condition(body, node)
    if body.known.pending:
        branches = [body.pending_behind(body.captures.free(n)) for n in (node.then, node.otherwise)]
        if target is None:
            shared = [binding for binding in branches[0] if binding in branches[1]]
        else:
            shared = [binding for branch in branches for binding in branch if binding.uses > 1]
        allocate(body, shared)
    with body.block(f"if {test.code}:", test.site):
        narrow_integers(body, test, True)
        body.deliver(node.then, target)
    if target is None:
        narrow_integers(body, test, False)
        body.deliver(node.otherwise, None)
    else:
        with body.block("else:"):
            narrow_integers(body, test, False)
            body.deliver(node.otherwise, target)


def enter_assert(body: Body, node: nodes.Assert) -> Node:
    from nixpoly.syntax.printer import show

    text = "in the condition of the assert statement"
    claim = node.condition
    spelling = show(claim, lambda path: f"\0{path}\0")
    details = f"*{body.need(f'assertion{node.first}', 'assertion', spelling, node.offset)}"
    if type(claim) is nodes.Binary and claim.operator == "==":
        a = body.value_in(text, claim.offset, claim.left).code
        b = body.value_in(text, claim.offset, claim.right).code
        check = f"if not equal({a}, {b}): raise equality_failed({details}, {a}, {b})"
        body.write(check, body.site(node.offset))
    else:
        test = body.hold(condition(body, claim, text))
        body.write(f"if not {test.code}: raise assertion_failed({details})")
    return node.body


def evaluate_not(body: Body, node: nodes.Not) -> Operand:
    return negated(body, condition(body, node.operand, "in the argument of '!'"))


def short_circuit(body: Body, node: nodes.Binary) -> Operand:
    """Emit `&&`, `||` or `->`."""
    sign = node.operator
    left = condition(body, node.left, f"in the left operand of '{sign}'")
    result = body.temporary()
    body.give(negated(body, left) if sign == "->" else left, result)
    body.decided(node)
    before_branch(body, node.right)
    with body.block(f"if {result}:" if sign == "&&" else f"if not {result}:"):
        body.give(condition(body, node.right, f"in the right operand of '{sign}'"), result)
    return atom(result, BOOL)
