"""Reads a Nix value into a Python type, such as a dataclass, as its annotations direct.

It walks Nix's values, not a plain copy, so that it knows where each attribute was written and
can hand functions over. Nothing is coerced, except that an integer will do for a float.
"""

from __future__ import annotations

import dataclasses
import enum
import types
import typing
from collections import abc
from pathlib import PurePath
from typing import Any

from nixpoly.api.errors import ValidationError
from nixpoly.api.host_calls import blame_user, leave
from nixpoly.api.plain import output_of, plain
from nixpoly.api.strings import path_for_python
from nixpoly.api.trail import Trail, show_trail, steps
from nixpoly.api.views import NixFunction, NixList, NixSet, force_member, view
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.diagnostics.describe import show_type, show_value
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import stack_overflow
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.literals import show_name, show_string
from nixpoly.runtime.origins import attr_position
from nixpoly.runtime.positions import Position
from nixpoly.runtime.state import current_state
from nixpoly.runtime.text import from_host, printable, to_bytes, to_host
from nixpoly.runtime.values import AttrSet, Path, Value

_SCALARS = {bool: "a Boolean", int: "an integer", type(None): "null"}
_VIEWS = {NixSet: "a set", NixList: "a list", NixFunction: "a function"}
_COLLECTIONS: dict[object, type] = {
    list: list,
    tuple: tuple,
    set: set,
    frozenset: frozenset,
    abc.Sequence: list,
    abc.MutableSequence: list,
    abc.Collection: list,
    abc.Iterable: list,
    abc.Set: frozenset,
}
_MAPPINGS = (dict, abc.Mapping, abc.MutableMapping)
_WRAPPERS = (typing.Annotated, typing.Required, typing.NotRequired, typing.Final)


class _Place(typing.NamedTuple):
    """Where a value is: the way to it, and the nearest attribute on that way with a position."""

    trail: Trail
    position: Position | None
    depth: int = 0

    def inside(self, owner: Value, key: str | int) -> _Place:
        position = attr_position(owner, key) if isinstance(key, str) else None
        return _Place((key, self.trail), position or self.position, self.depth + 1)

    def lacking(self, owner: Value, key: str | int) -> _Place:
        """The place of a missing member. A set that has no name is shown by its first attribute."""
        place = self.inside(owner, key)
        if type(owner) is AttrSet and not (self.trail and isinstance(self.trail[0], str)):
            first = attr_position(owner, next(iter(owner.attrs), ""))
            return place._replace(position=first or self.position)
        return place

    def error(self, complaint: str, suggestions: abc.Iterable[str] = ()) -> ValidationError:
        subject = f"invalid value at '{show_trail(self.trail)}'" if self.trail else "invalid value"
        error = ValidationError(f"{subject}: {complaint}", self.position, suggestions=suggestions)
        error.path = tuple(to_host(s) if isinstance(s, str) else s for s in steps(self.trail))
        return error


class _Field(typing.NamedTuple):
    parameter: str
    hint: Any
    required: bool


class _Mismatch(Exception):
    """The value is of another kind altogether. `wanted` describes what would do."""

    def __init__(self, wanted: str) -> None:
        self.wanted = wanted


def read_as(hint: object, value: Value, position: Position | None) -> Any:
    interpreter = current_state()
    assert isinstance(interpreter, Interpreter)
    return _Reader(interpreter).read(hint, value, _Place(None, position))


