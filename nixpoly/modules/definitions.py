"""Follows definitions down an attribute path, and decides their fate as the module system does.

The module system keeps only the definitions that win, and of each only the file. This repeats its
rules for `mkMerge`, `mkIf`, `mkOverride` and `mkOrder`, and keeps all of them with their lines.
"""

from __future__ import annotations

from nixpoly.modules.attempts import attempt, items, member, message_of, text
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import AttrSet, Lazy, force, make_set
from nixpoly.runtime.values.origins import FixedPosition, attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from nixpoly.runtime.positions import Position

USED, OVERRIDDEN, SWITCHED_OFF, FAILED = "used", "overridden", "switched off", "failed"
PLAIN_PRIORITY, DEFAULT_PRIORITY, PLAIN_ORDER = 100, 1500, 1000
FATES = (USED, FAILED, OVERRIDDEN, SWITCHED_OFF)

_MOST_NESTED = 200  # Properties that nest more deeply are taken for a cycle.


class Definition:
    """One definition of the attribute at some path. Change only a copy, from `changed`."""

    position: Position | None = None
    is_exact = False  # If not, the position is that of an attribute around this one.
    is_default = False
    fate = USED  # Until `resolve` has seen it, this is the fate of the definition around it.
    priority: int | float = PLAIN_PRIORITY
    priority_around: int | float = PLAIN_PRIORITY  # That of the whole set that it is a part of.
    order: int | float = PLAIN_ORDER
    winner: Definition | None = None  # The one that overrides it.
    switch: Position | None = None  # The attribute that holds the `mkIf` that is false.
    error: str | None = None  # Why it has failed.
    failing: Lazy = None  # The value that gives that error, if evaluation does.

    def __init__(self, module: str, value: Lazy, library: str | None) -> None:
        self.module = module  # The file that the module system names.
        self.value = value
        # The module system's folder. A position in there is a helper's, and tells the user nothing.
        self.library = library

    def changed(self, **fields: Any) -> Definition:
        twin = object.__new__(Definition)
        twin.__dict__ = self.__dict__ | fields
        return twin

    def position_in(self, owner: AttrSet, name: str) -> Position | None:
        position = attr_position(owner, name)
        if position is None or (position.source.folder == self.library and position.source.is_file):
            return None
        return position

    def at(self, owner: AttrSet, name: str) -> Definition:
        """Return the definition of an attribute of `owner`, which is a part of this one's value."""
        position = self.position_in(owner, name)
        return self.changed(
            value=owner.attrs[name],
            position=position or self.position,
            is_exact=position is not None,
            priority=PLAIN_PRIORITY,
            priority_around=self.priority_around
            if self.priority == PLAIN_PRIORITY
            else self.priority,
            order=PLAIN_ORDER,
        )

    def place(self) -> dict[str, Any]:
        if self.position is None:
            file = current_state().with_real_places(self.module)
            return {"file": file, "line": None, "column": None}
        return place_of(self.position)


def place_of(position: Position) -> dict[str, Any]:
    return {"file": position.file_name, "line": position.line, "column": position.column}


def used(definitions: Iterable[Definition]) -> list[Definition]:
    return [definition for definition in definitions if definition.fate == USED]


def by_name(
    definitions: Iterable[Definition], only: str | None = None
) -> dict[str, list[Definition]]:
    """Return the definitions of each attribute, or of `only` one, within those of a set.

    As in the module system, `mkIf` and `mkOverride` move from the set to each of its attributes.
    """
    found: dict[str, list[Definition]] = {}
    for definition in definitions:
        _push_down(definition, definition.value, (), only, found, 0)
    return found


def within(definitions: Iterable[Definition], name: str) -> list[Definition]:
    return by_name(definitions, name).get(name, [])


