"""Selection, `with`, `//`, `++` and dynamic attributes, as compiled code calls them."""

from __future__ import annotations

from nixpoly.runtime.errors import EvalError, NixError, UndefinedVariableError, within
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.sizes import MAX_LIST_LENGTH, check_list_length
from nixpoly.runtime.operations.checks import (
    force_attrs,
    force_plain_string,
    missing_attribute,
    wrong_type,
)
from nixpoly.runtime.operations.witnesses import show_witnesses, witnesses
from nixpoly.runtime.positions import Position
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.tracing import selecting
from nixpoly.runtime.values import (
    AttrSet,
    Lazy,
    NixList,
    Thunk,
    Value,
    delay,
    force,
    make_set,
    make_thunk,
    peek,
)
from nixpoly.runtime.values.origins import MAX_LINKS, FixedPosition, MergedPositions, attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any, TypeAlias

    from nixpoly.runtime.positions import Source

    Selection: TypeAlias = tuple[tuple[str, ...], Source, int]  # A path, and its place.

_LARGE_SET = 64
MISSING: Any = object()
"""What `find` gives for an attribute that is not there."""
NO_MEMBER = (AttributeError, KeyError)
"""What `value.attrs[name]` raises if it cannot be selected."""


def select(subject: Value, name: str) -> Value:
    try:
        found = subject.attrs[name]  # type: ignore[union-attr]
    except NO_MEMBER:
        pass
    else:
        if type(found) is Thunk:
            return found.data if found.code is None else found.force()
        return found
    raise not_selectable(subject, name)


def member(subject: Value, name: str) -> Lazy:
    """Do what `select` does, but leave the result unforced."""
    found = subject.attrs.get(name, MISSING) if type(subject) is AttrSet else MISSING
    if found is MISSING:
        raise not_selectable(subject, name)
    return found


def look_up_member(subject: Lazy, name: str) -> Lazy:
    """Do what `find` does, but leave the result unforced."""
    return subject.attrs.get(name, MISSING) if type(subject) is AttrSet else MISSING


def peek_path(lazy: Lazy, path: tuple[str, ...]) -> Lazy:
    """Follow a path without evaluating. The result may be a thunk, or `MISSING`."""
    for name in path:
        lazy = look_up_member(peek(lazy), name)
    return peek(lazy)


def not_selectable(subject: Value, name: str) -> NixError:
    if type(subject) is AttrSet:
        return missing_attribute(subject, name)
    return wrong_type("a set", subject)


def find(subject: Value, name: str) -> Value:
    if type(subject) is not AttrSet:
        return MISSING
    member = subject.attrs.get(name, MISSING)
    if type(member) is Thunk:
        return member.data if member.code is None else member.force()
    return member


def run_select(value: Lazy, name: str, selection: Selection) -> Value:
    """The code of a delayed `variable.name`. These are so common that none is compiled."""
    try:
        if type(value) is Thunk:
            value = value.data if value.code is None else value.force()
        found = value.attrs.get(name, MISSING) if type(value) is AttrSet else MISSING
        if type(found) is Thunk:
            return found.data if found.code is None else found.force()
        if found is not MISSING:
            return found
        raise not_selectable(value, name)
    except NixError:
        error = caught()
    raise _while_selecting(error, selection)


def run_select_path(value: Lazy, path: tuple[str, ...], selection: Selection) -> Value:
    """The same for a longer path."""
    try:
        value = force(value)
        for name in path:
            value = select(value, name)
        return value
    except NixError:
        error = caught()
    raise _while_selecting(error, selection)


def _while_selecting(error: NixError, selection: Selection) -> NixError:
    path, source, offset = selection
    return within(error, selecting(path), Position(source, offset), is_site=True)


def delay_selections(subject: Lazy, selections: list[Selection]) -> list[Thunk]:
    return [make_thunk(run_select, subject, each[0][0], each) for each in selections]


