"""Puts together the Python functions of a source, one at a time and only when asked.

Each is a top-level function, named by its role and the number of its node:

| Name | Parameters | Runs |
| --- | --- | --- |
| `main0` | the host's variables | the whole source |
| `functionN` | `self`, the arguments, `hops` | a chain of curried lambdas |
| `integersN` | only what it needs | the same on integers (see `emit_recursion`) |
| `thunkN` | the environment | a delayed expression |
| `partN` | the environment, `hops` | an expression that lies too deep for Python's compiler |
"""

from __future__ import annotations

import nixpoly.compiler.emit.calls  # noqa: F401 (declares the rules for every node)
from nixpoly.compiler.analysis.demand import Demand
from nixpoly.compiler.analysis.names import Binding, Resolution
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.lazy import fill, lazy, shell
from nixpoly.compiler.emit.operands import SET, as_tuple, guarded
from nixpoly.compiler.emit.operators import checked
from nixpoly.compiler.emit.recursion import guarded_body, integer_worker
from nixpoly.compiler.emit.values import forced
from nixpoly.runtime.calls import MAX_HOPS
from nixpoly.runtime.tracing import NOWHERE
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.compiler.emit.body import Recipe
    from nixpoly.runtime.tracing import Site


class Unit:
    """A function's text, the site of each line, the globals it needs, and the lambdas it runs."""

    def __init__(self, body: Body, lambdas: list[tuple[Any, ...]]) -> None:
        self.text = "\n".join(body.lines) + "\n"
        self.sites: list[Site] = body.sites
        self.globals: dict[str, Recipe] = body.globals
        self.lambdas = lambdas


class Translator:
    """Translates the functions of one resolved tree."""

    def __init__(self, names: Resolution) -> None:
        self.names = names
        self.demand = Demand(names)

    def unit(self, name: str) -> Unit:
        role = name.rstrip("0123456789")
        node = self.names.nodes[int(name[len(role) :])]
        body = Body(self.demand)
        if role == "function":
            assert isinstance(node, nodes.Lambda)
            _function(body, name, node)
            return Unit(body, [_describe(link) for link in self.demand.chain(node)])
        if role == "integers":
            assert isinstance(node, nodes.Lambda)
            return Unit(_worker(self.demand, name, node), [])
        if role == "main":
            for binding in self.names.free(node):
                body.write(f"{body.receive(binding)} = scope[{binding.name!a}]")
            parameters = "scope"
        else:
            parameters = body.unpack(node, "env")
        if role == "part":
            parameters += ", hops"
            body.hops = "hops"
        body.deliver(node, None)
        _prepend(body, [(f"def {name}({parameters}):", None)])
        return Unit(body, [])


def _describe(node: nodes.Lambda) -> tuple[Any, ...]:
    formals = None
    if node.formals is not None:
        formals = [(f.name, f.offset, f.default is not None) for f in node.formals]
    return (node.name, node.offset, node.parameter, formals, node.ellipsis)


def _prepend(body: Body, lines: list[tuple[str, Site | None]], at: int = 0) -> None:
    body.lines[at:at] = [text for text, _ in lines]
    body.sites[at:at] = [site or (NOWHERE, None) for _, site in lines]


def _function(body: Body, name: str, node: nodes.Lambda) -> None:
    last = body.demand.chain(node)[-1]
    parameters = [binding.local for binding in body.enter_function(node)]
    start = len(body.lines)
    if last.formals is not None:
        _pattern(body, last)
    body.enter_lambda(last)
    guarded_body(body, node)
    body.deliver(last.body, None)
    if body.self_tail_call is not None:
        _make_loop(body, node, start)
    if body.makes_calls:
        _count_depth(body, name, ["self", *parameters, "hops"])
    header: list[tuple[str, Site | None]] = [
        (f"def {name}(self, {', '.join(parameters)}, hops):", None)
    ]
    if body.makes_calls and body.self_tail_call is None:
        header.append(("    if alarms: poll()", body.site(last.offset)))
    if body.tail_call is not None:
        bounce = f"    if hops > {MAX_HOPS}: return bounce(self, {as_tuple(parameters)}, hops)"
        header.append((bounce, (body.tail_call[0], None)))
    _prepend(body, header)


