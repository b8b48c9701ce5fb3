"""Records: small sets that hold their members in fields, which only code for the JIT makes.

On GraalPy a dictionary is six objects, and even a constant key probes its table. A record is an
`AttrSet` whose `layout` is the origin of the literal that made it, and whose members are in `m0`,
`m1` and so on, in the order of that literal. Compiled code that knows the literal reads the field.
All other code asks for `attrs` or `origin` as usual, and the record then gains both.
"""

from __future__ import annotations

from nixpoly.runtime.operations.operators import MISSING, look_up_member
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.target.jit import fix_shape
from nixpoly.runtime.values import AttrSet, Lazy, Value
from nixpoly.runtime.values.origins import LiteralPositions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FIELDS = ("m0", "m1", "m2", "m3", "m4", "m5")
MOST_MEMBERS = len(FIELDS)
# Unused fields are filled too, up to this number or the most, so that there are only two shapes.
FEW_MEMBERS = 3


def small_record(layout: LiteralPositions, m0: Lazy, m1: Lazy = None, m2: Lazy = None) -> AttrSet:
    record: Any = AttrSet()
    record.layout = layout
    record.m0 = m0
    record.m1 = m1
    record.m2 = m2
    return record


def large_record(
    layout: LiteralPositions,
    m0: Lazy,
    m1: Lazy,
    m2: Lazy,
    m3: Lazy,
    m4: Lazy = None,
    m5: Lazy = None,
) -> AttrSet:
    record: Any = small_record(layout, m0, m1, m2)
    record.m3 = m3
    record.m4 = m4
    record.m5 = m5
    return record


def look_up_in_record(subject: Value, name: str) -> Lazy:
    """Do what `look_up_member` does, but build no dictionary if the record lacks the name."""
    layout = subject.layout if type(subject) is AttrSet else None  # type: ignore[attr-defined]
    if layout is not None and name not in layout.offsets:
        return MISSING
    return look_up_member(subject, name)


class _OnDemand:
    """Stands for an attribute that a record does not have yet. An instance's own one hides it."""

    def __init__(self, field: str) -> None:
        self.field = field

    def __get__(self, record: Any, kind: type) -> Any:
        layout = record.layout
        members: tuple[Lazy, ...] = (record.m0, record.m1, record.m2)
        if len(layout.offsets) > FEW_MEMBERS:
            members += (record.m3, record.m4, record.m5)
        record.attrs = dict(zip(layout.offsets, members, strict=False))
        record.origin = layout
        return record.attrs if self.field == "attrs" else layout


if not TARGET.has_slots:
    fix_shape(AttrSet, "layout", *FIELDS)
    _class: Any = AttrSet
    _class.layout, _class.attrs, _class.origin = None, _OnDemand("attrs"), _OnDemand("origin")
