"""Where a value is, for the errors of a conversion into a Python type."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from nixpoly.api.callbacks import leave
from nixpoly.api.errors import ValidationError
from nixpoly.formats.attr_paths import MemberPath, keys_of, show_path
from nixpoly.runtime.positions import Position
from nixpoly.runtime.text import printable, to_host
from nixpoly.runtime.values import AttrSet, Value
from nixpoly.runtime.values.origins import attr_position


class Place(NamedTuple):
    """The path to a value, and the position of the last attribute on that path that has one."""

    path: MemberPath
    position: Position | None
    depth: int = 0

    def inside(self, owner: Value, key: str | int) -> Place:
        position = attr_position(owner, str(key)) if type(owner) is AttrSet else None
        return Place((key, self.path), position or self.position, self.depth + 1)

    def lacking(self, owner: Value, key: str | int) -> Place:
        """Return the place of a missing member. An unnamed set is shown by its first attribute."""
        place = self.inside(owner, key)
        if type(owner) is AttrSet and not (self.path and isinstance(self.path[0], str)):
            first = attr_position(owner, next(iter(owner.attrs), ""))
            return place._replace(position=first or self.position)
        return place

    def error(self, complaint: str, suggestions: Iterable[str] = ()) -> ValidationError:
        subject = f"invalid value at '{show_path(self.path)}'" if self.path else "invalid value"
        error = ValidationError(f"{subject}: {complaint}", self.position, suggestions=suggestions)
        error.path = tuple(to_host(s) if isinstance(s, str) else s for s in keys_of(self.path))
        error._attribute = show_path(self.path, abridged=False) or None
        return error


def construct(make: Callable[[], Any], place: Place) -> Any:
    """Call a class of the user's. A ValueError from its own checks means an invalid value."""
    made, complaint = attempt(make)
    if complaint is not None:
        raise place.error(printable(str(complaint))) from complaint
    return made


def attempt(make: Callable[[], Any]) -> tuple[Any, Any]:
    """Call the user's code. Return its result and None, or None and its ValueError."""

    def catching() -> tuple[Any, Any]:
        try:
            return make(), None
        except ValueError as complaint:
            return None, complaint

    return leave(catching)