def _worker(demand: Demand, name: str, node: nodes.Lambda) -> Body:
    body = integer_worker(demand, node)
    assert body is not None and body.worker is not None
    if not body.countdowns:
        _count_depth(body, name, body.worker)
    poll = ("    if alarms: poll()", body.site(node.offset))
    _prepend(body, [(f"def {name}({', '.join(body.worker)}):", None), poll])
    return body


def _count_depth(body: Body, name: str, parameters: list[str]) -> None:
    """Wrap all lines so far in a draw on the headroom (see `runtime.depth`)."""
    if body.names.options.counts_depth:
        body.lines[:] = ["    " + line for line in body.lines]
        draw = "        headroom[0] -= 1"
        check = f"        if headroom[0] < 0: return last_stretch({name}, {', '.join(parameters)})"
        _prepend(body, [("    try:", None), (draw, None), (check, None)])
        body.write("finally: headroom[0] += 1")


def _make_loop(body: Body, node: nodes.Lambda, start: int) -> None:
    """Wrap the lines from `start` in the loop that self tail calls continue."""
    body.lines[start:] = ["    " + line for line in body.lines[start:]]
    site = body.self_tail_call
    setup = f"    turns = -1; review = {body.names.options.first_review}"
    review = ["        if turns == review:", "            review = review_loop(turns)"]
    if accumulators := [binding.local for binding in body.demand.accumulators(node)]:
        setup += "; settling = True"
        review.append(f"            settling = settling and settle({as_tuple(accumulators)})")
    lines = [setup, "    while True:", "        if alarms: poll()", "        turns += 1", *review]
    _prepend(body, [(line, site) for line in lines], start)


def _pattern(body: Body, node: nodes.Lambda) -> None:
    """Check a set against a pattern, and bind the formals."""
    assert node.formals is not None
    argument: Binding = node.scope.argument
    site = body.site_in("while evaluating the value passed for the lambda argument", node.offset)
    given = forced(body, body.values[argument], node.offset)
    body.values[argument] = checked(body, node, given, SET, "force_attrs", site)
    body.write(f"given = {given.code}.attrs")
    mismatch = f"raise bad_arguments(self, {given.code})"
    bindings = node.scope.names
    required = [formal.name for formal in node.formals if formal.default is None]
    if required:
        loads = [f"{body.receive(bindings[name])} = given[{name!a}]" for name in required]
        body.write(f"try: {'; '.join(loads)}")
        body.write(f"except KeyError: {mismatch} from None")
    if not node.ellipsis and len(required) == len(node.formals):
        body.write(f"if len(given) != {len(required)}: {mismatch}")
    elif not node.ellipsis:
        allowed = body.need(f"formals{node.first}", "names", [f.name for f in node.formals])
        body.write(f"if not {allowed}.issuperset(given): {mismatch}")
    _defaults(body, [(bindings[f.name], f.default) for f in node.formals if f.default is not None])


def _defaults(body: Body, formals: list[tuple[Binding, Node]]) -> None:
    """A default may name any formal, so one that names a later one is completed afterwards."""
    waiting = {binding for binding, _ in formals}
    unfinished = []
    for binding, default in formals:
        if not binding.uses:
            continue
        if waiting.isdisjoint(body.names.free(default)):
            fallback = lazy(body, default)
        else:
            fallback = shell(body, default)
            unfinished.append((binding, default))
        key = ascii(binding.name)
        chosen = guarded(f"given[{key}]", [f"{key} in given"], fallback.code)
        body.write(f"{body.receive(binding)} = {chosen}")
        waiting.discard(binding)
    for binding, default in unfinished:
        body.write(f"if {binding.name!a} not in given: {fill(body, binding, default)}")
