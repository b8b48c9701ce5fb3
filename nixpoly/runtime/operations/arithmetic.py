"""`+`, `-`, `*` and `/`. Compiled code handles integers itself, and comes here for the rest."""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.sizes import MAX_STRING_BYTES
from nixpoly.runtime.operations.checks import force_float, force_int
from nixpoly.runtime.operations.coerce import coerce_to_string, join_strings
from nixpoly.runtime.values import MAX_INT, MIN_INT, ContextString, Path, Value, canonical


def _overflow(verb: str, a: int, sign: str, b: int, at_site: bool = False) -> EvalError:
    return EvalError(f"integer overflow in {verb} {a} {sign} {b}", at_site=at_site)


def addend(value: Value) -> Value | _Text:
    """Prepare the left operand of `+`, as Nix does before it evaluates the right one.

    A set stands for its text, but then the right operand is not copied to the store.
    """
    if isinstance(value, (str, float, Path)) or type(value) is int:
        return value
    return _Text(coerce_to_string(value, copy=False))


class _Text:
    def __init__(self, string: str) -> None:
        self.string = string


def plus(a: Value | _Text, b: Value) -> Value:
    """The operator `+`. `a` may have been through `addend`."""
    kind = type(a)
    if kind is str and type(b) is str and len(a) + len(b) <= MAX_STRING_BYTES:
        return a + b
    if kind is int or kind is float:
        if kind is int and type(b) is int:
            if MIN_INT <= a + b <= MAX_INT:
                return a + b
            raise _overflow("adding", a, "+", b, at_site=True)
        if type(b) is float or type(b) is int:
            return a + b
        raise EvalError(f"cannot add {show_type(b)} to {show_type(a)}", at_site=True)
    if kind is Path:
        return make_path((a.text, coerce_to_string(b, copy=False)))
    if isinstance(a, str):
        return join_strings((a, coerce_to_string(b)))
    left = a.string if kind is _Text else coerce_to_string(a, copy=False)
    return join_strings((left, coerce_to_string(b, copy=False)))


def make_path(parts: tuple[str, ...]) -> Path:
    text = join_strings(parts)
    if type(text) is ContextString:
        raise EvalError(
            "a string that refers to a store path cannot be appended to a path", at_site=True
        )
    return Path(canonical(text))


def add(a: Value, b: Value) -> Value:
    """`builtins.add`, which takes numbers only."""
    if type(a) is float or type(b) is float:
        return force_float(a) + force_float(b)
    result = force_int(a) + force_int(b)
    if MIN_INT <= result <= MAX_INT:
        return result
    raise _overflow("adding", a, "+", b)


def subtract(a: Value, b: Value) -> Value:
    if type(a) is float or type(b) is float:
        return force_float(a) - force_float(b)
    result = force_int(a) - force_int(b)
    if MIN_INT <= result <= MAX_INT:
        return result
    raise _overflow("subtracting", a, "-", b)


def multiply(a: Value, b: Value) -> Value:
    if type(a) is float or type(b) is float:
        return force_float(a) * force_float(b)
    result = force_int(a) * force_int(b)
    if MIN_INT <= result <= MAX_INT:
        return result
    raise _overflow("multiplying", a, "*", b)


def divide(a: Value, b: Value) -> Value:
    if type(a) is not int or type(b) is not int or b == 0:
        if force_float(b) == 0:
            raise EvalError("division by zero")
        if type(a) is float or type(b) is float:
            return force_float(a) / force_float(b)
        force_int(a)
    quotient = a // b
    if quotient < 0 and quotient * b != a:
        return quotient + 1  # Python rounds down, Nix toward zero.
    if quotient > MAX_INT:
        raise _overflow("dividing", a, "/", b)
    return quotient
