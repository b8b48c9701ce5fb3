"""Puts together the Python functions of a source, one at a time and only when asked.

Each is a top-level function, named by its role and the number of its node:

| Name | Parameters | Runs |
| --- | --- | --- |
| `main0` | the host's variables | the whole source |
| `functionN` | `self`, the arguments, `hops` | a chain of curried lambdas |
| `integersN` | only what it needs | the same on integers (see `analysis.recursion`) |
| `thunkN` | the environment | a delayed expression |
| `partN` | the environment, `hops` | an expression that lies too deep for Python's compiler |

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
from nixpoly.compiler.emit.body import PLAIN, SPELT_OUT, TERSE, Body
from nixpoly.compiler.emit.operands import as_tuple
from nixpoly.compiler.emit.patterns import bind_pattern
from nixpoly.compiler.emit.recursion import guarded_body, worker_arguments, worker_body
from nixpoly.compiler.emit.rules import RULES
from nixpoly.compiler.options import HOT
from nixpoly.runtime.calls import MAX_HOPS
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
    """Translates the functions of one resolved tree, whose source has the names `read`."""

    def __init__(self, names: Resolution, read: list[str]) -> None:
        self.names = names
        self.read = read
        self.demand = Demand(Captures(Callees(names)))

    def new_body(self, role: str, node: nodes.Node) -> Body:
        return Body(self.demand, RULES, node)

    def unit(self, name: str, hot: bool = False) -> Unit:
        role = name.rstrip("0123456789")
        node = self.names.nodes[int(name[len(role) :])]
        body = self.new_body(role, node)
        body.style = SPELT_OUT if hot else TERSE if body.names.options.has_tiers else PLAIN
        defined = HOT + name if hot else name
        if role == "function":
            assert isinstance(node, nodes.Lambda)
            _function(body, defined, node)
            return Unit(body, [_describe(link) for link in body.callees.chain(node)])
        if role == "integers":
            assert isinstance(node, nodes.Lambda)
            _worker(body, name, node)
            return Unit(body, [])
        if role == "main":
            body.need("names_read", "plain", "\0".join(self.read))
            for binding in body.captures.free(node):
                body.write(f"{body.receive(binding)} = scope[{binding.name!a}]")
            parameters = "scope"
        else:
            parameters = body.unpack("env")
        if role == "part":
            parameters += ", hops"
            body.frame.hops = "hops"
        body.deliver(node, None)
        body.insert(0, [(f"def {defined}({parameters}):", None)])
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
    start = len(body.lines)
    if last.formals is not None:
        bind_pattern(body, last)
    body.enter_lambda(last)
    if body.rewrites:
        guarded_body(body, node)
    body.deliver(last.body, None)
    if body.frame.self_tail_call is not None:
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


def _worker(body: Body, name: str, node: nodes.Lambda) -> None:
    body.style = SPELT_OUT if body.style == TERSE else body.style
    locals_ = [binding.local for binding in body.enter_function(node)]
    worker = worker_body(body, node)
    parameters = worker_arguments(worker, locals_)
    if body.frame.self_tail_call is not None:
        _make_loop(body, {}, 0)
    if worker.countdown is None and body.frame.makes_calls:
        _count_depth(body, name, parameters)
    poll = ("    if alarms: poll()", body.site(node.offset))
    body.insert(0, [(f"def {name}({', '.join(parameters)}):", None), poll])


def _count_depth(body: Body, name: str, parameters: list[str]) -> None:
    """Wrap all lines so far in a draw on the headroom (see `runtime.limits.depth`)."""
    if body.names.options.counts_depth:
        body.indent_from(0)
        draw = "        headroom[0] -= 1"
        check = f"        if headroom[0] < 0: return last_stretch({name}, {', '.join(parameters)})"
        body.insert(0, [("    try:", None), (draw, None), (check, None)])
        body.write("finally: headroom[0] += 1")


def _make_loop(body: Body, accumulated: dict[Binding, bool], start: int) -> None:
    """Wrap the lines from `start` in the loop that self tail calls continue."""
    body.indent_from(start)
    setup = f"    turns = -1; review = {body.names.options.first_review}"
    review = ["        if turns == review:", "            review = review_loop(turns)"]
    for binding, is_chain in accumulated.items():
        name, backlog = binding.local, body.temporary()
        setup += f"; {backlog} = None"
        settle = f"{backlog} = settle({backlog}, {name}, turns, {is_chain})"
        review.append(f"            if type({name}) is Thunk: {settle}")
    lines = [setup, "    while True:", "        if alarms: poll()", "        turns += 1", *review]
    body.insert(start, [(line, body.frame.self_tail_call) for line in lines])
