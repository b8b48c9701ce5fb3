"""Emits variables, literals, strings, lists, sets and selections."""

from __future__ import annotations

from itertools import groupby

from nixpoly.compiler.analysis.names import Binding, has_overrides
from nixpoly.compiler.analysis.shapes import inherited_from
from nixpoly.compiler.emit import rules
from nixpoly.compiler.emit.body import SPELT_OUT, TERSE, Body
from nixpoly.compiler.emit.lazy import (
    allocate,
    before_branch,
    declare,
    fill,
    in_own_slot,
    is_variable,
    member,
    selections,
    shell,
    static_operand,
    variable,
)
from nixpoly.compiler.emit.operands import (
    BOOL,
    LAZY,
    LIST,
    SET,
    STRING,
    VALUE,
    Operand,
    as_tuple,
    atom,
    constant,
    guarded,
    is_literal,
    may_be,
    type_guards,
)
from nixpoly.compiler.emit.operators import checked
from nixpoly.compiler.emit.tables import set_from_table
from nixpoly.runtime.limits.sizes import MAX_STRING_BYTES
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.tracing import selecting
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.runtime.tracing import Site

_SHORT_STRING = 100  # Longer text is not written twice, for a fast path and a slow one.


def evaluate_literal(body: Body, node: nodes.Literal) -> Operand:
    return constant(node.value)


def evaluate_path(body: Body, node: nodes.PathLiteral) -> Operand:
    if node.text.startswith("~"):
        return Operand(
            f"Path(resolve_literal(source, {node.text!a}))", "Path", body.site(node.offset)
        )
    return atom(body.need(f"path{node.first}", "path", node.text), "Path")


def evaluate_position(body: Body, node: nodes.CurPos) -> Operand:
    return Operand(f"position_value(Position(source, {node.offset}))")


def evaluate_variable(body: Body, node: nodes.Var) -> Operand:
    static = body.names.static(node)
    if static is not None:
        return forced(body, static_operand(body, static), node.offset)
    if type(node.target) is tuple:
        scopes = as_tuple([variable(body, binding).code for binding in node.target])
        return Operand(f"look_up({node.name!a}, {scopes})", VALUE, body.site(node.offset))
    binding: Binding = node.target
    if binding in body.known.pending and body.demand.is_acyclic(binding):
        assert binding.value is not None
        if not (is_variable(binding.value) and body.captures.escapes(binding)):
            return _evaluate_in_place(body, binding, binding.value)
    return force_variable(body, binding, node.offset)


def _evaluate_in_place(body: Body, binding: Binding, node: Node) -> Operand:
    body.applied.add(rules.BINDING_IN_PLACE)
    body.known.pending.remove(binding)
    value = body.known.values[binding] = body.hold(body.expression(node), binding.local)
    if body.captures.escapes(binding):
        body.known.slots[binding] = body.hold(in_own_slot(body, node, value))
    return value


def force_variable(body: Body, binding: Binding, offset: int) -> Operand:
    """Force a variable. If it escapes it keeps its slot, unless its value has no identity."""
    value = slot = variable(body, binding)
    if slot.kind == LAZY and body.needs_slot(binding):
        kept, site = slot.code, body.site(offset)
        if body.style == TERSE:
            value = body.hold(Operand(f"force({kept})", VALUE, site))
        else:
            value = body.hold(Operand(kept))
            name = value.code
            unwrap = f"{kept} = {name} if type({name}) is int or type({name}) is str else {kept}"
            body.write(f"{_forcing(body, name)}; {unwrap}", site)
        body.known.slots[binding] = slot
    value = body.known.values[binding] = forced(body, value, offset)
    return value


def forced(body: Body, operand: Operand, offset: int) -> Operand:
    """Force an operand. A local is overwritten with its value."""
    if operand.kind != LAZY:
        return operand
    name = body.hold(operand).code
    body.write(_forcing(body, name), body.site(offset))
    return atom(name)


def _forcing(body: Body, name: str) -> str:
    if body.style == TERSE:
        return f"{name} = force({name})"
    value = f"{name}.data if {name}.code is None else {name}.force()"
    return f"if type({name}) is Thunk: {name} = {value}"


