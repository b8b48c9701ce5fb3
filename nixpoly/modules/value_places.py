"""Finds the definition behind a part of a value that the module system has merged.

Such a value knows neither its definitions nor its option path: a host may have selected it from a
`config`, or put it into a set of its own. So the kept modules are searched for a definition whose
path ends as the value's does, and that gives this value. If several fit as well, none is named.
"""

from __future__ import annotations

from nixpoly.modules.attempts import member, members, quietly
from nixpoly.modules.blame import declared_names, follow
from nixpoly.modules.definitions import Definition
from nixpoly.modules.systems import definitions_of
from nixpoly.modules.wording import entry_step
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.positions import Position
from nixpoly.runtime.values import AttrSet, Lazy, NixList, Path, Value, peek
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import TypeAlias

    Keys: TypeAlias = tuple[str | int, ...]

_MOST_VISITED = 200_000
_DEEPEST = 40
# By the `_type` of a property such as `mkIf`, the attribute that holds what it is applied to.
_CONTENTS = {"if": "content", "override": "content", "order": "content", "definition": "value"}


class ValuePlaces:
    """One search, which may be asked about many values. `lists` runs from oldest to latest."""

    def __init__(self, lists: list[NixList]) -> None:
        self._lists = lists
        position = attr_position(element, "key") if (element := _first(lists)) else None
        self._library = position.source.folder if position else None
        # By their last name, the paths that some list of modules defines or gives a default.
        self._paths: dict[str, dict[tuple[int, Keys], AttrSet | None]] | None = None

    def find(self, root: Value, path: Sequence[str | int]) -> Position | None:
        """Return the place of a member, or of the nearest one around it, if a module defines it."""
        values = [root]
        start = 0  # The steps before this one lead through sets that the user wrote.
        for key in path:
            owner = values[-1]
            if type(owner) is AttrSet and isinstance(key, str) and key in owner.attrs:
                values.append(member(owner.attrs[key]))
                position = attr_position(owner, key)
                if position is not None and position.source.folder != self._library:
                    start = len(values) - 1
            elif type(owner) is list and isinstance(key, int) and key < len(owner):
                values.append(member(owner[key]))
            else:
                break
        with quietly():
            for end in range(len(values) - 1, start, -1):
                keys, is_around = tuple(path[start:end]), end < len(values) - 1
                if found := self._best(keys, values[end], values[end - 1], is_around):
                    return found
        return None

    def _best(self, keys: Keys, value: Value, owner: Value, is_around: bool) -> Position | None:
        """With `is_around`, the mistake is inside the value, so that must have one definition."""
        ranked: dict[tuple[bool, bool, int], dict[object, Position]] = {}
        for (number, defined), option in self._index().get(_last_name(keys), {}).items():
            shared = _shared_end(keys, defined)
            if shared < min(len(keys), len(defined)):
                continue
            modules = self._lists[number]
            definitions = self._definitions(modules, defined, option)
            fitting = [each for each in definitions if _gives(member(each.value), value)]
            is_equal = bool(fitting)
            # An option's `apply`, or merging, may have made another value of the definitions.
            if not fitting and _is_config_at(modules, defined, owner):
                fitting = definitions
            positions = [each.position for each in fitting if each.position]
            for position in positions if is_around else positions[:1]:
                is_default = option is not None and not definitions[0].module
                places = ranked.setdefault((is_equal, not is_default, shared), {})
                places[position.source.name, position.offset] = position
        best = ranked[max(ranked)] if ranked else {}
        return next(iter(best.values())) if len(best) == 1 else None

    def _definitions(
        self, modules: NixList, keys: Keys, option: AttrSet | None
    ) -> list[Definition]:
        steps = [entry_step(k) if isinstance(k, int) else k for k in keys]
        found = follow(definitions_of(modules, self._library), steps, only_used=True)
        if found or option is None:
            return found
        return [Definition("", None, self._library).at(option, "default")]

    def _index(self) -> dict[str, dict[tuple[int, Keys], AttrSet | None]]:
        """Walk only what is evaluated, since whatever has gone into a value is."""
        if self._paths is not None:
            return self._paths
        paths = self._paths = {}
        todo: list[tuple[int, Keys, Lazy]] = [
            (number, (), members(each, "module").get(part))
            for number, modules in enumerate(self._lists)
            for each in modules
            for part in ("options", "config")
        ]
        for number, keys, lazy in todo:  # The list grows, so the search is breadth first.
            if alarms:
                poll()
            value = peek(lazy)
            kind = peek(value.attrs.get("_type")) if type(value) is AttrSet else None
            if keys:
                known = paths.setdefault(_last_name(keys), {})
                known.setdefault((number, keys), None)
                if type(value) is AttrSet and kind == "option" and "default" in value.attrs:
                    known[number, keys] = value
            if len(keys) < _DEEPEST and len(todo) < _MOST_VISITED:
                todo += [(number, (*keys, *more), part) for more, part in _parts(value, kind)]
        return paths


def _first(lists: list[NixList]) -> AttrSet | None:
    element = peek(lists[-1][0]) if lists and lists[-1] else None
    return element if type(element) is AttrSet else None


def _parts(value: Lazy, kind: Lazy) -> list[tuple[Keys, Lazy]]:
    """Return what lies inside a definition, each with the steps that it adds to the path."""
    if type(value) is list:
        return [((index,), item) for index, item in enumerate(value)]
    if type(value) is not AttrSet or peek(value.attrs.get("type")) == "derivation":
        return []
    if kind is None:
        return [((name,), part) for name, part in value.attrs.items() if name != "_module"]
    if kind == "merge":
        contents = peek(value.attrs.get("contents"))
        return [((), part) for part in contents] if type(contents) is list else []
    inner = _CONTENTS.get(kind) if isinstance(kind, str) else None
    return [] if inner is None else [((), value.attrs.get(inner))]


def _last_name(keys: Keys) -> str:
    return next((key for key in reversed(keys) if isinstance(key, str)), "")


def _shared_end(one: Keys, other: Keys) -> int:
    """Count the last steps that agree. Merging moves the elements of a list, so all indexes do."""
    count = 0
    for a, b in zip(reversed(one), reversed(other), strict=False):
        if a != b and not (isinstance(a, int) and isinstance(b, int)):
            break
        count += 1
    return count


def _gives(defined: Value, value: Value) -> bool:
    """Tell whether a definition could have become a value. A merged set may have more in it."""
    if type(defined) is AttrSet and type(value) is AttrSet:
        return defined.attrs.keys() <= value.attrs.keys() and all(
            _gives(part, merged)  # type: ignore[arg-type]
            for name, lazy in defined.attrs.items()
            if _is_scalar(part := peek(lazy)) and _is_scalar(merged := peek(value.attrs[name]))
        )
    if type(defined) is list and type(value) is list:
        return len(defined) <= len(value)
    if type(defined) is Path and type(value) is Path:
        return defined.text == value.text
    if isinstance(defined, str) and isinstance(value, str):
        return defined == value
    return defined is value or (type(defined) is type(value) and defined == value)


def _is_scalar(lazy: Lazy) -> bool:
    return lazy is None or isinstance(lazy, str | int | float)


def _is_config_at(modules: NixList, keys: Keys, owner: Value) -> bool:
    """Tell whether a set has just the options that some modules declare around a path."""
    names = [key for key in keys[:-1] if isinstance(key, str)]
    if type(owner) is not AttrSet or len(names) < len(keys) - 1:
        return False
    return declared_names(modules, names) == owner.attrs.keys() - {"_module"}
