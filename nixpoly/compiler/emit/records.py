"""Emits the making and the reading of records (see `runtime.operations.records`)."""

from __future__ import annotations

from nixpoly.compiler.emit import rules
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.operands import SET, Operand, may_be, type_guards
from nixpoly.runtime.operations.records import FEW_MEMBERS, FIELDS
from nixpoly.syntax import nodes


def origin(body: Body, node: nodes.Attrs) -> str:
    """Return the global that holds a literal's positions. It also serves as a record's layout."""
    offsets = {name: attr.offset for name, attr in node.attrs.items()}
    return body.need(f"origin{node.first}", "origin", offsets) if offsets else "None"


def is_record(body: Body, node: nodes.Attrs) -> bool:
    return bool(body.records) and node in body.records.get(next(iter(node.attrs), ""), ())


def make_record(body: Body, node: nodes.Attrs, members: list[Operand]) -> Operand:
    body.applied.add(rules.RECORD)
    helper = "small_record" if len(members) <= FEW_MEMBERS else "large_record"
    return Operand(f"{helper}({origin(body, node)}, {', '.join([m.code for m in members])})", SET)


def field_or(body: Body, subject: Operand, name: object, otherwise: str) -> str:
    """Return code that reads a member's field if the subject is a record, and else `otherwise`."""
    literals = body.records.get(name, ()) if isinstance(name, str) and may_be(SET, subject) else ()
    for literal in reversed(literals):
        body.applied.add(rules.RECORD_FIELD)
        field = FIELDS[list(literal.attrs).index(str(name))]
        tests = [*type_guards(SET, subject), f"{subject.code}.layout is {origin(body, literal)}"]
        otherwise = f"({subject.code}.{field} if {' and '.join(tests)} else {otherwise})"
    return otherwise


def look_up_code(body: Body, subject: Operand, step: object, name: str) -> str:
    """Return code for an unforced member, or `MISSING`. `name` is the code for `step`."""
    may_be_record = isinstance(step, str) and body.records.get(step)
    helper = "look_up_in_record" if may_be_record else "look_up_member"
    return field_or(body, subject, step, f"{helper}({subject.code}, {name})")
