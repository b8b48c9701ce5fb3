"""Writes data as Nix source that evaluates to the same data.

What Nix prints (see `nix`) would not do. It rounds floats, abbreviates repeated values, and writes
a negative number in a list without the brackets that the grammar needs.
"""

from __future__ import annotations

from sys import float_info

from nixpoly.formats.fold import Fold, nested_too_deeply
from nixpoly.runtime.diagnostics.describe import show_scalar, show_type
from nixpoly.runtime.errors import NixTypeError
from nixpoly.runtime.limits.sizes import MAX_DATA_NESTING, check_string_length
from nixpoly.runtime.values import MIN_INT, AttrSet, Function, Lazy, Path, force, is_derivation
from nixpoly.runtime.values.literals import show_name, show_string

_WIDTH = 80
_INDENT = "  "
_IN_PATH_LITERALS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._+-/"


def to_nix_source(lazy: Lazy) -> str:
    """A set or a list is on one line if it is short. A derivation stands for its `outPath`."""
    return _Source().convert(lazy)


class _Source(Fold):
    def convert(self, lazy: Lazy) -> str:
        depth = levels = len(self.steps)
        while levels <= MAX_DATA_NESTING:
            value = force(lazy)
            if not (type(value) is AttrSet and is_derivation(value) and "outPath" in value.attrs):
                break
            lazy, levels = value.attrs["outPath"], levels + 1
        else:
            raise nested_too_deeply("Nix")
        if type(value) is AttrSet:
            texts = self.members(value)
            return _enclosed("{}", [f"{show_name(name)} = {texts[name]};" for name in texts], depth)
        if type(value) is list:
            texts = [f"({text})" if text[0] == "-" else text for text in self.members(value)]
            return _enclosed("[]", texts, depth)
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
