"""Builtins that ask what kind of value something is."""

from __future__ import annotations

from nixpoly.builtins.registry import builtin
from nixpoly.runtime.errors import NixTypeError
from nixpoly.runtime.values import TYPE_NAMES, AttrSet, Function, Path, Value, make_set
from nixpoly.runtime.values.functions import LambdaInfo, describe


@builtin("typeOf")
def type_of(value: Value) -> str:
    """Return the name of a value's type.

    It is `"null"`, `"bool"`, `"int"`, `"float"`, `"string"`, `"path"`, `"list"`, `"set"` or
    `"lambda"`.
    """
    return TYPE_NAMES[type(value)]


@builtin("isNull", is_global=True)
def is_null(value: Value) -> bool:
    """Say whether `value` is `null`."""
    return value is None


@builtin("isBool")
def is_bool(value: Value) -> bool:
    """Say whether `value` is `true` or `false`."""
    return type(value) is bool


@builtin("isInt")
def is_int(value: Value) -> bool:
    """Say whether `value` is an integer."""
    return type(value) is int


@builtin("isFloat")
def is_float(value: Value) -> bool:
    """Say whether `value` is a float. An integer is not one."""
    return type(value) is float


@builtin("isString")
def is_string(value: Value) -> bool:
    """Say whether `value` is a string. A path is not one."""
    return isinstance(value, str)


@builtin("isPath")
def is_path(value: Value) -> bool:
    """Say whether `value` is a path. A string that spells a path is not one."""
    return type(value) is Path


@builtin("isList")
def is_list(value: Value) -> bool:
    """Say whether `value` is a list."""
    return type(value) is list


@builtin("isAttrs")
def is_attrs(value: Value) -> bool:
    """Say whether `value` is a set."""
    return type(value) is AttrSet


@builtin("isFunction")
def is_function(value: Value) -> bool:
    """Say whether `value` is a lambda or a builtin. A set with `__functor` is neither."""
    return isinstance(value, Function)


@builtin("functionArgs")
def function_args(function: Value) -> AttrSet:
    """Return the names in a function's pattern, each with whether it has a default.

    A function without a pattern gives the empty set.

        builtins.functionArgs ({ host, port ? 80 }: host)
        => { host = false; port = true; }
    """
    if not isinstance(function, Function):
        raise NixTypeError("'functionArgs' requires a function")
    info = describe(function)
    if isinstance(info, LambdaInfo) and info.formals:
        return make_set(info.formals, info.formal_positions)
    return make_set({})
