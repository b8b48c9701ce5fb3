"""Reads a Nix value into pydantic's models and constrained types, which pydantic validates."""

from __future__ import annotations

import types
import typing
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from typing import Any

from nixpoly.api.callbacks import leave
from nixpoly.api.errors import ValidationError
from nixpoly.api.typed.places import Place, attempt
from nixpoly.api.typed.type_hints import Field, annotations_of, unwrap
from nixpoly.api.views.plain import plain
from nixpoly.runtime.errors import stack_overflow
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.operations.deep import force_member
from nixpoly.runtime.text import from_host, printable, to_host
from nixpoly.runtime.values import AttrSet, Value

_OWNERS = ("pydantic", "pydantic_core", "annotated_types")
_CONSTRAINABLE = (bool, int, float, str, bytes, list, set, frozenset, dict)
_TAKE_RAW_INPUT = ("BeforeValidator", "PlainValidator", "WrapValidator")


def is_model(hint: Any) -> bool:
    return isinstance(hint, type) and hasattr(hint, "model_validate")


def is_pydantic_type(hint: Any) -> bool:
    """Tell whether only pydantic can read a class: a model, or a type such as `AnyUrl`."""
    return is_model(hint) or hasattr(hint, "__get_pydantic_core_schema__")


def dataclass_fields(base: Any, fields: dict[str, Field]) -> dict[str, Field]:
    """Adjust the fields of a pydantic dataclass, whose constructor does the validating."""
    adjusted = {}
    for name, field in fields.items():
        if (own := base.__pydantic_fields__.get(field.parameter)) is None:
            adjusted[name] = field
            continue
        parameter = own.validation_alias if type(own.validation_alias) is str else field.parameter
        hint = Any if _is_validated(field.hint) else field.hint
        name = name if parameter == field.parameter else from_host(parameter)
        adjusted[name] = Field(parameter, hint, own.is_required())
    return adjusted


def _is_validated(hint: Any) -> bool:
    """Tell whether pydantic has something to do for a hint, or for a part of it."""
    parts = typing.get_args(unwrap(hint))
    return bool(constraints_of(hint)) or any(_is_validated(part) for part in parts)


def constraints_of(hint: Any) -> list[Any]:
    """Return the annotations of a hint that mean something to pydantic."""
    return [
        each
        for each in annotations_of(hint)
        if type(each).__module__.partition(".")[0] in _OWNERS
        or hasattr(each, "__get_pydantic_core_schema__")
    ]


def takes_raw_input(constraints: list[Any]) -> bool:
    return any(type(each).__name__ in _TAKE_RAW_INPUT for each in constraints)


def read_model(hint: Any, value: Value, place: Place, ignore_unknown: bool) -> Any:
    data = _declared_part(hint if ignore_unknown else Any, value, place)
    check = hint.model_validate if is_model(hint) else leave(lambda: _validator(hint))
    return validated(lambda: check(data), value, place)


def constrained(made: object, constraints: list[Any], value: Value, place: Place) -> Any:
    """Check what has been read from a value. Its parts are not validated a second time."""
    if made is None:
        return None
    is_standard = type(made).__module__ in ("datetime", "decimal", "uuid")
    kind: Any = type(made) if is_standard or type(made) in _CONSTRAINABLE else Any
    check = leave(lambda: _validator(typing.Annotated[kind, *constraints]))
    return validated(lambda: check(made), value, place)


def validated(make: Callable[[], Any], value: Value, place: Place) -> Any:
    """Call pydantic on the data of a value. Its error has the place of the first fault."""
    made, complaint = attempt(make)
    if complaint is None:
        return made
    if not hasattr(complaint, "errors"):
        raise place.error(printable(str(complaint))) from complaint
    first, *others = [_located(fault, value, place) for fault in complaint.errors()]
    first._text = "\n".join(dict.fromkeys(each._text for each in (first, *others)))
    raise first from complaint


def _validator(hint: Any) -> Any:
    """A validator is slow to build, so it is kept if its hint can be hashed."""
    try:
        hash(hint)
    except TypeError:
        return _new_validator.__wrapped__(hint)
    return _new_validator(hint)


@lru_cache(256)
def _new_validator(hint: Any) -> Any:
    try:
        return import_module("pydantic").TypeAdapter(hint).validate_python
    except ImportError:
        raise TypeError(f"checking the constraints of {hint!r} needs pydantic") from None


def _located(fault: Any, value: Value, place: Place) -> ValidationError:
    """Follow the location of one of pydantic's complaints to the source."""
    for number, step in enumerate(fault["loc"], 1):
        key = printable(step) if isinstance(step, str) else step
        keys = range(len(value)) if type(value) is list else getattr(value, "attrs", ())
        if key in keys:
            place, value = place.inside(value, key), force_member(value, key)
        elif fault["type"] == "missing" and number == len(fault["loc"]):
            place = place.lacking(value, key)  # Other steps name the options of a union.
    return place.error(printable(fault["msg"]))


@recursive
def _declared_part(hint: Any, value: Value, place: Place) -> Any:
    """Return plain data, without the attributes that the models in a hint have no field for."""
    if place.depth > current_state().settings.max_call_depth:
        raise stack_overflow(place.position)
    hint = _without_none(unwrap(hint))
    arguments = typing.get_args(hint)
    hints: dict[str, Any] | None = None
    if type(value) is AttrSet and is_model(hint):
        hints = _field_hints(hint)
    elif type(value) is AttrSet and len(arguments) == 2 and _is_generic_class(hint):
        hints = dict.fromkeys(value.attrs, arguments[1])
    elif type(value) is list and len(arguments) == 1 and _is_generic_class(hint):
        return [_member(arguments[0], value, index, place) for index in range(len(value))]
    if hints is None or type(value) is not AttrSet:
        return plain(value, place.path, place.position)
    names = sorted(hints.keys() & value.attrs.keys())
    return {to_host(name): _member(hints[name], value, name, place) for name in names}


def _member(hint: Any, owner: Value, key: str | int, place: Place) -> Any:
    return _declared_part(hint, force_member(owner, key), place.inside(owner, key))


def _is_generic_class(hint: Any) -> bool:
    return isinstance(typing.get_origin(hint), type) and not _is_union(hint)


def _is_union(hint: Any) -> bool:
    return typing.get_origin(hint) in (typing.Union, types.UnionType)


def _without_none(hint: Any) -> Any:
    options = [each for each in typing.get_args(hint) if each is not type(None)]
    return unwrap(options[0]) if _is_union(hint) and len(options) == 1 else hint


def _field_hints(model: Any) -> dict[str, Any] | None:
    """Return a model's hints by attribute name, or None if it may read any attribute."""
    if model.model_config.get("extra") == "allow" or model.__pydantic_root_model__:
        return None
    hints = {}
    for name, field in model.model_fields.items():
        if not isinstance(field.validation_alias, str | None):
            return None
        hints[from_host(name)] = hints[from_host(field.validation_alias or name)] = field.annotation
    return hints
