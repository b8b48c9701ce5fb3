"""Emits a second body for a small recursive function, for the arguments that it most likely gets.

One guard on entry tests the *guesses*: that some parameters are integers, and that one which is
applied to itself, as in `f f n`, is the running function. Behind it nothing tests them again. If
that body only returns integers, it becomes a *worker* with no guard and no spare parameters, which
those of its own calls that keep to the guesses go to directly. Such a call may also be replaced by
the body itself, which halves the number of calls.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.operands import INT, Operand, atom
from nixpoly.runtime.tracing import NOWHERE
from nixpoly.syntax import nodes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.compiler.analysis.demand import Demand
    from nixpoly.runtime.tracing import Site

SELF = "self"
_SMALL_FUNCTION = 150
_UNROLLED_NODES = 40
_SHALLOW = 1000  # A worker that counts down within this of zero need not count its depth.
_BINDS_NOTHING = (
    nodes.Var,
    nodes.Literal,
    nodes.Call,
    nodes.If,
    nodes.Plus,
    nodes.Not,
    nodes.Binary,
)
_OPERATIONS = {nodes.Plus, nodes.Binary, nodes.Call}
_ARITHMETIC = ("sub", "mul", "div", "lessThan")


def guarded_body(body: Body, node: nodes.Lambda) -> None:
    guesses = _guess(body, node)
    if not guesses:
        return
    tests = [
        f"type({binding.local}) is int" if kind == INT else f"{binding.local} is self"
        for binding, kind in guesses.items()
    ]
    worker = integer_worker(body.demand, node)
    if worker is not None and worker.countdowns and body.names.options.counts_depth:
        tests.append(f"{worker.countdowns[0].local} < {_SHALLOW}")
    with body.block(f"if {' and '.join(tests)}:"):
        if worker is None:
            _deliver_guessed(body, node, guesses)
        else:
            body.worker = worker.worker
            body.give(Operand(worker_call(body, node, {}), INT, (NOWHERE, None)), None)
    body.guesses, body.worker = {}, None


def _deliver_guessed(body: Body, node: nodes.Lambda, guesses: dict[Binding, str]) -> None:
    body.guesses = guesses
    for binding, kind in guesses.items():
        body.values[binding] = atom(binding.local, INT) if kind == INT else atom(SELF)
    body.deliver(body.demand.chain(node)[-1].body, None)


def integer_worker(demand: Demand, node: nodes.Lambda) -> Body | None:
    """The guarded body as a function of its own, if all that it returns is integers."""
    if demand.names.options.instrumented or demand.chain(node)[-1].formals is not None:
        return None
    for needs_self in (False, True):
        body = Body(demand)
        parameters = body.enter_function(node)
        guesses = _guess(body, node)
        body.worker = [SELF] * needs_self + [b.local for b in parameters if guesses.get(b) != SELF]
        body.countdowns = [binding for binding in parameters if guesses.get(binding) == INT]
        body.enter_lambda(demand.chain(node)[-1])
        _deliver_guessed(body, node, guesses)
        if not body.returns_integers or body.self_tail_call is not None:
            return None
        if not any(SELF in line for line in body.lines):
            break
    return body


def worker_call(body: Body, node: nodes.Lambda, arguments: dict[str, str]) -> str:
    """A call of the worker, with the running function's parameters unless others are given."""
    assert body.worker is not None
    codes = ", ".join([arguments.get(name, name) for name in body.worker])
    return f"{body.need(f'integers{node.first}', 'code')}({codes})"


def _guess(body: Body, node: nodes.Lambda) -> dict[Binding, str]:
    if not body.optimise or node.end - node.first > _SMALL_FUNCTION:
        return {}
    chain = body.demand.chain(node)
    if chain[0].scope.argument.uses < 2 and not body.names.is_recursive(node):
        return {}  # It cannot call itself, by its name or as in `f f n`.
    guesses: dict[object, str] = {}
    recursive = False
    for inner in body.names.nodes[node.first : node.end]:
        if type(inner) not in _OPERATIONS:
            continue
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


def guessed_call(
    body: Body, call: nodes.Call, arguments: list[Operand], site: Site
) -> Operand | None:
    """A call of the running function, if it keeps to the guesses and there is a quicker way."""
    assert body.function is not None
    chain = body.demand.chain(body.function)
    given = {link.scope.argument: each for link, each in zip(chain, arguments, strict=True)}
    kinds = {binding: SELF if a.code == SELF else a.kind for binding, a in given.items()}
    if body.worker is None or not body.guesses.items() <= kinds.items():
        return None
    written = dict(zip(given, call.arguments, strict=False))
    body.countdowns = [
        binding
        for binding in body.countdowns
        if given[binding].low > -_SHALLOW and _is_less(body, written[binding], binding)
    ]
    if not _is_worth_unrolling(body, chain[-1].body):
        codes = {binding.local: operand.code for binding, operand in given.items()}
        return Operand(worker_call(body, body.function, codes), INT, site)
    values, context = body.values, body.context
    body.values = values | {binding: body.hold(operand) for binding, operand in given.items()}
    body.context = site[1]
    body.enter_lambda(chain[-1])
    body.is_unrolling = True
    result = body.value(chain[-1].body)
    body.is_unrolling = False
    body.values, body.context = values, context
    return atom(result.code, INT)


def _is_less(body: Body, node: nodes.Node, parameter: Binding) -> bool:
    """Whether a node is the parameter less a positive literal."""
    if type(node) is not nodes.Call or body.demand.builtin_name(node) != "sub":
        return False
    a, b = node.arguments
    is_positive = type(b) is nodes.Literal and type(b.value) is int and b.value > 0
    return is_positive and type(a) is nodes.Var and a.target is parameter


def _is_worth_unrolling(body: Body, node: nodes.Node) -> bool:
    """Once only: a second level was quicker on CPython, but made the JIT's code far too large."""
    inside = body.names.nodes[node.first : node.end]
    is_simple = all(type(inner) in _BINDS_NOTHING for inner in inside)
    return is_simple and not body.is_unrolling and len(inside) <= _UNROLLED_NODES
