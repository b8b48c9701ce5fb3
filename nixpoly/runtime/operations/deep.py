"""Forcing a value and all that it holds."""

from __future__ import annotations

from nixpoly.runtime.errors import MemberFrame, NixError, relay, stack_overflow
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.positions import Position
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import AttrSet, Lazy, Thunk, Value, force, is_derivation
from nixpoly.runtime.values.literals import show_name
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def force_deep(lazy: Lazy, *, brief: bool = False) -> Value:
    """Force every member, as `deepSeq` does. With `brief`, force only a derivation's path."""
    value = force(lazy)
    if type(value) is AttrSet or type(value) is list:
        _force_members(value, set(), current_state().settings.max_call_depth, brief)
    return value


@recursive
def _force_members(owner: Any, seen: set[int], levels: int, brief: bool) -> None:
    if brief and is_derivation(owner):
        force(owner.attrs.get("drvPath"))
        return
    if id(owner) in seen:
        return
    seen.add(id(owner))
    is_list = type(owner) is list
    key: int | str
    for key, member in enumerate(owner) if is_list else members_in_order(owner):
        if alarms:
            poll()
        try:
            if levels <= 0:
                raise stack_overflow(None if is_list else attr_position(owner, str(key)))
            if type(member) is Thunk:
                member = member.force()
            if type(member) is AttrSet or type(member) is list:
                _force_members(member, seen, levels - 1, brief)
            continue
        except NixError:
            error = caught()
        raise in_member(error, owner, key)


def members_in_order(owner: AttrSet) -> list[tuple[str, Lazy]]:
    """Return a set's members in the order in which Nix visits them (see `name_order`)."""
    return [(name, owner.attrs[name]) for name in current_state().name_order.sort(owner.attrs)]


def member_at(owner: Any, key: str | int) -> Lazy:
    member: Lazy = owner[key] if isinstance(key, int) else owner.attrs[key]
    return member


def force_member(owner: Value, key: str | int) -> Value:
    """Force an attribute or an element, with a frame for it in any error's trace."""
    try:
        return force(member_at(owner, key))
    except NixError:
        error = caught()
    raise in_member(error, owner, key)


def in_member(error: NixError, owner: Any, key: str | int) -> NixError:
    """Add the frame for an element or an attribute to an error that is passing."""
    if isinstance(key, int):
        return in_element(error, key, None)
    text = f"while evaluating the attribute '{show_name(key)}'"
    return relay(error, MemberFrame(text, attr_position(owner, key), key))


def in_element(error: NixError, index: int, position: Position | None) -> NixError:
    text = f"while evaluating list element at index {index}"
    return relay(error, MemberFrame(text, position, index))
