"""Emits a second body for a small recursive function, for the arguments that it most likely gets.

One guard on entry tests the *guesses*: that some parameters are integers, and that one which is
applied to itself, as in `f f n`, is the running function. Behind it nothing tests them again. If
that body only returns integers, so does each of its own calls that keeps to the guesses. Such a
call may also be replaced by the body itself, which halves the number of calls.
"""

from __future__ import annotations

from nixpoly.compiler.body import Body
from nixpoly.compiler.names import Binding
from nixpoly.compiler.operands import INT, VALUE, Operand, atom
from nixpoly.runtime.tracing import CALL_SITE, calling_lambda
from nixpoly.syntax import nodes

SELF = "self"
_SMALL_FUNCTION = 150
_UNROLLED_NODES = 50
_BINDS_NOTHING = (
    nodes.Var,
    nodes.Literal,
    nodes.Call,
    nodes.If,
    nodes.Plus,
    nodes.Not,
    nodes.Binary,
)
_ARITHMETIC = ("sub", "mul", "div", "lessThan")


def guarded_body(body: Body, node: nodes.Lambda) -> None:
    guesses = _guess(body, node)
    if not guesses:
        return
    start = len(body.lines)
    tests = [
        f"type({b.local}) is int" if k == INT else f"{b.local} is self" for b, k in guesses.items()
    ]
    for result in (INT, VALUE):  # Assume integer results, and start again if one is not.
        del body.lines[start:], body.sites[start:]
        body.guesses, body.guessed_result, body.returns_integers = guesses, result, True
        with body.block(f"if {' and '.join(tests)}:"):
            for binding, kind in guesses.items():
                body.values[binding] = atom(binding.local, INT) if kind == INT else atom(SELF)
            body.deliver(body.demand.chain(node)[-1].body, None)
        if body.returns_integers:
            break
    body.guesses, body.guessed_result = {}, VALUE


def _guess(body: Body, node: nodes.Lambda) -> dict[Binding, str]:
    if not body.optimise or node.end - node.first > _SMALL_FUNCTION:
        return {}
    guesses: dict[object, str] = {}
    chain = body.demand.chain(node)
    recursive = False
    for inner in body.names.nodes[node.first : node.end]:
        operands: list[nodes.Node] = []
        if type(inner) is nodes.Plus or (type(inner) is nodes.Binary and inner.operator == "=="):
            operands = [inner.left, inner.right]
        elif type(inner) is nodes.Call and body.demand.builtin_name(inner) in _ARITHMETIC:
            operands = inner.arguments
        elif type(inner) is nodes.Call and type(inner.function) is nodes.Var:
            callee = inner.function.target
            if getattr(inner.arguments[0], "target", None) is callee is chain[0].scope.argument:
                guesses[callee] = SELF
            recursive = recursive or callee is node.scope.owner or guesses.get(callee) == SELF
        used = [operand.target for operand in operands if type(operand) is nodes.Var]
        literals = [o for o in operands if type(o) is nodes.Literal and type(o.value) is int]
        if literals or any(guesses.get(target) == INT for target in used):
            guesses.update(dict.fromkeys(used, INT))
    parameters = [link.scope.argument for link in chain if link.formals is None]
    return {b: guesses[b] for b in parameters if b in guesses} if recursive else {}


def keeps_to_guesses(body: Body, arguments: list[Operand]) -> bool:
    """Whether a call of the running function would pass its guard."""
    assert body.function is not None
    given = zip(body.demand.chain(body.function), arguments, strict=True)
    kinds = {link.scope.argument: SELF if a.code == SELF else a.kind for link, a in given}
    return bool(body.guesses) and body.guesses.items() <= kinds.items()


def unrolled(body: Body, call: nodes.Call, arguments: list[Operand]) -> Operand | None:
    """The body of the running function in place of a call of it, if that is small and simple."""
    assert body.function is not None
    chain = body.demand.chain(body.function)
    last = chain[-1]
    inside = body.names.nodes[last.body.first : last.body.end]
    if body.unrolling or not body.names.options.unroll or len(inside) > _UNROLLED_NODES:
        return None
    if last.formals is not None or any(type(inner) not in _BINDS_NOTHING for inner in inside):
        return None
    values, context = body.values, body.context
    given = {link.scope.argument: body.hold(a) for link, a in zip(chain, arguments, strict=True)}
    body.values = values | given
    body.context = (calling_lambda(last.name), last.offset, (CALL_SITE, call.offset, context))
    body.unrolling = True
    result = body.value(last.body)
    body.values, body.context, body.unrolling = values, context, False
    return atom(result.code, body.guessed_result)
