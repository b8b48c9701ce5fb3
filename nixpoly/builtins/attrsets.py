"""Builtins that make, inspect and combine sets. They keep attribute positions where Nix does."""

from __future__ import annotations

from nixpoly.builtins.registry import NixCallable, PlainString, builtin
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.calls import run_call2
from nixpoly.runtime.operations.checks import force_attrs, force_plain_string, required
from nixpoly.runtime.operations.operators import position_value
from nixpoly.runtime.operations.witnesses import show_witnesses, witnesses
from nixpoly.runtime.positions import AttrPositions
from nixpoly.runtime.values import AttrSet, Function2, Lazy, NixList, Thunk, Value, make_set
from nixpoly.runtime.values.functions import helper_for
from nixpoly.runtime.values.origins import attr_position, find_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.runtime.positions import Origin, Position


@builtin("attrNames")
def attr_names(attrs: AttrSet) -> NixList:
    """Return the names of a set's attributes, sorted byte by byte."""
    return sorted(attrs.attrs)  # type: ignore[return-value]


@builtin("attrValues")
def attr_values(attrs: AttrSet) -> NixList:
    """Return the values of a set's attributes, in the order of `attrNames`."""
    members = attrs.attrs
    return [members[name] for name in sorted(members)]


@builtin("hasAttr")
def has_attr(name: PlainString, attrs: AttrSet) -> bool:
    """Say whether a set has an attribute, as `attrs ? ${name}` does."""
    return name in attrs.attrs


@builtin("getAttr")
def get_attr(name: PlainString, attrs: AttrSet) -> Value:
    """Return an attribute of a set, as `attrs.${name}` does."""
    member = required(attrs, name)
    return member.force() if type(member) is Thunk else member


@builtin("unsafeGetAttrPos")
def unsafe_get_attr_pos(name: PlainString, attrs: AttrSet) -> AttrSet | None:
    """Return where an attribute was defined, as `{ file, line, column }`.

    The result is `null` if the set lacks the attribute, or if it was not defined in a file.
    """
    return position_value(attr_position(attrs, name))


@builtin("removeAttrs", is_global=True)
def remove_attrs(attrs: AttrSet, names: NixList) -> AttrSet:
    """Return a set without the attributes in the list `names`, which it need not have."""
    kept = attrs.attrs.copy()
    for name in names:
        if alarms:
            poll()
        if type(name) is not str:
            name = force_plain_string(name)
        if name in kept:
            del kept[name]
    return make_set(kept, attrs.origin)


@builtin("intersectAttrs")
def intersect_attrs(names: AttrSet, attrs: AttrSet) -> AttrSet:
    """Return those attributes of `attrs` whose names are also in the set `names`.

    The time taken depends only on the smaller set.
    """
    wanted, members = names.attrs, attrs.attrs
    few, many = (wanted, members) if len(wanted) < len(members) else (members, wanted)
    return make_set({name: members[name] for name in few if name in many}, attrs.origin)


@builtin("listToAttrs")
def list_to_attrs(pairs: NixList) -> AttrSet:
    """Make a set from a list of `{ name, value }` sets. If a name comes twice, the first counts.

    For example:

        builtins.listToAttrs [ { name = "a"; value = 1; } { name = "a"; value = 2; } ]
        => { a = 1; }
    """
    members: dict[str, Lazy] = {}
    usual: Origin = None
    unusual: dict[str, Origin] = {}
    incomplete = None
    for pair in pairs:
        if alarms:
            poll()
        if type(pair) is Thunk:
            pair = pair.force()
        if type(pair) is not AttrSet:
            pair = force_attrs(pair)
        fields = pair.attrs
        name = fields.get("name")
        if type(name) is Thunk:
            name = name.force()
        if type(name) is not str:
            name = force_plain_string(required(pair, "name"), attr_position(pair, "name"))
        if name in members:
            continue
        if pair.origin is not usual:
            if members:
                unusual[name] = pair.origin
            else:
                usual = pair.origin
        members[name] = value = fields.get("value")
        if value is None and "value" not in fields:
            incomplete = pair
    current_state().name_order.note(list(members))
    if incomplete is not None:
        required(incomplete, "value")  # Nix complains only once it has all the names.
    return make_set(members, _PairPositions(usual, unusual))


class _PairPositions(AttrPositions):
    """Each attribute is where its pair's `value` was. Mostly, one literal made all the pairs."""

    __slots__ = ("unusual", "usual")

    def __init__(self, usual: Origin, unusual: dict[str, Origin]) -> None:
        self.usual = usual
        self.unusual = unusual or None

    def find(self, name: str) -> Position | None:
        origin = self.unusual.get(name, self.usual) if self.unusual else self.usual
        return find_position(origin, "value")


@builtin("catAttrs")
def cat_attrs(name: PlainString, sets: NixList) -> NixList:
    """Return the attribute `name` of each set in a list, passing over the sets that lack it."""
    found = []
    for each in sets:
        if alarms:
            poll()
        if name in (members := force_attrs(each).attrs):
            found.append(members[name])
    return found


@builtin("mapAttrs")
def map_attrs(function: Lazy, attrs: AttrSet) -> AttrSet:
    """Return a set with the same names, and `function name value` for each value.

    For example:

        builtins.mapAttrs (name: value: name + value) { a = "1"; b = "2"; }
        => { a = "a1"; b = "b2"; }
    """
    return _delay_calls(function, attrs.attrs)


@builtin("zipAttrsWith")
def zip_attrs_with(function: NixCallable, sets: NixList) -> AttrSet:
    """Merge a list of sets. Each name gets `function name values`, of all the values it had.

    For example:

        builtins.zipAttrsWith (name: values: values) [ { a = 1; } { a = 2; b = 3; } ]
        => { a = [ 1 2 ]; b = [ 3 ]; }
    """
    columns: dict[str, Any] = {}
    for each in sets:
        if alarms:
            poll()
        if type(each) is not AttrSet:
            each = force_attrs(each)
        for name, member in each.attrs.items():
            if alarms:
                poll()
            if name in columns:
                columns[name].append(member)
            else:
                columns[name] = [member]
    result = _delay_calls(function, columns)
    if witnesses and "outPath" in columns and "meta" in columns:
        # `lib.recursiveUpdate` replaces a package's `meta` in this way.
        parts = {"outPath": columns["outPath"][-1], "meta": result.attrs["meta"]}
        show_witnesses(make_set(parts), False)
    return result


def _delay_calls(function: Lazy, members: dict[str, Lazy]) -> AttrSet:
    results = members.copy()  # At full size already, so it never grows.
    code = helper_for(function, run_call2) if type(function) is Function2 else run_call2
    for name, member in members.items():
        if alarms:
            poll()
        thunk = Thunk()
        thunk.code = code
        thunk.data = function
        thunk.data2 = name
        thunk.data3 = member
        results[name] = thunk
    result = AttrSet()
    result.attrs = results
    result.origin = None
    return result
