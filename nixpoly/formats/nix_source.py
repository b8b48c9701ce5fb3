"""Writes data as Nix source that evaluates to the same data.

What Nix prints (see `nix`) would not do. It rounds floats, abbreviates repeated values, and writes
a negative number in a list without the brackets that the grammar needs.
"""

from __future__ import annotations

from sys import float_info

from nixpoly.runtime.diagnostics.describe import show_scalar, show_type
from nixpoly.runtime.errors import LimitError, NixError, NixTypeError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.limits.sizes import MAX_DATA_NESTING, check_string_length
from nixpoly.runtime.operations.deep import in_member
from nixpoly.runtime.values import MIN_INT, AttrSet, Function, Lazy, Path, force, is_derivation
from nixpoly.runtime.values.literals import show_name, show_string

_WIDTH = 80
_INDENT = "  "
_IN_PATH_LITERALS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._+-/"


def to_nix_source(lazy: Lazy) -> str:
    """A set or a list is on one line if it is short. A derivation stands for its `outPath`."""
    return _source(lazy, 0)


@recursive
def _source(lazy: Lazy, depth: int) -> str:
    if alarms:
        poll()
    if depth > MAX_DATA_NESTING:
        raise LimitError(
            f"cannot convert a value that is nested more than {MAX_DATA_NESTING} levels deep to Nix"
        )
    value = force(lazy)
    if type(value) is AttrSet and is_derivation(value) and "outPath" in value.attrs:
        return _source(value.attrs["outPath"], depth + 1)
    members = []
    if type(value) is AttrSet:
        for name in sorted(value.attrs):
            try:
                members.append(f"{show_name(name)} = {_source(value.attrs[name], depth + 1)};")
            except NixError as error:
                raise in_member(error, value, name) from None
        return _enclosed("{}", members, depth)
    if type(value) is list:
        for index, item in enumerate(value):
            try:
                members.append(_source(item, depth + 1))
            except NixError as error:
                raise in_member(error, value, index) from None
        return _enclosed("[]", [f"({each})" if each[0] == "-" else each for each in members], depth)
    if isinstance(value, Function):
        raise NixTypeError(f"cannot convert {show_type(value)} to Nix source")
    if type(value) is float:
        return _float(value)
    if type(value) is Path and (value.text == "/" or value.text.strip(_IN_PATH_LITERALS)):
        return f"(/. + {show_string(value.text)})"
    # The smallest integer has no literal, since a minus sign is an operator.
    return f"{MIN_INT + 1} - 1" if value == MIN_INT else show_scalar(value)


def _enclosed(brackets: str, members: list[str], depth: int) -> str:
    margin = _INDENT * depth
    length = sum(map(len, members)) + len(members)
    check_string_length(length)
    if len(margin) + length < _WIDTH or not members:
        return " ".join([brackets[0], *members, brackets[1]])
    lines = [f"{margin}{_INDENT}{member}\n" for member in members]
    return f"{brackets[0]}\n{''.join(lines)}{margin}{brackets[1]}"


def _float(number: float) -> str:
    if number != 0 and not float_info.min <= abs(number) <= float_info.max:
        raise NixTypeError(f"cannot convert {number!r} to Nix, which has no such literal")
    digits, e, exponent = repr(number).partition("e")
    return f"{digits if '.' in digits else digits + '.0'}{e}{exponent}"