@recursive
def _push_down(
    definition: Definition,
    lazy: Lazy,
    properties: tuple[AttrSet, ...],
    only: str | None,
    found: dict[str, list[Definition]],
    depth: int,
) -> None:
    value = member(lazy)
    if type(value) is not AttrSet or depth > _MOST_NESTED:
        return
    kind = text(value, "_type") if "_type" in value.attrs else ""
    if kind == "merge":
        for part in items(value, "contents"):
            _push_down(definition, part, properties, only, found, depth + 1)
    elif kind in ("if", "override", "order"):
        held = properties if kind == "order" else (_placed(value, definition), *properties)
        _push_down(definition, value.attrs.get("content"), held, only, found, depth + 1)
    elif kind == "definition":
        moved = definition.changed(module=text(value, "file"))
        _push_down(moved, value.attrs.get("value"), properties, only, found, depth + 1)
    else:
        for name in value.attrs if only is None else value.attrs.keys() & {only}:
            inner = definition.at(value, name)
            for around in properties:
                inner.value = make_set({**around.attrs, "content": inner.value}, around.origin)
            found.setdefault(name, []).append(inner)


def _placed(wrapper: AttrSet, definition: Definition) -> AttrSet:
    """Make a property remember where it stood before it was moved down."""
    if type(wrapper.origin) is FixedPosition:
        return wrapper
    position = definition.position
    return make_set(wrapper.attrs, None if position is None else FixedPosition(position))


def resolve(definitions: Iterable[Definition], *, thorough: bool = True) -> list[Definition]:
    """Give each definition its priority and fate, and take the properties off its value.

    Those that are used come first, in the order in which they are merged. Unless `thorough`, those
    that are switched off are left out, and nothing of them is evaluated.
    """
    plain: list[Definition] = []
    for definition in definitions:
        _discharge(definition, plain, thorough, 0)
    winner = min(used(plain), key=lambda definition: definition.priority, default=None)
    for definition in used(plain):
        if winner is not None and definition.priority != winner.priority:
            definition.fate, definition.winner = OVERRIDDEN, winner
    return sorted(plain, key=_rank)


def _rank(definition: Definition) -> tuple[int, float]:
    fate = definition.fate
    return FATES.index(fate), definition.order if fate == USED else definition.priority


@recursive
def _discharge(definition: Definition, plain: list[Definition], thorough: bool, depth: int) -> None:
    if definition.fate == SWITCHED_OFF and not thorough:
        return
    value = attempt(force, definition.value)
    if isinstance(value, NixError):
        plain.append(_failing(definition, message_of(value), definition.value))
        return
    kind = text(value, "_type")
    if depth > _MOST_NESTED:
        plain.append(_failing(definition, "its properties are nested without end"))
    elif kind == "merge":
        for part in items(value, "contents"):
            _discharge(definition.changed(value=part), plain, thorough, depth + 1)
    elif kind == "if" and type(value) is AttrSet:
        _discharge(_conditional(definition, value), plain, thorough, depth + 1)
    else:
        plain.append(_stripped(definition))


def _conditional(definition: Definition, wrapper: AttrSet) -> Definition:
    content = definition.changed(value=wrapper.attrs.get("content"))
    if definition.fate in (SWITCHED_OFF, FAILED):
        return content
    condition = attempt(force, wrapper.attrs.get("condition"))
    if isinstance(condition, NixError):
        return _failing(content, message_of(condition), wrapper.attrs.get("condition"))
    if type(condition) is not bool:
        return _failing(content, "the condition of its mkIf is not a Boolean")
    if condition:
        return content
    was_moved = wrapper.origin is None or type(wrapper.origin) is FixedPosition
    switch = attr_position(wrapper, "condition") if was_moved else definition.position
    return content.changed(fate=SWITCHED_OFF, switch=switch, winner=None)


def _failing(definition: Definition, message: str, failing: Lazy = None) -> Definition:
    """An error counts only in a definition that the module system would have looked at."""
    if definition.fate != USED:
        return definition.changed()
    return definition.changed(fate=FAILED, error=message, failing=failing)


def _stripped(definition: Definition) -> Definition:
    """Take off at most one each of `mkDefinition`, `mkOverride` and `mkOrder`, in that order."""
    result = definition.changed()
    value = member(result.value)
    if type(value) is AttrSet and text(value, "_type") == "definition":
        result.module, result.value = text(value, "file"), value.attrs.get("value")
        value = member(result.value)
    for kind, field in (("override", "priority"), ("order", "order")):
        if type(value) is AttrSet and text(value, "_type") == kind:
            if isinstance(number := member(value, "priority"), int | float):
                setattr(result, field, number)
            result.value = value.attrs.get("content")
            # A default may be costly, and is looked into only if it turns out to be used.
            value = None if result.is_default or result.fate != USED else member(result.value)
    return result
