"""Compares one test's `expr` with its `expected` or its `expectedError`, as nix-unit does."""

from __future__ import annotations

import re
import warnings
from difflib import unified_diff

from nixpoly.formats.attr_paths import join_path
from nixpoly.regex.brackets import CLASSES
from nixpoly.runtime import errors
from nixpoly.runtime.diagnostics.describe import show_value
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.boundary import as_nix_error
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.checks import force_attrs, force_plain_string
from nixpoly.runtime.operations.compare import compared_by_path, members_equal
from nixpoly.runtime.operations.deep import force_deep
from nixpoly.runtime.probes.debugging import Observer
from nixpoly.runtime.values import AttrSet, Function, Lazy, Value, force

_TYPES: dict[type, tuple[str, ...]] = {
    errors.AccessError: ("RestrictedPathError",),
    errors.UndefinedVariableError: ("UndefinedVarError",),
    errors.NixTypeError: ("TypeError",),
    errors.AbortError: ("Abort",),
    errors.ThrownError: ("ThrownError",),
    errors.NixAssertionError: ("AssertionError",),
    errors.ParseError: ("ParseError",),
    errors.StackOverflowError: ("Error", "EvalError"),  # It depends on the version of Nix.
}
_MOST_DIFFERENCES = 10
_MOST_LINES = 60  # This bounds the diff of two texts.


def judge(test: Value) -> str:
    """Say how a test's result is wrong, or return an empty string if it is right.

    It raises if the test is malformed, or if it fails where no error is expected.
    """
    attrs = force_attrs(test).attrs
    if "expr" not in attrs:
        raise NixError("the test lacks the attribute 'expr'")
    if "expected" in attrs:
        force_deep(attrs["expr"])
        force_deep(attrs["expected"])
        if members_equal(attrs["expr"], attrs["expected"], 0):
            return ""
        return "\n".join(differences(attrs["expr"], attrs["expected"])) or "the values differ"
    if "expectedError" not in attrs:
        raise NixError("the test lacks the attribute 'expected' or 'expectedError'")
    return _unmet_error(attrs["expr"], force_attrs(attrs["expectedError"]).attrs)


def _unmet_error(expr: Lazy, wanted: dict[str, Lazy]) -> str:
    kind, pattern = [force_plain_string(wanted.get(name, "")) for name in ("type", "msg")]
    if not (kind or pattern):
        raise NixError("the test lacks both 'expectedError.type' and 'expectedError.msg'")
    matcher = _compile(pattern)
    if (error := _error_of(expr)) is None:
        return "expected an error, but there was none"
    if errors.is_hard_limit(error):
        raise error
    message = filter_escapes(error._text, False)
    if kind and kind not in (types := _types_of(error)):
        return f"expected an error of type '{kind}', but got '{types[0]}': {message}"
    if not matcher.search(message):
        return f"expected an error that matches '{pattern}', but got: {message}"
    return ""


def _error_of(expr: Lazy) -> NixError | None:
    debugger = current_state().hooks.observer or Observer()
    debugger.expects_error = True
    try:
        force_deep(expr)
    except (NixError, RecursionError) as failure:
        return as_nix_error(failure)
    finally:
        debugger.expects_error = False
    return None


def _types_of(error: NixError) -> tuple[str, ...]:
    """Return nix-unit's names for the C++ class that this error has in Nix."""
    if error._class_in_nix is not None:
        return (error._class_in_nix,)
    for kind, names in _TYPES.items():
        if isinstance(error, kind):
            return names
    is_of_language = isinstance(error, errors.EvalError) and not error._is_of_fetch
    return ("EvalError",) if is_of_language else ("Error",)


def _compile(pattern: str) -> re.Pattern[str]:
    """nix-unit takes ECMAScript patterns with POSIX classes. Python's syntax is close enough."""
    text = re.sub(r"\[:(\w+):\]", lambda name: re.escape(CLASSES.get(name[1], name[0])), pattern)
    try:
        with warnings.catch_warnings(action="ignore"):
            return re.compile(text, re.ASCII)
    except (re.error, OverflowError, ValueError) as fault:
        raise NixError(f"'expectedError.msg' is no valid pattern: {fault}") from None


def differences(actual: Lazy, expected: Lazy) -> list[str]:
    """Say where two values differ. Both have been evaluated in full."""
    found: list[str] = []
    _compare(actual, expected, [], found)
    return found if len(found) <= _MOST_DIFFERENCES else [*found[:_MOST_DIFFERENCES], "and more"]


def _compare(actual: Lazy, expected: Lazy, path: list[str], found: list[str]) -> None:
    if len(found) > _MOST_DIFFERENCES or members_equal(actual, expected, 0):
        return
    a, b = force(actual), force(expected)
    if type(a) is list and type(b) is list:
        _compare_members(_by_index(a), _by_index(b), path, found)
    elif type(a) is AttrSet and type(b) is AttrSet:
        names = ["outPath"] if compared_by_path(a, b) else sorted({*a.attrs, *b.attrs})
        ours, theirs = [{n: each.attrs[n] for n in names if n in each.attrs} for each in (a, b)]
        _compare_members(ours, theirs, path, found)
    elif isinstance(a, str) and isinstance(b, str) and "\n" in a[:-1] + b[:-1]:
        lines = [*unified_diff(_lines(b), _lines(a), "expected", "got", lineterm="")]
        cut = [*lines[:_MOST_LINES], "..."] if len(lines) > _MOST_LINES else lines
        found.append("\n  ".join([f"{_label(path)}the texts differ", *cut]))
    else:
        note = "; functions are never equal" * (isinstance(a, Function) and isinstance(b, Function))
        found.append(f"{_label(path)}expected {_exactly(b)}, got {_exactly(a)}{note}")


def _exactly(value: Lazy) -> str:
    if type(value) is float:
        return repr(value)
    return show_value(value, abridged=not isinstance(value, str))


def _lines(text: str) -> list[str]:
    """A line that ends in a blank is quoted, so that the blank shows."""
    blanks = (" ", "\t", "\r")
    return [show_value(line) if line.endswith(blanks) else line for line in text.split("\n")]


def _compare_members(
    actual: dict[str, Lazy], expected: dict[str, Lazy], path: list[str], found: list[str]
) -> None:
    for name in {**expected, **actual}:
        below = [*path, name]
        if name not in actual:
            found.append(f"{_label(below)}missing; expected {show_value(expected[name])}")
        elif name not in expected:
            found.append(f"{_label(below)}not expected; got {show_value(actual[name])}")
        else:
            _compare(actual[name], expected[name], below, found)


def _by_index(items: list[Lazy]) -> dict[str, Lazy]:
    return {str(index): item for index, item in enumerate(items)}


def _label(path: list[str]) -> str:
    return f"{join_path(path)}: " if path else ""