class _Reader:
    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter = interpreter
        self.fields: dict[object, dict[str, _Field]] = {}

    def read(self, hint: Any, value: Value, place: _Place) -> Any:
        if place.depth > self.interpreter.settings.max_call_depth:
            raise stack_overflow(place.position)
        if alarms:
            poll()
        try:
            return self.attempt(hint, value, place)
        except _Mismatch as mismatch:
            found = show_type(value) + ("" if value is None else f": {show_value(value)}")
            raise place.error(f"expected {mismatch.wanted} but found {found}") from None

    def member(self, hint: Any, owner: Value, key: str | int, place: _Place) -> Any:
        return self.read(hint, force_member(owner, key), place.inside(owner, key))

    def attempt(self, hint: Any, value: Value, place: _Place) -> Any:
        hint = _unwrap(hint)
        base, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
        if base is Any or base is object or isinstance(base, typing.TypeVar):
            return plain(value, place.trail, place.position)
        if base is typing.Union or base is types.UnionType:
            return self.union(arguments, value, place)
        if base is typing.Literal:
            return _choice(arguments, value)
        if isinstance(base, type):
            return self.instance(hint, base, value, place)
        blame_user(TypeError(f"cannot read a Nix value into {hint!r}"))

    def instance(self, hint: Any, base: Any, value: Value, place: _Place) -> Any:
        arguments = typing.get_args(hint)
        if base in _SCALARS:
            _require(type(value) is base, _SCALARS[base])
            return value
        if base is float:
            _require(type(value) is float or type(value) is int, "a number")
            return float(value)
        if base is str or base is bytes or issubclass(base, PurePath):
            return _text(base, output_of(value))
        if base in _COLLECTIONS:
            return self.collection(base, arguments, value, place)
        if base in _MAPPINGS:
            return self.mapping(arguments or (str, Any), value, place)
        if base in _VIEWS or base is abc.Callable:
            lazy = view(self.interpreter, value)
            _require(isinstance(lazy, base), _VIEWS.get(base, "a function"))
            return lazy
        if issubclass(base, enum.Enum):
            return _choice(tuple(base), value)
        if hasattr(base, "model_validate"):
            return _pydantic_model(base, value, place)
        if dataclasses.is_dataclass(base) or typing.is_typeddict(base) or hasattr(base, "_fields"):
            return self.record(hint, base, value, place)
        blame_user(TypeError(f"cannot read a Nix value into {hint!r}"))

    def union(self, options: tuple[Any, ...], value: Value, place: _Place) -> Any:
        """The first option that fits. Failing that, the error of the one that got furthest."""
        if type(value) is int and int in options:
            return value
        wanted, errors = [], []
        for option in options:
            try:
                return self.attempt(option, value, place)
            except _Mismatch as mismatch:
                wanted.append(mismatch.wanted)
            except ValidationError as error:
                errors.append(error)
        if errors:
            raise max(errors, key=lambda error: len(error.path))
        raise _Mismatch(" or ".join(dict.fromkeys(wanted)))

    def collection(self, base: Any, hints: tuple[Any, ...], value: Value, place: _Place) -> Any:
        _require(type(value) is list, "a list")
        if base is tuple and hints and hints[-1] is not ...:
            _require(len(value) == len(hints), f"a list of {len(hints)} elements")
        else:
            hints = (hints[0] if hints else Any,) * len(value)
        items = [self.member(hint, value, index, place) for index, hint in enumerate(hints)]
        return leave(lambda: _COLLECTIONS[base](items))

    def mapping(self, hints: tuple[Any, ...], value: Value, place: _Place) -> dict[Any, Any]:
        _require(type(value) is AttrSet, "a set")
        result = {}
        for name in sorted(value.attrs):
            key = self.read(hints[0], name, place.inside(value, name))
            result[key] = self.member(hints[1], value, name, place)
        return result

    def record(self, hint: Any, base: Any, value: Value, place: _Place) -> Any:
        _require(type(value) is AttrSet, "a set")
        if hint not in self.fields:
            self.fields[hint] = leave(lambda: _fields(base, typing.get_args(hint)))
        fields = self.fields[hint]
        given = {
            field.parameter: self.member(field.hint, value, name, place)
            for name, field in fields.items()
            if name in value.attrs
        }
        if unknown := value.attrs.keys() - fields.keys():
            name = min(unknown)
            complaint = f"{printable(base.__name__)} has no field '{show_name(name)}'"
            near = closest(name, fields)
            complaint += f"; did you mean '{near[0]}'?" if near else ""
            raise place.inside(value, name).error(complaint)
        for name, field in fields.items():
            if field.required and name not in value.attrs:
                raise place.lacking(value, name).error("this required attribute is missing")
        return _construct(lambda: base(**given), place)


def _require(fits: bool, wanted: str) -> None:
    if not fits:
        raise _Mismatch(wanted)


def _unwrap(hint: Any) -> Any:
    """A hint without what makes no difference to its values."""
    while True:
        if typing.get_origin(hint) in _WRAPPERS:
            hint = typing.get_args(hint)[0]
        elif isinstance(hint, typing.NewType):
            hint = hint.__supertype__
        elif isinstance(hint, dataclasses.InitVar):
            hint = hint.type
        elif type(hint).__name__ == "TypeAliasType":  # A `type` statement.
            hint = hint.__value__
        else:
            return type(None) if hint is None else hint


