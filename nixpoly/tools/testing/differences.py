"""Says where two values differ. Both have been evaluated in full."""

from __future__ import annotations

from difflib import unified_diff

from nixpoly.formats.attr_paths import join_path
from nixpoly.runtime.diagnostics.describe import show_value
from nixpoly.runtime.operations.compare import compared_by_path, members_equal
from nixpoly.runtime.values import AttrSet, Function, Lazy, force

_MOST = 10
_MOST_LINES = 60  # This bounds the diff of two texts.


def differences(actual: Lazy, expected: Lazy) -> list[str]:
    found: list[str] = []
    _compare(actual, expected, [], found)
    return found if len(found) <= _MOST else [*found[:_MOST], "and more"]


def _compare(actual: Lazy, expected: Lazy, path: list[str], found: list[str]) -> None:
    if len(found) > _MOST or members_equal(actual, expected, 0):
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
