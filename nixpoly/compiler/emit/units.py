"""Puts together the units of a source (see `roles`), one at a time and only when asked.

Without a JIT, code has two tiers. Most of it runs a few times, so it is terse, to compile quickly,
and leaves all tests to the runtime. A function that is called often is compiled again, with its
thunks, as `hot_functionN`. That spells the runtime out, and guesses which variables hold builtins.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.accumulators import accumulators
from nixpoly.compiler.analysis.callees import Callees
from nixpoly.compiler.analysis.captures import Captures
from nixpoly.compiler.analysis.demand import Demand
from nixpoly.compiler.analysis.names import Binding, Resolution
from nixpoly.compiler.analysis.recursion.integers import integer_guess, plan_integer_version
from nixpoly.compiler.analysis.recursion.self_references import self_reference
from nixpoly.compiler.emit import rules
from nixpoly.compiler.emit.body import PLAIN, SPELT_OUT, TERSE, Body
from nixpoly.compiler.emit.emitters import EMITTERS
from nixpoly.compiler.emit.operands import THUNK_FIELDS, as_tuple
from nixpoly.compiler.emit.patterns import bind_pattern
from nixpoly.compiler.emit.recursion import (
    body_for_integers,
    body_for_self_reference,
    integer_arguments,
    integer_body,
)
from nixpoly.compiler.roles import FUNCTION, INTEGERS, MAIN, THUNK, WHOLE, unit_name
from nixpoly.runtime.operations.calls import MAX_HOPS
from nixpoly.syntax import nodes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.compiler.emit.lines import Recipe
    from nixpoly.compiler.roles import UnitId


class Unit:
    """A function's text, the site of each line, the globals it needs, and the lambdas it runs."""

    def __init__(self, body: Body, id_: UnitId, is_hot: bool) -> None:
        body.finish()
        self.id = id_
        self.is_hot = is_hot
        self.text = body.text()
        self.sites = [site for _, _, site, _ in body.lines]
        self.globals: dict[str, Recipe] = body.globals
        self.applied = body.applied
        self.lambdas: list[tuple[Any, ...]] = []
        if id_[0] == FUNCTION:
            assert isinstance(body.root, nodes.Lambda)
            self.lambdas = [_describe(link) for link in body.callees.chain(body.root)]


class Translator:
    """Translates the units of one resolved tree. `read` lists the names in its source."""

    def __init__(self, names: Resolution, read: list[str]) -> None:
        self.names = names
        self.read = read
        self.demand = Demand(Captures(Callees(names)))

    def new_body(self, role: str, node: nodes.Node) -> Body:
        return Body(self.demand, EMITTERS, node)

    def runs_once(self, unit: UnitId) -> bool:
        """Guess whether a unit runs only once or so, as modules and packages do."""
        names = self.names
        return names.options.rewrites and not names.is_in_library(names.nodes[unit[1]])

    def unit(self, unit: UnitId, hot: bool = False) -> Unit:
        role, number, fragment = unit
        node = self.names.nodes[number]
        self.demand.callees.assumed = None
        body = self.new_body(role, node)
        body.style = SPELT_OUT if hot else TERSE if body.names.options.has_tiers else PLAIN
        body.fragment = fragment
        body.runs_once = body.style == TERSE and role != INTEGERS and self.runs_once(unit)
        name = "hot_" * hot + unit_name(unit)
        if role in (FUNCTION, INTEGERS):
            assert isinstance(node, nodes.Lambda)
            (_function if role == FUNCTION else _integer_version)(body, name, node)
        else:
            parameters = self._enter_main(body) if role == MAIN else _enter_delayed(body, role)
            body.deliver(node, None)
            body.insert(0, 0, f"def {name}({', '.join(parameters)}):")
        return Unit(body, unit, hot)

    def _enter_main(self, body: Body) -> list[str]:
        is_whole = body.fragment == WHOLE
        if is_whole:
            body.need("names_read", "plain", "\0".join(self.read))
        for binding in body.captures.free(body.root):
            key = binding.name if is_whole else binding.number - 1
            body.write(f"{body.receive(binding)} = scope[{key!a}]")
        return ["scope"]


def _enter_delayed(body: Body, role: str) -> list[str]:
    parameters = body.enter_thunk()
    if role == THUNK:
        return [*parameters, *THUNK_FIELDS[len(parameters) :]]
    body.header.hops = "hops"
    return [*parameters, "hops"]


