"""Emits the second body of a small recursive function, as `analysis.recursion` has planned it."""

from __future__ import annotations

from nixpoly.compiler.analysis.recursion import SHALLOW, Worker, integer_guess, plan_worker
from nixpoly.compiler.emit.body import Body, Known
from nixpoly.compiler.emit.operands import INT, LAZY, Operand, atom
from nixpoly.runtime.tracing import NOWHERE
from nixpoly.syntax import nodes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.compiler.analysis.names import Binding
    from nixpoly.runtime.tracing import Site


def guarded_body(body: Body, function: nodes.Lambda) -> None:
    """The test of the guess, and what follows if it holds."""
    integers = integer_guess(body.demand, function)
    if not integers:
        return
    tests = [f"type({binding.local}) is int" for binding in integers]
    worker = plan_worker(body.demand, function, integers)
    if worker is not None and worker.countdown and body.names.options.counts_depth:
        tests.append(f"{worker.countdown.local} < {SHALLOW}")
    if worker is not None and worker.reorders:
        failures = body.need(f"failures{function.first}", "list")
        tests.append(f"not {failures}")  # Or each level of the recursion would start over.
    with body.block(f"if {' and '.join(tests)}:"):
        if worker is None:
            _deliver_for_integers(body, function, integers)
        else:
            locals_ = [binding.local for binding in body.callees.parameters(function)]
            call = _worker_call(body, function, worker, locals_, (NOWHERE, None))
            body.write(f"{'try: ' * worker.reorders}return {call.code}", call.site)
            if worker.reorders:
                body.write(f"except WORKER_ERRORS: {failures}.append(None)")


def worker_body(body: Body, function: nodes.Lambda) -> Worker:
    worker = plan_worker(body.demand, function, integer_guess(body.demand, function))
    assert worker is not None
    body.frame.worker = worker
    body.enter_lambda(body.callees.chain(function)[-1])
    _deliver_for_integers(body, function, worker.integers)
    return worker


def worker_arguments(worker: Worker, codes: list[str]) -> list[str]:
    return ["self", *codes] if worker.needs_self else codes


def _deliver_for_integers(body: Body, function: nodes.Lambda, integers: list[Binding]) -> None:
    for binding in integers:
        body.bind(binding, atom(binding.local, INT))
    body.deliver(body.callees.chain(function)[-1].body, None)


def _worker_call(
    body: Body, function: nodes.Lambda, worker: Worker, codes: list[str], site: Site
) -> Operand:
    name = body.need(f"integers{function.first}", "code")
    return Operand(f"{name}({', '.join(worker_arguments(worker, codes))})", INT, site)


def direct_call(
    body: Body, function: nodes.Lambda, arguments: list[Operand], site: Site
) -> Operand:
    """A call of the running worker, or in its place the body itself, which halves the calls."""
    worker = body.frame.worker
    assert worker is not None
    if body.is_unrolling or not worker.unrolls:
        return _worker_call(body, function, worker, [each.code for each in arguments], site)
    known, context = body.known, body.context
    body.known = Known(known)
    for binding, given in zip(body.callees.parameters(function), arguments, strict=True):
        held = body.hold(Operand(given.code, LAZY) if given.kind == LAZY else given)
        body.known.slots.pop(binding, None)
        is_integer = binding in worker.integers
        body.bind(binding, atom(held.code, INT).within(held.interval) if is_integer else held)
    last = body.callees.chain(function)[-1]
    body.context = site[1]
    body.enter_lambda(last)
    body.is_unrolling = True
    result = body.value(last.body)
    body.is_unrolling = False
    body.known, body.context = known, context
    return atom(result.code, INT)
