"""JSON Schemas for the option types that have no other type inside."""

from __future__ import annotations

import re

from nixpoly.modules.attempts import attempt, member, text
from nixpoly.modules.option_types import accepts, enum_values
from nixpoly.modules.snapshots import marks_in
from nixpoly.modules.wording import bounds_in, pattern_in
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import Value, make_set
from nixpoly.tools.explaining.options.patterns import schema_pattern

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    Schema: TypeAlias = dict[str, Any]

_STRING_LIKE: Schema = {"type": ["string", "object"], "required": ["outPath"]}
_SIMPLE: dict[str, Schema] = {
    **{name: {} for name in ("anything", "raw", "unspecified")},
    **{name: {"type": "boolean"} for name in ("bool", "boolByOr")},
    **{name: {"type": "string"} for name in ("str", "string", "separatedString")},
    "int": {"type": "integer"},
    "attrs": {"type": "object"},
    "nonEmptyStr": {"type": "string", "pattern": r"[^ \t\n]"},
    "singleLineStr": {"type": "string", "pattern": schema_pattern("[^\n\r]*\n?")[0]},
    "float": {"type": "number", "$comment": "Nix wants a fraction or an exponent, as in 1.0."},
    "package": {
        "type": ["string", "object"],
        "pattern": "^/",
        "$comment": "Nix wants a derivation or a store path.",
    },
}
# nixpkgs makes each of these with one `addCheck`.
_CHECKED: dict[str, Schema] = {
    "unsignedInt": {"type": "integer", "minimum": 0},
    "positiveInt": {"type": "integer", "minimum": 1},
    "numberNonnegative": {"type": "number", "minimum": 0},
    "numberPositive": {"type": "number", "exclusiveMinimum": 0},
    "passwdEntry str": {"type": "string", "not": {"type": "string", "pattern": r"[:\n]"}},
}
_SAMPLES: dict[str, Value] = {"boolean": True, "integer": 0, "number": 0.5, "object": make_set({})}
_RANGE_NAME = re.compile(r"(?:int|number)Between|(?:un)?signedInt[0-9]+")


def scalar_schema(kind: Value) -> tuple[Schema, int] | None:
    """Return the schema of a known type, and how many added checks it accounts for."""
    name = text(kind, "name")
    if name in _SIMPLE:
        # A type of the user's may have a usual name, and any builtin as its check.
        is_usual = accepts(kind, _SAMPLES.get(str(_SIMPLE[name].get("type")), "/"))
        return (dict(_SIMPLE[name]), 0) if is_usual or name == "package" else None
    if name in _CHECKED:
        return dict(_CHECKED[name]), 1
    if _RANGE_NAME.fullmatch(name):
        return _range(kind, "number" if name == "numberBetween" else "integer")
    make = {"enum": _enum, "path": _path, "strMatching": _matching}.get(name.partition(" ")[0])
    schema = make and make(kind)
    return None if schema is None else (schema, 0)


def _range(kind: Value, json_type: str) -> tuple[Schema, int]:
    """The bounds are to be had only from the description."""
    if (bounds := bounds_in(text(kind, "description"))) is None:
        return {"type": json_type}, 0
    low, high = bounds
    return {"type": json_type, "minimum": low, "maximum": high}, 1


def _enum(kind: Value) -> Schema | None:
    if (values := enum_values(kind)) is not None and not marks_in(values):
        return {"enum": values} if values else {"not": {}}
    return None


def _path(kind: Value) -> Schema:
    payload = member(kind, "functor", "payload")
    schema = dict(_STRING_LIKE)
    is_absolute = True if payload is None else member(payload, "absolute")
    if is_absolute is not None:
        schema["pattern"] = "^/" if is_absolute else "^(?!/)"
    if (in_store := member(payload, "inStore")) is not None:
        schema["$comment"] = f"Nix wants a path {'inside' if in_store else 'outside'} the store."
    return schema


def _matching(kind: Value) -> Schema:
    pattern = member(kind, "functor", "payload", "pattern")
    if not isinstance(pattern, str):
        pattern = pattern_in(text(kind, "description"))
    result = attempt(schema_pattern, pattern) if isinstance(pattern, str) else None
    if result is None or isinstance(result, NixError):
        return {"type": "string", "$comment": "Nix also matches the string against a pattern."}
    schema = {"type": "string", "pattern": result[0]}
    if not result[1]:
        schema["$comment"] = "The pattern is not applied to text outside ASCII."
    return schema
