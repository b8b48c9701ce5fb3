"""The errors of `assert`. Of a failed `a == b`, Nix names the first difference."""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import show_type, show_value
from nixpoly.runtime.errors import NixAssertionError, NixError, within
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.operations.compare import compared_by_path, members_equal, names_to_compare
from nixpoly.runtime.operations.paths import resolve_literal
from nixpoly.runtime.positions import Position
from nixpoly.runtime.values import TYPE_NAMES, AttrSet, Value, force
from nixpoly.runtime.values.origins import attr_position


def _spell(condition: str, position: Position) -> str:
    """The compiler leaves paths as written, between NULs, since code may move between folders."""
    parts = condition.split("\0")
    parts[1::2] = [resolve_literal(position.source, path) for path in parts[1::2]]
    return "".join(parts)


def assertion_failed(condition: str, position: Position) -> NixError:
    return NixAssertionError(f"assertion '{_spell(condition, position)}' failed", position.moved())


def equality_failed(condition: str, position: Position, a: Value, b: Value) -> NixError:
    text = f"while evaluating the condition of the assertion '{_spell(condition, position)}'"
    return within(_difference(a, b), text, position.moved())


@recursive
def _difference(a: Value, b: Value) -> NixError:
    kind, other = TYPE_NAMES[type(a)], TYPE_NAMES[type(b)]
    if kind == other == "list" and len(a) == len(b):
        for index, member in enumerate(a):
            if not members_equal(member, b[index]):
                error = _difference(force(member), force(b[index]))
                return within(error, f"while comparing list element {index}")
    if kind == other == "set" and (error_inside := _member_difference(a, b)):
        return error_inside
    return NixAssertionError(_say(a, b, kind, other))


def _member_difference(a: AttrSet, b: AttrSet) -> NixError | None:
    if compared_by_path(a, b):
        error = _difference(force(a.attrs["outPath"]), force(b.attrs["outPath"]))
        return within(error, "while comparing a derivation by its 'outPath' attribute")
    if len(a.attrs) != len(b.attrs):
        return None
    for name in names_to_compare(a.attrs, b.attrs):
        if name not in a.attrs or name not in b.attrs:
            return NixAssertionError(_say_lacking(a, b, name))
        member = a.attrs[name]
        if not members_equal(member, b.attrs[name]):
            error = _difference(force(member), force(b.attrs[name]))
            for side, owner in (("right", b), ("left", a)):
                if position := attr_position(owner, name):
                    error = within(error, f"where {side} hand side is", position)
            return within(error, f"while comparing attribute '{name}'")
    return None


def _say_lacking(a: AttrSet, b: AttrSet, name: str) -> str:
    """`name` is the first that only one set has. Nix would rather blame the left one's next."""
    names = current_state().name_order.sort(a.attrs.keys() | {name})
    own = next(each for each in names[names.index(name) :] if each in a.attrs)
    x, y = show_value(a), show_value(b)
    if own not in b.attrs:
        return f"attribute name '{own}' is contained in '{x}', but not in '{y}'"
    return f"attribute name '{name}' is missing in '{x}', but is contained in '{y}'"


def _say(a: Value, b: Value, kind: str, other: str) -> str:
    x, y = show_value(a), show_value(b)
    if {kind, other} <= {"int", "float"}:
        return f"{show_type(a)} with value '{x}' is not equal to {show_type(b)} with value '{y}'"
    if kind != other:
        return f"{show_type(a)} of value '{x}' is not equal to {show_type(b)} of value '{y}'"
    if kind == "lambda":
        return (
            "distinct functions and immediate comparisons of identical functions compare as unequal"
        )
    if kind == "set":
        return f"attribute names of attribute set '{x}' differs from attribute set '{y}'"
    if kind == "list":
        return (
            f"list of size '{len(a)}' is not equal to list of size '{len(b)}', "
            f"left hand side is '{x}', right hand side is '{y}'"
        )
    noun = "boolean" if kind == "bool" else kind
    return f"{noun} '{x}' is not equal to {noun} '{y}'"
