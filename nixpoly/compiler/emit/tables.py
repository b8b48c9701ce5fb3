"""Emits a whole set as one template, where code for each member would cost more than it saves.

A member of a *large* set that is no template becomes a *fragment*: a span of the source that is
parsed and compiled by itself, with the variables around it passed in. So one more package from a
long list never needs the rest of the file to be parsed again.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Global
from nixpoly.compiler.analysis.templates import NO_TEMPLATE, Encoder, set_template
from nixpoly.compiler.emit import rules
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.lazy import template_fields
from nixpoly.compiler.emit.operands import SET, Operand
from nixpoly.runtime.operations.templates import FRAGMENT
from nixpoly.syntax import nodes

_FEW_MEMBERS = 2


def set_from_table(body: Body, node: nodes.Attrs) -> Operand | None:
    """Return a set that is not `rec`, without its dynamic members, or None if it is to be code."""
    if body.rewrites and node.is_large():
        body.applied.add(rules.LARGE_SET)
        variables, template = _large_set(body, node)
    elif body.runs_once and len(node.attrs) > _FEW_MEMBERS:
        variables = [*body.captures.free(node), *_sources(body, node)]
        template = Encoder(body.captures, variables, body.code_for).encode_set(node)
    else:
        return None
    if template is NO_TEMPLATE:
        return None
    return Operand(f"run_template({template_fields(body, node, template, variables)})", SET)


def _sources(body: Body, node: nodes.Attrs) -> list[Binding]:
    return [binding for binding in node.scope.sources if binding.static is None]


def _large_set(body: Body, node: nodes.Attrs) -> tuple[list[Binding], object]:
    withs = body.names.withs_around[node]
    used = dict.fromkeys(body.names.used[node.first : node.end])
    named = [each for each in used if each and each.home < node.first and each not in withs]
    variables = [*named, *withs, *_sources(body, node)]
    around = tuple([(None if b in withs else b.name, _builtin(b)) for b in (*named, *withs)])
    closed = Encoder(body.captures, variables)
    with_code = Encoder(body.captures, variables, body.code_for)
    members = []
    for name, attr in node.attrs.items():
        template = closed.member(attr.value)
        if template is NO_TEMPLATE and attr.span is not None:
            template = (FRAGMENT, *attr.span, name, around)
        elif template is NO_TEMPLATE:
            template = with_code.member(attr.value)
        members.append(template)
    return variables, set_template(node, members)


def _builtin(binding: Binding) -> str | None:
    return binding.static.name if type(binding.static) is Global else None
