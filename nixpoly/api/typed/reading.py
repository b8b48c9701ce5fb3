"""Reads a Nix value into a Python type, such as a dataclass, as its annotations direct.

It walks Nix's values, not a plain copy, so that it knows where each attribute was written and
can hand functions over. Nothing is coerced, except that an integer will do for a float, and that
the types in `parsed_types` are read from text.
"""

from __future__ import annotations

import dataclasses
import enum
import types
import typing
from collections import abc
from pathlib import PurePath
from typing import Any

from nixpoly.api.callbacks import blame_user, leave
from nixpoly.api.errors import ValidationError
from nixpoly.api.misfits import defining_places
from nixpoly.api.strings import path_for_python
from nixpoly.api.typed.places import Place, construct
from nixpoly.api.typed.pydantic_models import (
    constrained,
    constraints_of,
    dataclass_fields,
    is_pydantic_type,
    read_model,
    takes_raw_input,
    validated,
)
from nixpoly.api.typed.type_hints import Field, fields_of, unwrap
from nixpoly.api.views.lazy import NixFunction, NixList, NixSet, view
from nixpoly.api.views.plain import output_of, plain
from nixpoly.formats.attr_paths import keys_of
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.diagnostics.describe import show_type, show_value
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import stack_overflow
from nixpoly.runtime.evaluation.aliases import outward
from nixpoly.runtime.evaluation.state import cannot_be_repeated, current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.deep import force_member
from nixpoly.runtime.text import from_host, printable, to_bytes, to_host
from nixpoly.runtime.values import AttrSet, Path, Value, force
from nixpoly.runtime.values.literals import show_name, show_string

if typing.TYPE_CHECKING:
    from nixpoly.api.parsed_types import Parser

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


class _Mismatch(Exception):
    """The value is of another kind altogether. `wanted` describes what would do."""

    def __init__(self, wanted: str) -> None:
        self.wanted = wanted


def read_as(hint: object, value: Value, place: Place, ignore_unknown: bool) -> Any:
    interpreter = current_state()
    assert isinstance(interpreter, Interpreter)
    try:
        return _Reader(interpreter, ignore_unknown).read(hint, value, place)
    except ValidationError as error:
        # A finished error has come out of a callback, and is about some other value.
        if "_finished" not in vars(error):
            path = [from_host(key) if isinstance(key, str) else key for key in error.path]
            (defined,) = defining_places(value, [path[len(keys_of(place.path)) :]])
            error._position = defined or error._position
        raise


