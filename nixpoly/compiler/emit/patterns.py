"""Emits the check of a set against a function's pattern, and the defaults of its formals."""

from __future__ import annotations

from nixpoly.compiler.analysis.captures import targets_first
from nixpoly.compiler.analysis.names import Binding
from nixpoly.compiler.emit.body import PLAIN, Body
from nixpoly.compiler.emit.lazy import definition, fill, shell
from nixpoly.compiler.emit.operands import SET, guarded
from nixpoly.compiler.emit.operators import checked
from nixpoly.compiler.emit.values import force_variable
from nixpoly.runtime.target import TARGET
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node


def bind_pattern(body: Body, node: nodes.Lambda) -> None:
    assert node.formals is not None
    argument: Binding = node.scope.argument
    site = body.site_in("while evaluating the value passed for the lambda argument", node.offset)
    given = force_variable(body, argument, node.offset)
    body.known.values[argument] = checked(body, node, given, SET, "force_attrs", site)
    body.write(f"given = {given.code}.attrs")
    mismatch = f"raise bad_arguments(self, {given.code})"
    bindings = node.scope.names
    required = [formal.name for formal in node.formals if formal.default is None]
    if required:
        loads = [f"{body.receive(bindings[name])} = given[{name!a}]" for name in required]
        body.write(f"try: {'; '.join(loads)}")
        if TARGET.handlers_escape:  # To raise inside the handler would slow later code.
            body.write("except KeyError: given = None")
            body.write(f"if given is None: {mismatch}")
        else:
            body.write(f"except KeyError: {mismatch} from None")
    if not node.ellipsis and len(required) == len(node.formals):
        body.write(f"if len(given) != {len(required)}: {mismatch}")
    elif not node.ellipsis:
        allowed = body.need(f"formals{node.first}", "names", [f.name for f in node.formals])
        body.write(f"if not {allowed}.issuperset(given): {mismatch}")
    defaults = {bindings[f.name]: f.default for f in node.formals if f.default is not None}
    if defaults:
        # Spelt-out code would allocate a default's thunk even where the argument is given.
        with body.in_style(min(body.style, PLAIN)):
            _defaults(body, defaults)


def _defaults(body: Body, formals: dict[Binding, Node]) -> None:
    """A default may name any formal, so one that names a later one is completed afterwards."""
    waiting = set(formals)
    unfinished = []
    for binding in targets_first(formals):
        default = formals[binding]
        if not binding.uses:
            continue
        if waiting.isdisjoint(body.captures.free(default)):
            fallback = definition(body, binding, default)
        else:
            fallback = shell(body, default)
            unfinished.append((binding, default))
        key = ascii(binding.name)
        chosen = guarded(f"given[{key}]", [f"{key} in given"], fallback.code)
        body.write(f"{body.receive(binding)} = {chosen}")
        waiting.discard(binding)
    for binding, default in unfinished:
        body.write(f"if {binding.name!a} not in given: {fill(body, binding, default)}")