def look_up(name: str, scopes: tuple[Lazy, ...]) -> Value:
    """Find a variable in the sets of the enclosing `with`s, which come innermost first."""
    for scope in scopes:
        if type(scope) is Thunk and scope.code is None:
            scope = scope.data
        attrs = (scope if type(scope) is AttrSet else force_attrs(scope)).attrs
        if name in attrs:
            member = attrs[name]
            if type(member) is Thunk:
                return member.data if member.code is None else member.force()
            return member
    from nixpoly.runtime.diagnostics.suggestions import closest

    known = {other for scope in scopes for other in force_attrs(scope).attrs}
    raise undefined_variable(name, closest(name, known))


def undefined_variable(
    name: str, suggestions: Iterable[str], position: Position | None = None
) -> NixError:
    message = f"undefined variable '{name}'"
    return UndefinedVariableError(message, position, at_site=True, suggestions=suggestions)


def update(left: Value, right: AttrSet) -> AttrSet:
    """The operator `//`."""
    if type(left) is not AttrSet:
        raise wrong_type("a set", left)
    new = right.attrs
    if not left.attrs:
        return right
    if not new:
        return left
    result = AttrSet()
    if len(new) > _LARGE_SET and len(new) > 4 * len(left.attrs):
        # Copying a dictionary is far quicker than filling one, so the larger operand goes first.
        old, new = new, {name: each for name, each in left.attrs.items() if name not in new}
        result.attrs = old | new
        before, after = right.origin, left.origin
    else:
        result.attrs = left.attrs | new
        before, after = left.origin, right.origin
    links = before[3] + 1 if type(before) is tuple else 1
    if type(after) is tuple:
        links += after[3]
    origin = (new, after, before, links)
    result.origin = origin if links < MAX_LINKS else MergedPositions(origin)
    if witnesses:
        show_witnesses(result, False)
    return result


def concatenate(left: Value, right: Value) -> NixList:
    """The operator `++`."""
    if type(left) is not list or type(right) is not list:
        raise wrong_type("a list", right if type(left) is list else left)
    if not left:
        return right
    if not right:
        return left
    if len(left) + len(right) > MAX_LIST_LENGTH:
        check_list_length(len(left) + len(right))
    return left + right


def define(owner: AttrSet, name: Value, member: Lazy, place: FixedPosition) -> None:
    """Add a dynamic attribute to a set that is being made."""
    if name is None:
        return
    if type(name) is not str:
        name = force_plain_string(name, place.find(""))
    current_state().name_order.note((name,))
    if name in owner.attrs:
        first = attr_position(owner, name)
        raise EvalError(f"dynamic attribute '{name}' already defined at {first}", place.find(name))
    owner.origin = ({name: member}, place, owner.origin, 1) if owner.attrs else place
    owner.attrs[name] = member


def run_force(lazy: Lazy, _: object, __: object) -> Value:
    """The code of a thunk that only stands for another lazy value."""
    return force(lazy)


def alias(name: str, target: str, slot: Lazy) -> Lazy:
    """Return the slot for `name = target;`, where one `let`, `rec` or pattern binds both.

    Nix fills them in its order of names, and can share only a slot that it has filled already.
    """
    return (
        slot
        if current_state().name_order.sort((name, target))[1] == name
        else make_thunk(run_force, slot)
    )


def apply_overrides(owner: AttrSet) -> AttrSet:
    """Let a `rec` set's `__overrides` replace members, which are thunks that the others see."""
    overrides = force_attrs(owner.attrs["__overrides"])
    for name, replacement in overrides.attrs.items():
        thunk: Any = owner.attrs.get(name)
        if thunk is not None and thunk is not replacement:
            thunk.code, thunk.data = run_force, replacement
    return update(owner, make_set(overrides.attrs, overrides.origin))


def position_value(position: Position | None) -> AttrSet | None:
    """Return a position as `__curPos` and `unsafeGetAttrPos` give it. Only files have one."""
    if position is None or not position.source.is_file:
        return None
    # Finding a line means scanning the file, and most callers never look.
    line, column = delay(_line_of, position), delay(_column_of, position)
    return make_set({"file": position.source.name, "line": line, "column": column})


def _line_of(position: Position) -> int:
    return position.moved().line


def _column_of(position: Position) -> int:
    return position.moved().column
