"""Reads type hints, and the fields of dataclasses, typed dictionaries and named tuples."""

from __future__ import annotations

import dataclasses
import typing
from typing import Any

from nixpoly.runtime.text import from_host

_WRAPPERS = (typing.Annotated, typing.Required, typing.NotRequired, typing.Final)


class Field(typing.NamedTuple):
    parameter: str
    hint: Any
    required: bool


def unwrap(hint: Any) -> Any:
    """Strip a hint of the wrappers around its type."""
    hint = _layers(hint)[-1]
    return type(None) if hint is None else hint


def annotations_of(hint: Any) -> list[Any]:
    """Return what the `Annotated`s around a type say of it."""
    annotated = [each for each in _layers(hint) if typing.get_origin(each) is typing.Annotated]
    return [note for each in annotated for note in typing.get_args(each)[1:]]


def _layers(hint: Any) -> list[Any]:
    if typing.get_origin(hint) in _WRAPPERS:
        inner = typing.get_args(hint)[0]
    elif isinstance(hint, typing.NewType):
        inner = hint.__supertype__
    elif isinstance(hint, dataclasses.InitVar):
        inner = hint.type
    elif type(hint).__name__ == "TypeAliasType":  # A `type` statement.
        inner = hint.__value__
    else:
        return [hint]
    return [hint, *_layers(inner)]


def fields_of(base: Any, arguments: tuple[Any, ...]) -> dict[str, Field]:
    """Return the fields of a class by attribute name. `arguments` are those of a generic class."""
    hints = typing.get_type_hints(base, localns={base.__name__: base}, include_extras=True)
    actual = dict(zip(getattr(base, "__parameters__", ()), arguments, strict=False))
    hints = {name: _substitute(hint, actual) for name, hint in hints.items()}
    if typing.is_typeddict(base):
        # With postponed annotations, the class itself has not seen the two markers.
        markers = {typing.Required: True, typing.NotRequired: False}
        return {
            from_host(name): Field(
                name, hint, markers.get(typing.get_origin(hint), name in base.__required_keys__)
            )
            for name, hint in hints.items()
        }
    if not dataclasses.is_dataclass(base):
        return {
            from_host(name): Field(name, hints.get(name, Any), name not in base._field_defaults)
            for name in base._fields
        }
    return {
        from_host(field.metadata.get("nix", name)): Field(
            name,
            hints[name],
            field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING,
        )
        for name, field in base.__dataclass_fields__.items()
        if field.init and (typing.get_origin(hints[name]) or hints[name]) is not typing.ClassVar
    }


def _substitute(hint: Any, actual: dict[Any, Any]) -> Any:
    """Fill in the type variables of a generic class in a hint."""
    if isinstance(hint, typing.TypeVar):
        return actual.get(hint, hint)
    variables = getattr(hint, "__parameters__", ()) if typing.get_origin(hint) else ()
    return hint[tuple(actual.get(each, each) for each in variables)] if variables else hint
