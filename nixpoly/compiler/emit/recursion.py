"""Emits the extra bodies of a small recursive function, which `analysis.recursion` plans."""

from __future__ import annotations

from nixpoly.compiler.analysis.recursion.base_cases import base_case
from nixpoly.compiler.analysis.recursion.integers import (
    SHALLOW,
    IntegerVersion,
    integer_guess,
    plan_integer_version,
)
from nixpoly.compiler.emit import rules
from nixpoly.compiler.emit.body import Body, Known
from nixpoly.compiler.emit.control import branch_condition, narrow_integers
from nixpoly.compiler.emit.operands import INT, LAZY, Operand, atom
from nixpoly.compiler.roles import INTEGERS
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.tracing import NOWHERE
from nixpoly.syntax import nodes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.compiler.analysis.callees import SelfReference
    from nixpoly.compiler.analysis.names import Binding
    from nixpoly.runtime.tracing import Site


def body_for_self_reference(body: Body, reference: SelfReference) -> None:
    """Emit the test that a function calls itself through a value, and its body for that case."""
    variable = body.known.values[reference.variable].code
    if reference.is_applied:
        rule, test = rules.SELF_APPLIED, f"is_self_applied({variable}, self)"
    elif reference.path:
        rule, test = rules.SELF_SELECTED, f"peek_path({variable}, {reference.path!a}) is self"
    else:
        rule, test = rules.SELF_PASSED, f"{variable} is self or peek({variable}) is self"
    body.applied.add(rule)
    function = reference.function
    with body.block(f"if {test}:"):
        body_for_integers(body, function)
        body.deliver(body.callees.chain(function)[-1].body, None)


def body_for_integers(body: Body, function: nodes.Lambda) -> None:
    """Emit the test that some arguments are integers, and the code for that case."""
    integers = integer_guess(body.demand, function)
    if not integers:
        return
    body.applied.add(rules.INTEGER_BODY)
    tests = [f"type({binding.local}) is int" for binding in integers]
    version = plan_integer_version(body.demand, function, integers)
    if version is not None and version.countdown and body.names.options.counts_depth:
        counter = version.countdown.local
        tests += [f"{counter} < {SHALLOW}", f"{counter} < headroom.left"]
    with body.block(f"if {' and '.join(tests)}:"):
        if version is None:
            _deliver_for_integers(body, function, integers)
        else:
            locals_ = [binding.local for binding in body.callees.parameters(function)]
            body.give(integer_call(body, function, version, locals_, (NOWHERE, None)), None)


def integer_body(body: Body, function: nodes.Lambda, version: IntegerVersion) -> None:
    body.header.version = version
    body.enter_lambda(body.callees.chain(function)[-1])
    _deliver_for_integers(body, function, version.integers)


def integer_arguments(name: str, version: IntegerVersion, codes: list[str]) -> list[str]:
    """The parameters that stand for globals have their names, so every call is written alike."""
    passed = [name, "alarms"] if TARGET.passes_globals else []
    return ["self"] * version.needs_self + [codes[index] for index in version.takes] + passed


def _deliver_for_integers(body: Body, function: nodes.Lambda, integers: list[Binding]) -> None:
    for binding in integers:
        body.bind(binding, atom(binding.local, INT))
    body.deliver(body.callees.chain(function)[-1].body, None)


def integer_call(
    body: Body, function: nodes.Lambda, version: IntegerVersion, codes: list[str], site: Site
) -> Operand:
    body.applied.add(rules.INTEGER_VERSION)
    name = body.code_for(INTEGERS, function)
    return Operand(f"{name}({', '.join(integer_arguments(name, version, codes))})", INT, site)


def unless_base_case(
    body: Body, function: nodes.Lambda, arguments: list[Operand], call: Operand
) -> Operand:
    """Emit a function's call of itself, behind a test that skips the call for the base case."""
    options = body.names.options
    if not options.rewrites or options.instrumented:
        return call
    given = dict(zip(body.callees.parameters(function), arguments, strict=True))
    integers = {each for each, held in {**body.known.values, **given}.items() if held.kind == INT}
    found = base_case(body.callees, function, integers)
    if found is None:
        return call
    body.applied.add(rules.BASE_CASE)
    choice, branch = found
    assert call.site is not None
    known, context = body.known, body.context
    body.known = Known(known)
    for binding, argument in given.items():
        if binding in body.captures.free(choice.condition) + body.captures.free(branch):
            # Forcing overwrites a local, and the call needs the thunk itself.
            copy = body.hold(Operand(argument.code, LAZY)) if argument.kind == LAZY else argument
            body.bind(binding, copy)
            body.known.slots.pop(binding, None)
    body.context = call.site[1]
    body.enter_lambda(body.callees.chain(function)[-1])
    test = branch_condition(body, choice)
    result = body.temporary()
    ends_if = branch is choice.then
    with body.block(f"if {'' if ends_if else 'not '}{test.code}:", test.site):
        narrow_integers(body, test, ends_if)
        body.deliver(branch, result)
    body.known, body.context = known, context
    with body.block("else:"):
        body.give(call, result)
    return atom(result, call.kind)
