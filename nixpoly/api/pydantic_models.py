"""Reads a Nix value into a pydantic model, which does its own validation."""

from __future__ import annotations

import types
import typing
from typing import Any

from nixpoly.api.places import Place, attempt
from nixpoly.api.plain import plain
from nixpoly.api.type_hints import unwrap
from nixpoly.api.views import force_member
from nixpoly.runtime.errors import stack_overflow
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.state import current_state
from nixpoly.runtime.text import from_host, printable, to_host
from nixpoly.runtime.values import AttrSet, Value


def is_model(hint: Any) -> bool:
    return isinstance(hint, type) and hasattr(hint, "model_validate")


def read_model(model: Any, value: Value, place: Place, ignore_unknown: bool) -> Any:
    """Let pydantic validate, and follow the location of its first complaint to the source."""
    data = _declared_part(model if ignore_unknown else Any, value, place)
    made, complaint = attempt(lambda: model.model_validate(data))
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
