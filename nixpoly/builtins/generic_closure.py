"""The breadth-first search behind `builtins.genericClosure`."""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import show_value
from nixpoly.runtime.errors import NixError, within
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import check_list_length
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.operations.checks import force_attrs, force_callable, force_list, required
from nixpoly.runtime.operations.compare import less_than
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import AttrSet, ContextString, Lazy, NixList, Value, force


def search(arguments: AttrSet) -> NixList:
    level = force_list(required(arguments, "startSet"))
    if not level:
        return level
    operator = force_callable(required(arguments, "operator"))
    keys = _Keys()
    found: NixList = []
    while level:
        following: NixList = []
        for element in level:
            if alarms:
                poll()
            if keys.add(_key_of(element), element):
                found.append(element)
                following += _successors(operator, element)
                check_list_length(max(len(found), len(following)))
        level = following
    if (on_closure := current_state().hooks.on_closure) is not None:
        on_closure(found)
    return found


def _key_of(element: Lazy) -> Value:
    try:
        key = required(force_attrs(element), "key")
    except NixError:
        error = caught()
    else:
        return force(key)
    raise within(error, f"in genericClosure element {show_value(element)}")


def _successors(operator: Value, element: Lazy) -> NixList:
    try:
        successors = force_list(call(operator, element))
        for successor in successors:
            force(successor)
        return successors
    except NixError:
        error = caught()
    raise within(error, f"while calling operator on genericClosure element {show_value(element)}")


def _comes_before(key: Value, element: Lazy, other: tuple[Value, Lazy]) -> bool:
    try:
        return less_than(key, other[0])
    except NixError:
        error = caught()
    inner = within(error, f"with element {show_value(other[1])}")
    raise within(inner, f"while comparing element {show_value(element)}")


class _Keys:
    """The keys met so far, each with its element.

    While all are strings, or all integers, they are hashed. From the first other key on they are
    kept in order, since `<` is what evaluates list keys only as far as needed, and what fails on
    keys that cannot be compared.
    """

    def __init__(self) -> None:
        self.hashed_kind: type | None = None
        self.hashed: dict[Value, Lazy] = {}
        self.ordered: list[tuple[Value, Lazy]] = []

    def add(self, key: Value, element: Lazy) -> bool:
        """Say whether the key is new."""
        kind = str if type(key) is ContextString else type(key)
        if kind is not self.hashed_kind:
            if self.hashed or self.ordered or kind not in (str, int):
                return self._add_in_order(key, element)
            self.hashed_kind = kind
        if key in self.hashed:
            return False
        self.hashed[key] = element
        return True

    def _add_in_order(self, key: Value, element: Lazy) -> bool:
        if self.hashed:
            self.ordered = sorted(self.hashed.items())
            self.hashed, self.hashed_kind = {}, None
        ordered = self.ordered
        low, high = 0, len(ordered)
        while low < high:
            middle = (low + high) // 2
            if _comes_before(key, element, ordered[middle]):
                high = middle
            else:
                low = middle + 1
        if low and not less_than(ordered[low - 1][0], key):
            return False
        ordered.insert(low, (key, element))
        return True