def _describe(node: nodes.Lambda) -> tuple[Any, ...]:
    formals = None
    if node.formals is not None:
        formals = [(f.name, f.offset, f.default is not None) for f in node.formals]
    return (node.name, node.offset, node.parameter, formals, node.ellipsis)


def _function(body: Body, name: str, node: nodes.Lambda) -> None:
    last = body.callees.chain(node)[-1]
    counts_calls = body.style == TERSE
    if counts_calls and body.names.is_recursive(node):
        body.style = SPELT_OUT  # It may be a loop, which runs long in its first call.
    parameters = [binding.local for binding in body.enter_function(node)]
    body.header.hops = "hops + 2"
    start = len(body.lines)
    if last.formals is not None:
        bind_pattern(body, last)
    body.enter_lambda(last)
    callees, options = body.callees, body.names.options
    may_guess = body.rewrites and body.style != TERSE and not options.instrumented
    reference = self_reference(callees, node) if may_guess else None
    if reference is not None:
        callees.assumed = reference
        body_for_self_reference(body, reference)
        callees.assumed = None
    elif body.rewrites:
        body_for_integers(body, node)
    body.deliver(last.body, None)
    if body.header.self_tail_call is not None:
        callees.assumed = reference
        _make_loop(body, accumulators(body.demand, node), start)
    if body.header.makes_calls:
        _count_depth(body, FUNCTION, ["self", *parameters, "hops"])
    if body.header.tail_call is not None:
        bounce = f"if hops > {MAX_HOPS}: return bounce(self, {as_tuple(parameters)}, hops)"
        body.insert(0, 1, bounce, (body.header.tail_call[0], None))
    if counts_calls:
        body.insert(0, 1, f"count_call({name!r})", body.site(last.offset))
    elif body.header.makes_calls and body.header.self_tail_call is None:
        body.insert(0, 1, "if alarms: poll()", body.site(last.offset))
    body.insert(0, 0, f"def {name}(self, {', '.join(parameters)}, hops):")


def _integer_version(body: Body, name: str, node: nodes.Lambda) -> None:
    body.style = SPELT_OUT if body.style == TERSE else body.style
    body.callees.assumed = self_reference(body.callees, node)
    version = plan_integer_version(body.demand, node, integer_guess(body.demand, node))
    assert version is not None
    locals_ = [binding.local for binding in body.enter_function(node, version.needs_self)]
    integer_body(body, node, version)
    parameters = integer_arguments(name, version, locals_)
    if version.countdown is None and body.header.makes_calls:
        _count_depth(body, INTEGERS, parameters)
    body.insert(0, 1, "if alarms: poll()", body.site(node.offset))
    body.insert(0, 0, f"def {name}({', '.join(parameters)}):")


def _count_depth(body: Body, role: str, parameters: list[str]) -> None:
    """Wrap the function's body so that it counts towards the recursion limit.

    `runtime.limits.depth` explains the count.
    """
    if body.names.options.counts_depth:
        body.before_return = "headroom.left = left"
        retry = f"last_stretch({body.code_for(role, body.root)}, {', '.join(parameters)})"
        body.insert(0, 1, f"if (left := headroom.left) < 0: return {retry}")
        body.insert(1, 1, "headroom.left = left - 1")


def _make_loop(body: Body, accumulated: dict[Binding, bool], start: int) -> None:
    """Wrap the lines from `start` in the loop that self tail calls continue.

    An inner loop runs a *span* of iterations without counting them, and an outer loop checks the
    limits between two spans.
    """
    site = body.header.self_tail_call
    body.indent_from(start, 2)
    setup = f"iterations = 0; span = {body.names.options.first_span}"
    body.indent += 1
    body.write("iterations += span; span = next_span(iterations)", site)
    for binding, is_chain in accumulated.items():
        body.applied.add(rules.ACCUMULATOR)
        name, history = binding.local, body.temporary()
        setup += f"; {history} = None"
        settle = f"{history} = settle({history}, {name}, iterations, {is_chain})"
        body.write(f"if type({name}) is Thunk: {settle}", site)
    body.indent -= 1
    body.insert(start, 1, setup, site)
    body.insert(start + 1, 1, "while True:", site)
    body.insert(start + 2, 2, "for _ in range(span):", site)
    body.insert(start + 3, 3, "if alarms: poll()", site)
