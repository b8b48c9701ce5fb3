"""Builtins for arithmetic, rounding, bits and order."""

from __future__ import annotations

from nixpoly.builtins.registry import builtin
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.operations import arithmetic, compare
from nixpoly.runtime.operations.checks import force_float, force_int
from nixpoly.runtime.values import Value
from nixpoly.runtime.values.literals import show_float

_INT_RANGE_END = 9223372036854775808.0
_OLD_BUG = "Due to a bug (see https://github.com/NixOS/nix/issues/12899)"
_FUTURE = "\n\tFuture Nix versions might implement the correct behavior."


@builtin("add")
def add(a: Value, b: Value) -> Value:
    """Return the sum of two numbers. Unlike `+`, this takes no strings or paths."""
    return arithmetic.add(a, b)


@builtin("sub")
def sub(a: Value, b: Value) -> Value:
    """Return `a - b`."""
    return arithmetic.subtract(a, b)


@builtin("mul")
def mul(a: Value, b: Value) -> Value:
    """Return `a * b`."""
    return arithmetic.multiply(a, b)


@builtin("div")
def div(a: Value, b: Value) -> Value:
    """Return `a / b`. For two integers, the quotient is rounded toward zero."""
    return arithmetic.divide(a, b)


@builtin("mod", extension=True)
def mod(a: Value, b: Value) -> Value:
    """Return the remainder of `a / b`, which has the sign of `a`.

    For integers, `a / b * b + mod a b` is `a`. If either is a float, the result is a float: what
    is left of `a` when `b` has been taken from it a whole number of times.

        builtins.mod (-7) 2
        => -1
        builtins.mod 7.5 2
        => 1.5
    """
    if type(a) is not int or type(b) is not int or b == 0:
        if force_float(b) == 0:
            raise EvalError("division by zero")
        if type(a) is float or type(b) is float:
            return _float_remainder(force_float(a), float(b))
        force_int(a)
    remainder = a % b
    return remainder - b if remainder and (a < 0) != (b < 0) else remainder


def _float_remainder(a: float, b: float) -> float:
    from math import fmod, isinf, nan

    return nan if isinf(a) else fmod(a, b)


@builtin("neg", extension=True)
def neg(number: Value) -> Value:
    """Return `-number`. As with the operator, that is `0 - number`, so no zero is negative."""
    return arithmetic.subtract(0, number)


@builtin("ceil")
def ceil(number: Value) -> int:
    """Return the least integer that is not below `number`.

    It is an error if the result needs more than 64 bits, or if `number` is an integer that no
    float equals.
    """
    whole = _truncate(number)
    return whole + 1 if whole < number else whole


@builtin("floor")
def floor(number: Value) -> int:
    """Return the greatest integer that is not above `number`. It fails where `ceil` does."""
    whole = _truncate(number)
    return whole - 1 if whole > number else whole


@builtin("round", extension=True)
def round_(number: Value) -> int:
    """Return the integer nearest to `number`, with halves going away from zero.

    It is an error if the result needs more than 64 bits.

        map builtins.round [ 0.4 2.5 (-2.5) 7 ]
        => [ 0 3 -3 7 ]
    """
    if type(number) is int:
        return number
    whole = _truncate(number)
    fraction = number - whole  # Exact, whereas adding 0.5 would itself round.
    return whole + 1 if fraction >= 0.5 else whole - 1 if fraction <= -0.5 else whole


def _truncate(number: Value) -> int:
    """Drop the fraction. Nix takes integers through a float too, and refuses if that shows."""
    real = force_float(number)
    if not -_INT_RANGE_END <= real < _INT_RANGE_END:
        if type(number) is float:
            raise EvalError(f"NixFloat argument {show_float(real)} is not in the range of NixInt")
        raise EvalError(
            f"{_OLD_BUG} the NixInt argument {number} caused undefined behavior in previous Nix "
            f"versions.{_FUTURE}"
        )
    whole = int(real)
    if type(number) is int and whole != number:
        raise EvalError(
            f"{_OLD_BUG} a loss of precision occurred in previous Nix versions because the NixInt "
            f"argument {number} was rounded to {whole}.{_FUTURE}"
        )
    return whole


@builtin("bitAnd")
def bit_and(a: int, b: int) -> int:
    """Return the bits that are set in both integers."""
    return a & b


@builtin("bitOr")
def bit_or(a: int, b: int) -> int:
    """Return the bits that are set in either integer."""
    return a | b


@builtin("bitXor")
def bit_xor(a: int, b: int) -> int:
    """Return the bits that are set in just one of two integers."""
    return a ^ b


@builtin("lessThan")
def less_than(a: Value, b: Value) -> bool:
    """Return `a < b`, for two numbers, strings, paths or lists.

    Strings and paths are compared byte by byte, and lists by their first unequal elements.
    """
    return compare.less_than(a, b)
