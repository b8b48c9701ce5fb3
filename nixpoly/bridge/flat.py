"""Carries a whole value to Java or from it in one call, as a flat sequence.

A call across costs as much as many members do. `Flat.java` writes what `build` reads, and
`Data.java` reads what `flatten` writes.
"""

from __future__ import annotations

from nixpoly.runtime.errors import NixError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import headroom, last_stretch
from nixpoly.runtime.limits.sizes import check_list_length
from nixpoly.runtime.operations.deep import in_member
from nixpoly.runtime.positions import AttrPositions
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.text import from_host, to_host
from nixpoly.runtime.values import AttrSet, Lazy, force, is_derivation, make_set

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    Path: TypeAlias = list[str | int]

DEEPEST = 200  # A value may hold itself, and Java's walk must end before its stack does.


class _Mark:
    pass


LIST, SET, END = _Mark(), _Mark(), _Mark()


class HostOrigin(AttrPositions):
    """Says which of Java's objects the set with these `attrs` was made from."""

    __slots__ = ("attrs", "host")

    def __init__(self, attrs: dict[str, Lazy], host: object) -> None:
        self.attrs = attrs
        self.host = host

    def find(self, name: str) -> None:
        return None


def build(items: tuple[Any, ...]) -> Lazy:
    """Make a value from pairs of a name and a member. In a list, the names mean nothing.

    The member `LIST` or `SET` opens one, and the name `END` closes it. A set may have Java's own
    object as the member beside that `END`.
    """
    whole: list[Lazy] = []
    members: Any = whole
    outer: Any = None
    for index in range(0, len(items), 2):
        name, member = items[index], items[index + 1]
        if name is END:
            if type(members) is list:
                check_list_length(len(members))
                member = members
            else:
                member = make_set(members, None if member is None else HostOrigin(members, member))
            members, name, outer = outer
        elif type(member) is _Mark:
            outer = members, name, outer
            members = [] if member is LIST else {}
            continue
        if type(members) is list:
            members.append(member)
        else:
            members[name] = member
    return whole[0]


class Plan:
    """Which parts of a value Java wants, as `Plan.java` says. Types recur, so it is read late."""

    def __init__(self, describe: Any, takes: Any) -> None:
        self.describe = describe
        self.takes = takes  # It tells whether one of Java's own objects will do as it is.
        self.keeps_whole = self.takes_output = False
        self.element: Plan | None = None
        self.others: Plan | None = None
        self.members: dict[str, tuple[int, Plan]] | None = None

    def read(self) -> None:
        keeps_whole, takes_output, element, others, enters_sets, *named = self.describe()
        self.keeps_whole, self.takes_output = keeps_whole, takes_output
        self.element, self.others = element, others
        if enters_sets:
            pairs = enumerate(zip(named[::2], named[1::2], strict=True))
            self.members = {from_host(name): (index, plan) for index, (name, plan) in pairs}
        self.describe = None


class Flattener:
    """Evaluates what a plan names, and writes it down for Java.

    A list is written as `list_mark`, its length, the list itself, and its elements. A set is
    `set_mark`, its size, the set itself, and each name with its member. A name that the plan knows
    is written as its index there. None stands for a member that the plan does not want, and for the
    list or set itself unless the plan keeps it.
    """

    def __init__(self, export: Callable[[Lazy], object], list_mark: Any, set_mark: Any) -> None:
        self._export = export
        self._list_mark = list_mark
        self._set_mark = set_mark

    def flatten(self, lazy: Lazy, plan: Plan, out: list[Any], depth: int) -> Path | None:
        """Return None, or else the way to a member that lies too deep, from there outwards."""
        value: Any = force(lazy)
        kind = type(value)
        if kind is int or kind is bool:
            out.append(value)
            return None
        if kind is list or kind is AttrSet:
            if plan.describe is not None:
                plan.read()
            if kind is AttrSet and (substitute := self._substitute(value, plan)) is not None:
                out.append(substitute)
                return None
            if (plan.element if kind is list else plan.members) is not None:
                return self._enter(lazy, value, plan, out, depth)
        out.append(self._export(lazy))
        return None

    def _substitute(self, owner: AttrSet, plan: Plan) -> object:
        """Return what Java wants in place of a set, if anything."""
        origin = owner.origin
        # A set that Nix has derived from another may have inherited its origin.
        if type(origin) is HostOrigin and origin.attrs is owner.attrs and plan.takes(origin.host):
            return origin.host
        if plan.takes_output and "outPath" in owner.attrs and is_derivation(owner):
            return self._export(force(owner.attrs["outPath"]))
        return None

    def _enter(self, lazy: Lazy, owner: Any, plan: Any, out: list[Any], depth: int) -> Path | None:
        left = headroom.left
        if left < 0:
            return last_stretch(self._enter, lazy, owner, plan, out, depth)  # type: ignore[no-any-return]
        is_list = type(owner) is list
        members = owner if is_list else owner.attrs
        out.append(self._list_mark if is_list else self._set_mark)
        out.append(len(members))
        out.append(self._export(lazy) if plan.keeps_whole else None)
        inner = plan.element
        keys: Any = range(len(members)) if is_list else sorted(members) if plan.others else members
        try:
            for key in keys:
                if alarms:
                    poll()
                if depth == DEEPEST:
                    return [key]
                if not is_list:
                    known = plan.members.get(key)
                    inner = plan.others if known is None else known[1]
                    out.append(to_host(key) if known is None else known[0])
                headroom.left = left - 1
                if inner is None:
                    out.append(None)
                elif too_deep := self.flatten(members[key], inner, out, depth + 1):
                    return [*too_deep, key]
            headroom.left = left
            return None
        except NixError:
            error = caught()
        raise in_member(error, owner, key)
