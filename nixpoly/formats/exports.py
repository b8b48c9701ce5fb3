"""What all data formats agree on when they write a Nix value.

A set with `__toString` or `outPath` stands for that, and a path for its copy in the store.
"""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import show_type, show_value
from nixpoly.runtime.errors import (
    MemberFrame,
    NixError,
    NixTypeError,
    relay,
    stack_overflow,
    within,
)
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import AttrSet, Path, Value, force, new_slot
from nixpoly.runtime.values.literals import show_name
from nixpoly.runtime.values.origins import attr_position


def stand_in(owner: AttrSet, levels: int, wants_text: bool = False) -> Value:
    """What a set is written as, which may be itself. `levels` is the depth that is left."""
    name = "__toString" if "__toString" in owner.attrs else "outPath"
    if name not in owner.attrs:
        return owner
    calls = name == "__toString"
    doing = "calling the `__toString`" if calls else "evaluating the `outPath`"
    try:
        value = force(owner.attrs[name])
        if calls:
            value = call(value, new_slot(owner))
        doing = "using the result of the `__toString`" if calls else "using the `outPath`"
        if levels < 0:
            raise stack_overflow(attr_position(owner, name))
        if type(value) is AttrSet and ("__toString" in value.attrs or "outPath" in value.attrs):
            return stand_in(value, levels - 1, wants_text or calls)
        return _as_text(value, owner, name) if wants_text or calls else value
    except NixError:
        error = caught()
    raise within(error, f"while {doing} attribute", attr_position(owner, name))


def _as_text(value: Value, owner: AttrSet, name: str) -> str:
    """The end of a chain that went through `__toString`. Nix does not copy such a path."""
    if isinstance(value, str):
        return value
    if type(value) is Path:
        return value.text
    verb = "must" if type(value) is AttrSet else "should"
    raise NixTypeError(
        f"`__toString` {verb} return a string, but got {show_type(value)}: {show_value(value)}",
        attr_position(owner, name),
    )


def in_attribute(error: NixError, owner: AttrSet, name: str) -> NixError:
    text = f"while evaluating attribute '{show_name(name)}'"
    return relay(error, MemberFrame(text, attr_position(owner, name), name))