def evaluate_interpolation(body: Body, node: nodes.Interpolation) -> Operand:
    parts: list[Operand] = []
    for offset, part in node.parts:
        if type(part) is nodes.PathLiteral and node.is_path and not parts:
            parts.append(body.hold(Operand(f"{body.value(part).code}.text", STRING)))
            continue
        text = body.value(part)
        if text.kind != STRING:
            coerced = f"coerce_to_string({text.code}{', copy=False' * node.is_path})"
            if body.style != TERSE and may_be(STRING, text):
                coerced = guarded(text.code, type_guards(STRING, text), coerced)
            site = body.site_in("while evaluating a path segment", offset, offset)
            text = body.hold(Operand(coerced, VALUE, site))
        parts.append(text)
    codes = [part.code for part in parts]
    if node.is_path:
        return Operand(f"make_path({as_tuple(codes)})", "Path", body.site(node.offset))
    if len(parts) == 1:
        return parts[0]
    joined = f"join_strings({as_tuple(codes)})"
    if body.optimise and body.style != TERSE and len(parts) <= 6 and len(joined) < _SHORT_STRING:
        varying = [part for part in parts if not is_literal(part)]
        guards = type_guards(STRING, *varying)
        if len(varying) > 1:
            guards.append(f"{' + '.join(f'len({p.code})' for p in varying)} < {MAX_STRING_BYTES}")
        joined = guarded(f"({' + '.join(codes)})", guards, joined)
    return Operand(joined, VALUE, body.site(node.offset))


def evaluate_list(body: Body, node: nodes.List) -> Operand:
    return Operand(f"[{', '.join([member(body, item).code for item in node.items])}]", LIST)


def evaluate_attrs(body: Body, node: nodes.Attrs) -> Operand:
    result = _fixed_members(body, node)
    if has_overrides(node):
        site = body.site_in("while evaluating the `__overrides` attribute", node.offset)
        result = Operand(f"apply_overrides({result.code})", SET, site)
    if node.dynamic:
        result = body.hold(result)
    for dynamic in node.dynamic:
        name = body.value(dynamic.name)
        place = body.need(f"place{dynamic.name.first}", "place", dynamic.offset)
        code = f"define({result.code}, {name.code}, {member(body, dynamic.value).code}, {place})"
        site = body.site_in("while evaluating the name of a dynamic attribute", dynamic.offset)
        body.write(code, site)
    return result


def _fixed_members(body: Body, node: nodes.Attrs) -> Operand:
    """Return a set with those of its members whose names are not computed."""
    scope = node.scope
    if has_overrides(node):
        pairs = _pairs(node.attrs, _replaceable_members(body, node))
    elif node.recursive:
        declare(body, [*scope.sources, *scope.names.values()])
        allocate(body, scope.names.values())
        pairs = _pairs(node.attrs, [variable(body, b, node) for b in scope.names.values()])
    else:
        declare(body, scope.sources)
        if (whole := set_from_table(body, node)) is not None:
            return whole
        pairs = _plain_pairs(body, node)
    offsets = {name: attr.offset for name, attr in node.attrs.items()}
    origin = body.need(f"origin{node.first}", "origin", offsets) if offsets else "None"
    fields = {"attrs": f"{{{', '.join(pairs)}}}", "origin": origin}
    return body.make("AttrSet", f"make_set({', '.join(fields.values())})", fields, SET)


def _pairs(names: Iterable[str], members: list[Operand]) -> list[str]:
    return [f"{name!a}: {each.code}" for name, each in zip(names, members, strict=True)]


def _plain_pairs(body: Body, node: nodes.Attrs) -> list[str]:
    """Return the dictionary entries for a set that is not recursive."""
    if body.known.pending and not node.dynamic:
        # The members need all of these bindings, and allocating them together is quicker.
        allocate(body, body.captures.free(node))
    if not node.sources:
        return [f"{name!a}: {member(body, attr.value).code}" for name, attr in node.attrs.items()]
    pairs = []
    for source, run in groupby(
        node.attrs.items(), lambda it: inherited_from(body.names, it[1].value)
    ):
        values = {name: attr.value for name, attr in run}
        if source and (code := selections(body, source, list(values.values()))):
            pairs.append(f"**dict(zip({tuple(values)!a}, {code}))")
        else:
            pairs += _pairs(values, [member(body, value) for value in values.values()])
    return pairs


def _replaceable_members(body: Body, node: nodes.Attrs) -> list[Operand]:
    """Give each member a thunk of its own, which `__overrides` can then redirect."""
    bindings = node.scope.names
    for name, attr in node.attrs.items():
        empty = shell(body, attr.value, known=False)
        body.bind(bindings[name], body.hold(empty, bindings[name].local))
    declare(body, node.scope.sources)
    for name, attr in node.attrs.items():
        body.write(fill(body, bindings[name], attr.value, known=False))
    return [body.known.values[binding] for binding in bindings.values()]