class _Reader:
    def __init__(self, interpreter: Interpreter, ignore_unknown: bool) -> None:
        self.interpreter = interpreter
        self.ignore_unknown = ignore_unknown
        self.fields: dict[object, dict[str, Field]] = {}

    def read(self, hint: Any, value: Value, place: Place) -> Any:
        if place.depth > self.interpreter.settings.max_call_depth:
            raise stack_overflow(place.position)
        if alarms:
            poll()
        try:
            return self.attempt(hint, value, place)
        except _Mismatch as mismatch:
            found = show_type(value) + ("" if value is None else f": {show_value(value)}")
            raise place.error(f"expected {mismatch.wanted} but found {found}") from None

    def member(self, hint: Any, owner: Value, key: str | int, place: Place) -> Any:
        return self.read(hint, force_member(owner, key), place.inside(owner, key))

    def attempt(self, hint: Any, value: Value, place: Place) -> Any:
        if constraints := constraints_of(hint):
            bare = unwrap(hint)
            if takes_raw_input(constraints) or is_pydantic_type(bare):
                annotated: Any = typing.Annotated
                whole = annotated[bare, *constraints]
                return read_model(whole, value, place, self.ignore_unknown)
            return constrained(self.attempt(bare, value, place), constraints, value, place)
        hint = unwrap(hint)
        base, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
        if base is Any or base is object or isinstance(base, typing.TypeVar):
            return plain(value, place.path, place.position)
        if base is typing.Union or base is types.UnionType:
            return self.union(arguments, value, place)
        if base is typing.Literal:
            return _choice(arguments, value)
        if isinstance(base, type):
            return self.instance(hint, base, value, place)
        blame_user(TypeError(f"cannot read a Nix value into {hint!r}"))

    def instance(self, hint: Any, base: Any, value: Any, place: Place) -> Any:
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
            cannot_be_repeated()  # The user may evaluate more of it later.
            lazy = view(self.interpreter, value)
            _require(isinstance(lazy, base), _VIEWS.get(base, "a function"))
            return lazy
        if issubclass(base, enum.Enum):
            return _choice(tuple(base), value)
        if is_pydantic_type(base):
            return read_model(hint, value, place, self.ignore_unknown)
        if dataclasses.is_dataclass(base) or typing.is_typeddict(base) or hasattr(base, "_fields"):
            return self.record(hint, base, value, place)
        from nixpoly.api.parsed_types import PARSERS

        if base in PARSERS:
            return _parsed(PARSERS[base], value)
        blame_user(TypeError(f"cannot read a Nix value into {hint!r}"))

    def union(self, options: tuple[Any, ...], value: Value, place: Place) -> Any:
        """Take the first option that fits, or raise the error of the one that got furthest."""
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

    def collection(self, base: Any, hints: tuple[Any, ...], value: Any, place: Place) -> Any:
        _require(type(value) is list, "a list")
        if base is tuple and hints and hints[-1] is not ...:
            _require(len(value) == len(hints), f"a list of {len(hints)} elements")
        else:
            hints = (hints[0] if hints else Any,) * len(value)
        items = [self.member(hint, value, index, place) for index, hint in enumerate(hints)]
        return leave(lambda: _COLLECTIONS[base](items))

    def mapping(self, hints: tuple[Any, ...], value: Any, place: Place) -> dict[Any, Any]:
        _require(type(value) is AttrSet, "a set")
        result = {}
        for name in sorted(value.attrs):
            key = self.read(hints[0], name, place.inside(value, name))
            result[key] = self.member(hints[1], value, name, place)
        return result

    def record(self, hint: Any, base: Any, value: Any, place: Place) -> Any:
        _require(type(value) is AttrSet, "a set")
        if hint not in self.fields:
            self.fields[hint] = leave(lambda: fields_of(base, typing.get_args(hint)))
            if hasattr(base, "__pydantic_fields__"):
                self.fields[hint] = dataclass_fields(base, self.fields[hint])
        fields = self.fields[hint]
        given = {
            field.parameter: self.member(field.hint, value, name, place)
            for name, field in fields.items()
            if name in value.attrs
        }
        if not self.ignore_unknown and (unknown := value.attrs.keys() - fields.keys()):
            name = min(unknown)
            complaint = f"{printable(base.__name__)} has no field '{show_name(name)}'"
            near = closest(name, fields)
            complaint += f"; did you mean '{near[0]}'?" if near else ""
            raise place.inside(value, name).error(complaint, near)
        for name, field in fields.items():
            if field.required and name not in value.attrs:
                raise place.lacking(value, name).error("this required attribute is missing")
        if hasattr(base, "__pydantic_fields__"):
            return validated(lambda: base(**given), value, place)
        return construct(lambda: base(**given), place)


def _require(fits: bool, wanted: str) -> None:
    if not fits:
        raise _Mismatch(wanted)


def _text(base: Any, value: Any) -> Any:
    is_path = base is not str and base is not bytes
    _require(isinstance(value, str | Path), "a path" if is_path else "a string")
    text = outward(value.text if isinstance(value, Path) else value)
    if base is bytes:
        return to_bytes(text)
    return base(path_for_python(text)) if is_path or isinstance(value, Path) else to_host(text)


def _parsed(parser: Parser, value: Value) -> Any:
    if type(value) is AttrSet and force(value.attrs.get("_type")) == "timestamp":  # From TOML.
        value = force(value.attrs.get("value"))
    is_number = type(value) is int or type(value) is float
    _require(isinstance(value, str) or (is_number and parser.takes_numbers), parser.wanted)
    try:
        return parser.read(to_host(outward(value)) if isinstance(value, str) else value)
    except ValueError:
        raise _Mismatch(parser.wanted) from None


def _choice(options: tuple[Any, ...], value: Value) -> Any:
    """Return the literal, or the member of an enumeration, that equals a value."""
    given = to_host(outward(value)) if isinstance(value, str) else value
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
