"""Equality and ordering."""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import show_type, show_value
from nixpoly.runtime.errors import EvalError, stack_overflow
from nixpoly.runtime.evaluation.aliases import aliases_in
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.evaluation.switching import marking
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import (
    TYPE_NAMES,
    AttrSet,
    Function,
    Lazy,
    NixList,
    Path,
    Thunk,
    Value,
    force,
    is_derivation,
)
from nixpoly.runtime.values.origins import MergedPositions

_SCALARS = (bool, str, int, type(None))
_LARGE_SET = 32
_SHALLOW = 64  # Above this depth it is worth looking up the limit.


def equal(a: Value, b: Value, depth: int = 0) -> bool:
    """The operator `==`."""
    kind = type(a)
    if kind is not type(b):
        if isinstance(a, str):
            return a == b
        if (kind is int and type(b) is float) or (kind is float and type(b) is int):
            return float(a) == float(b)
        return False
    if kind is list:
        return len(a) == len(b) and _lists_equal(a, b, depth)
    if kind is AttrSet:
        return _sets_equal(a, b, depth)
    if kind is Path:
        return a.text == b.text
    return a == b and not isinstance(a, Function)


@recursive
def _lists_equal(a: NixList, b: NixList, depth: int) -> bool:
    _descend(depth)
    for index, member in enumerate(a):
        if alarms:
            poll()
        if not members_equal(member, b[index], depth + 1):
            return False
    return True


def _descend(depth: int) -> None:
    if alarms:
        poll()
    if depth > _SHALLOW and depth > current_state().settings.max_call_depth:
        raise stack_overflow()


def compared_by_path(a: AttrSet, b: AttrSet) -> bool:
    return is_derivation(a) and is_derivation(b) and "outPath" in a.attrs and "outPath" in b.attrs


@recursive
def _sets_equal(a: AttrSet, b: AttrSet, depth: int) -> bool:
    left, right = a.attrs, b.attrs
    _descend(depth)
    if "type" in left and compared_by_path(a, b):
        return members_equal(left["outPath"], right["outPath"], depth + 1)
    if len(left) != len(right):
        return False
    if len(left) > _LARGE_SET:
        return _large_sets_equal(a, b, depth)
    for name in names_to_compare(left, right):
        if name not in left or name not in right:
            return False
        if not members_equal(left[name], right[name], depth + 1):
            return False
    return True


def _large_sets_equal(a: AttrSet, b: AttrSet, depth: int) -> bool:
    """Stop at the first difference. Only the first comparison of a set has to sort its names."""
    left, right, others = a.attrs, b.attrs, _names_in_order(b)
    for index, name in enumerate(_names_in_order(a)):
        if alarms:
            poll()
        if name != others[index] or not members_equal(left[name], right[name], depth + 1):
            return False
    return True


def _names_in_order(owner: AttrSet) -> list[str]:
    origin = owner.origin
    if type(origin) is MergedPositions and origin.order and origin.order[0] is owner.attrs:
        return origin.order[1]
    names = current_state().name_order.sort(owner.attrs)
    origin = owner.origin = MergedPositions(origin)
    origin.order = (owner.attrs, names)
    return names


def names_to_compare(left: dict[str, Lazy], right: dict[str, Lazy]) -> list[str]:
    """Return the names of two sets in Nix's order, except where the members are plainly equal."""
    names: list[str] = []
    for name, a in left.items():
        b = right.get(name, names)  # The default only has to differ from every member.
        if a is b:
            if type(a) is not Thunk or a.code is None:
                continue
        else:
            x = a.data if type(a) is Thunk and a.code is None else a
            y = b.data if type(b) is Thunk and b.code is None else b
            if (kind := type(x)) is type(y) and kind in _SCALARS and x == y:
                continue
        names.append(name)
    if names and left.keys() != right.keys():
        names += right.keys() - left.keys()
    return current_state().name_order.sort(names) if len(names) > 1 else names


def members_equal(a: Lazy, b: Lazy, depth: int = 0) -> bool:
    """Compare two members of lists or sets.

    If they are the same slot, it is forced and they are equal. That is how sets that hold functions
    can be equal. Two slots with the same value are compared by that value.
    """
    x = a if type(a) is not Thunk else a.data if a.code is None else a.force()
    y = b if type(b) is not Thunk else b.data if b.code is None else b.force()
    if a is b:
        return True
    kind = type(x)
    return x == y if (kind is int or kind is str) and type(y) is kind else equal(x, y, depth)


def less_than(a: Value, b: Value) -> bool:
    """The operator `<`."""
    kind = type(a)
    if kind is int or kind is float:
        if type(b) is kind:
            return a < b
        if type(b) is int or type(b) is float:
            return float(a) < float(b)
    elif isinstance(a, str) and isinstance(b, str):
        return _real_less_than(a, b) if marking else a < b
    elif kind is Path and type(b) is Path:
        return _real_less_than(a.text, b.text)
    elif kind is list and type(b) is list:
        return _list_less_than(a, b)
    cannot = f"cannot compare {show_type(a)} with {show_type(b)}"
    values = f"values are {show_value(a)} and {show_value(b)}"
    if TYPE_NAMES[kind] != TYPE_NAMES[type(b)]:
        raise EvalError(f"{cannot}; {values}")
    raise EvalError(f"{cannot}; values of that type are incomparable ({values})")


def _real_less_than(a: str, b: str) -> bool:
    aliases = aliases_in(a, b)
    return a < b if aliases is None else aliases.look_inside(str.__lt__, a, b)


@recursive
def _list_less_than(a: NixList, b: NixList) -> bool:
    for index in range(min(len(a), len(b))):
        if alarms:
            poll()
        if not members_equal(a[index], b[index]):
            return less_than(force(a[index]), force(b[index]))
    return len(a) < len(b)