def _name(body: Body, step: str | Node) -> str:
    if isinstance(step, str):
        return ascii(step)
    name = body.value(step)
    if name.kind == STRING:
        return name.code
    site = body.site_in("while evaluating an attribute name", step.offset, step.offset)
    code = f"force_plain_string({name.code})"
    if may_be(STRING, name):
        return checked(body, step, name, STRING, "force_plain_string", site).code
    body.write(code, site)
    return name.code


def evaluate_select(body: Body, node: nodes.Select) -> Operand:
    static = body.names.static(node)
    if static is not None:
        return static_operand(body, static)
    if node.default is not None:
        found = _find(body, node, node.path)
        body.decided(node)
        before_branch(body, node.default)
        with body.block(f"if {found} is MISSING:"):
            body.deliver(node.default, found)
        return atom(found)
    result = body.value(node.subject)
    site = body.site_in(selecting(node.path), node.offset, node.offset)
    for step in node.path:
        subject = body.hold(result)
        name = _name(body, step)
        if body.style == TERSE or not may_be(SET, subject):
            result = Operand(f"select({subject.code}, {name})", VALUE, site)
        else:
            result = _select_in_line(body, subject, name, site)
    return result


def _select_in_line(body: Body, subject: Operand, name: str, site: Site) -> Operand:
    """Emit a selection in line, or reuse an earlier one. `name` is the code for the name."""
    key = (subject.code, name)
    if key in body.known.members:
        body.applied.add(rules.REUSED_SELECTION)
    else:
        found = body.temporary()
        if body.style == SPELT_OUT and not TARGET.handlers_escape:
            body.write(f"try: {found} = {subject.code}.attrs[{name}]")
            missing = f"raise not_selectable({subject.code}, {name}) from None"
            body.write(f"except NO_MEMBER: {missing}", site)
        else:
            body.write(f"{found} = member({subject.code}, {name})", site)
        body.write(_forcing(body, found), site)
        body.known.members[key] = atom(found)
    return body.known.members[key]


def deliver_select(body: Body, node: nodes.Select, target: str | None) -> None:
    if target or node.default is None or body.names.static(node):
        body.give(evaluate_select(body, node), target)
    else:
        found = _find(body, node, node.path)
        body.decided(node)
        with body.block(f"if {found} is not MISSING:"):
            body.give(atom(found), None)
        body.deliver(node.default, None)


def _find(body: Body, node: nodes.Select | nodes.HasAttr, path: list[str | Node]) -> str:
    """Return a new local that holds the value at the end of a path, or `MISSING`."""
    subject = body.value(node.subject)
    found = body.temporary()
    doing = selecting(node.path) if isinstance(node, nodes.Select) else "in the argument of '?'"
    site = body.site_in(doing, node.offset, node.offset)

    def take(step: str | Node) -> None:
        name = _name(body, step)
        if body.style == TERSE or not may_be(SET, subject):
            body.write(f"{found} = find({subject.code}, {name})", site)
            return
        if TARGET.copies_helpers:
            code = f"look_up_member({subject.code}, {name})"
        else:
            lookup = f"{subject.code}.attrs.get({name}, MISSING)"
            code = guarded(lookup, type_guards(SET, subject), "MISSING")
        body.write(f"{found} = {code}")
        body.write(_forcing(body, found), site)

    for step in path:
        if isinstance(step, str) or subject.code != found:
            take(step)
        else:
            before_branch(body, step)
            with body.block(f"if {found} is not MISSING:"):
                take(step)
        subject = atom(found)
    return subject.code


def evaluate_has_attr(body: Body, node: nodes.HasAttr) -> Operand:
    *path, last = node.path
    owner = _find(body, node, path)
    if not owner.isidentifier():
        owner = body.hold(Operand(owner)).code
    if isinstance(last, str) or not path:
        return Operand(f"(type({owner}) is AttrSet and {_name(body, last)} in {owner}.attrs)", BOOL)
    result = body.hold(Operand("False", BOOL))
    before_branch(body, last)
    with body.block(f"if {owner} is not MISSING:"):
        name = _name(body, last)
        body.write(f"{result.code} = type({owner}) is AttrSet and {name} in {owner}.attrs")
    return result
