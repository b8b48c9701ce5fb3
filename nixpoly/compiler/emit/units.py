"""Puts together the Python functions of a source, one at a time and only when asked.

Each is a top-level function, named by its role and the number of its node:

| Name | Parameters | Runs |
| --- | --- | --- |
| `main0` | the variables from outside | the whole source, or a fragment (see `tables`) |
| `functionN` | `self`, the arguments, `hops` | a chain of curried lambdas |
| `integersN` | only what it needs | the same on integers (see `analysis.recursion`) |
| `thunkN` | three fields, with what it captured | a delayed expression |
| `partN` | what it captured, `hops` | an expression that lies too deep for Python's compiler |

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
from nixpoly.compiler.analysis.records import record_literals
from nixpoly.compiler.analysis.recursion.integers import integer_guess, plan_integer_version
from nixpoly.compiler.analysis.recursion.self_references import self_reference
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
from nixpoly.compiler.options import HOT
from nixpoly.runtime.operations.calls import MAX_HOPS
from nixpoly.runtime.target import TARGET
from nixpoly.syntax import nodes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.compiler.emit.lines import Recipe
    from nixpoly.runtime.tracing import Site


class Unit:
    """A function's text, the site of each line, the globals it needs, and the lambdas it runs."""

    def __init__(self, body: Body, lambdas: list[tuple[Any, ...]]) -> None:
        body.finish()
        self.text = "\n".join(body.lines) + "\n"
        self.sites: list[Site] = body.sites
        self.globals: dict[str, Recipe] = body.globals
        self.lambdas = lambdas


class Translator:
    """Translates the functions of one resolved tree. `read` lists the names in its source.

    If the tree is a fragment of the source, all its functions' names end in the `suffix`.
    """

    def __init__(self, names: Resolution, read: list[str], suffix: str = "") -> None:
        self.suffix = suffix
        self.names = names
        self.read = read
        self.demand = Demand(Captures(Callees(names)))
        has_records = names.options.rewrites and not TARGET.has_slots
        self.records = record_literals(names) if has_records else {}

    def new_body(self, role: str, node: nodes.Node) -> Body:
        return Body(self.demand, EMITTERS, node)

    def _named(self, name: str) -> tuple[str, nodes.Node]:
        name = name[: len(name) - len(self.suffix)]
        role = name.rstrip("0123456789")
        return role, self.names.nodes[int(name[len(role) :])]

    def runs_once(self, name: str) -> bool:
        """Guess whether a function runs only once or so, as modules and packages do."""
        return self.names.options.rewrites and not self.names.is_in_library(self._named(name)[1])

    def unit(self, name: str, hot: bool = False) -> Unit:
        role, node = self._named(name)
        self.demand.callees.assumed = None
        body = self.new_body(role, node)
        body.records = self.records
        body.style = SPELT_OUT if hot else TERSE if body.names.options.has_tiers else PLAIN
        body.suffix = self.suffix
        body.runs_once = body.style == TERSE and role != "integers" and self.runs_once(name)
        defined = HOT + name if hot else name
        if role == "function":
            assert isinstance(node, nodes.Lambda)
            _function(body, defined, node)
            return Unit(body, [_describe(link) for link in body.callees.chain(node)])
        if role == "integers":
            assert isinstance(node, nodes.Lambda)
            _integer_version(body, name, node)
            return Unit(body, [])
        if role == "main":
            if not self.suffix:
                body.need("names_read", "plain", "\0".join(self.read))
            for binding in body.captures.free(node):
                key = binding.number - 1 if self.suffix else binding.name
                body.write(f"{body.receive(binding)} = scope[{key!a}]")
            parameters = ["scope"]
        else:
            parameters = body.enter_thunk()
        if role == "thunk":
            parameters += THUNK_FIELDS[len(parameters) :]
        if role == "part":
            parameters.append("hops")
            body.frame.hops = "hops"
        body.deliver(node, None)
        body.insert(0, [(f"def {defined}({', '.join(parameters)}):", None)])
        return Unit(body, [])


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
    body.frame.hops = "hops + 2"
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
    if body.frame.self_tail_call is not None:
        callees.assumed = reference
        _make_loop(body, accumulators(body.demand, node), start)
    if body.frame.makes_calls:
        _count_depth(body, name, ["self", *parameters, "hops"])
    header: list[tuple[str, Site | None]] = [
        (f"def {name}(self, {', '.join(parameters)}, hops):", None)
    ]
    if counts_calls:
        header.append((f"    count_call({name!r})", body.site(last.offset)))
    elif body.frame.makes_calls and body.frame.self_tail_call is None:
        header.append(("    if alarms: poll()", body.site(last.offset)))
    if body.frame.tail_call is not None:
        bounce = f"    if hops > {MAX_HOPS}: return bounce(self, {as_tuple(parameters)}, hops)"
        header.append((bounce, (body.frame.tail_call[0], None)))
    body.insert(0, header)


def _integer_version(body: Body, name: str, node: nodes.Lambda) -> None:
    body.style = SPELT_OUT if body.style == TERSE else body.style
    body.callees.assumed = self_reference(body.callees, node)
    version = plan_integer_version(body.demand, node, integer_guess(body.demand, node))
    assert version is not None
    locals_ = [binding.local for binding in body.enter_function(node, version.needs_self)]
    integer_body(body, node, version)
    parameters = integer_arguments(version, locals_)
    if version.countdown is None and body.frame.makes_calls:
        _count_depth(body, name, parameters)
    poll = ("    if alarms: poll()", body.site(node.offset))
    body.insert(0, [(f"def {name}({', '.join(parameters)}):", None), poll])


def _count_depth(body: Body, name: str, parameters: list[str]) -> None:
    """Wrap the function's body so that it counts towards the recursion limit.

    `runtime.limits.depth` explains the count.
    """
    if body.names.options.counts_depth:
        body.before_returns("headroom[0] = left")
        retry = f"last_stretch({name}, {', '.join(parameters)})"
        check = f"    if (left := headroom[0]) < 0: return {retry}"
        body.insert(0, [(check, None), ("    headroom[0] = left - 1", None)])


def _make_loop(body: Body, accumulated: dict[Binding, bool], start: int) -> None:
    """Wrap the lines from `start` in the loop that self tail calls continue.

    An inner loop runs a *span* of iterations without counting them, and an outer loop checks the
    limits between two spans.
    """
    site = body.frame.self_tail_call
    body.indent_from(start, 2)
    setup = f"    iterations = 0; span = {body.names.options.first_span}"
    body.write("    iterations += span; span = next_span(iterations)", site)
    for binding, is_chain in accumulated.items():
        name, history = binding.local, body.temporary()
        setup += f"; {history} = None"
        settle = f"{history} = settle({history}, {name}, iterations, {is_chain})"
        body.write(f"    if type({name}) is Thunk: {settle}", site)
    lines = [setup, "    while True:", "        for _ in range(span):"]
    lines.append("            if alarms: poll()")
    body.insert(start, [(line, site) for line in lines])