def _text(base: Any, value: Value) -> Any:
    is_path = base is not str and base is not bytes
    _require(isinstance(value, str | Path), "a path" if is_path else "a string")
    text = value.text if isinstance(value, Path) else value
    if base is bytes:
        return to_bytes(text)
    return base(path_for_python(text)) if is_path or isinstance(value, Path) else to_host(text)


def _choice(options: tuple[Any, ...], value: Value) -> Any:
    """The literal, or the member of an enumeration, that equals a value."""
    given = to_host(value) if isinstance(value, str) else value
    shown = []
    for option in options:
        raw = option.value if isinstance(option, enum.Enum) else option
        if type(raw) is type(given) and raw == given:
            return option
        if isinstance(raw, str):
            shown.append(show_string(printable(raw)))
        else:
            is_scalar = raw is None or isinstance(raw, int | float)
            shown.append(show_value(raw) if is_scalar else printable(repr(raw)))
    raise _Mismatch(shown[0] if len(shown) == 1 else f"one of {', '.join(shown)}")


def _fields(base: Any, arguments: tuple[Any, ...]) -> dict[str, _Field]:
    """What a dataclass, typed dictionary or named tuple takes, by attribute name."""
    hints = typing.get_type_hints(base, localns={base.__name__: base}, include_extras=True)
    actual = dict(zip(getattr(base, "__parameters__", ()), arguments, strict=False))
    hints = {name: _substitute(hint, actual) for name, hint in hints.items()}
    if typing.is_typeddict(base):
        # With postponed annotations, the class itself has not seen the two markers.
        markers = {typing.Required: True, typing.NotRequired: False}
        return {
            from_host(name): _Field(
                name, hint, markers.get(typing.get_origin(hint), name in base.__required_keys__)
            )
            for name, hint in hints.items()
        }
    if not dataclasses.is_dataclass(base):
        return {
            from_host(name): _Field(name, hints.get(name, Any), name not in base._field_defaults)
            for name in base._fields
        }
    return {
        from_host(field.metadata.get("nix", name)): _Field(
            name,
            hints[name],
            field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING,
        )
        for name, field in base.__dataclass_fields__.items()
        if field.init and (typing.get_origin(hints[name]) or hints[name]) is not typing.ClassVar
    }


def _substitute(hint: Any, actual: dict[Any, Any]) -> Any:
    """A hint with the type variables of a generic class filled in."""
    if isinstance(hint, typing.TypeVar):
        return actual.get(hint, hint)
    variables = getattr(hint, "__parameters__", ()) if typing.get_origin(hint) else ()
    return hint[tuple(actual.get(each, each) for each in variables)] if variables else hint


def _construct(make: abc.Callable[[], Any], place: _Place) -> Any:
    """Call a class. A ValueError from its own checks says that the value is invalid."""
    made, complaint = leave(lambda: _catch_value_error(make))
    if complaint is not None:
        raise place.error(printable(str(complaint))) from complaint
    return made


def _catch_value_error(make: abc.Callable[[], Any]) -> tuple[Any, Any]:
    try:
        return make(), None
    except ValueError as complaint:
        return None, complaint


def _pydantic_model(model: Any, value: Value, place: _Place) -> Any:
    """Let pydantic validate, and follow the location of its first complaint to the source."""
    data = plain(value, place.trail, place.position)
    made, complaint = leave(lambda: _catch_value_error(lambda: model.model_validate(data)))
    if complaint is None:
        return made
    if not hasattr(complaint, "errors"):
        raise place.error(printable(str(complaint))) from complaint
    first = complaint.errors()[0]
    for number, step in enumerate(first["loc"], 1):
        key = printable(step) if isinstance(step, str) else step
        keys = range(len(value)) if type(value) is list else getattr(value, "attrs", ())
        if key in keys:
            place, value = place.inside(value, key), force_member(value, key)
        elif first["type"] == "missing" and number == len(first["loc"]):
            place = place.lacking(value, key)  # Other steps name the options of a union.
    raise place.error(printable(first["msg"])) from complaint
