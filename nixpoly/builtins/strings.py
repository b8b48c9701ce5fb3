"""Builtins that measure, cut and join strings. They count bytes, and pass contexts on."""

from __future__ import annotations

from nixpoly.builtins.registry import Interpolated, builtin
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.aliases import aliases_in
from nixpoly.runtime.evaluation.switching import marking
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import check_string_length
from nixpoly.runtime.operations.checks import force_string
from nixpoly.runtime.operations.coerce import coerce_to_string, join_strings
from nixpoly.runtime.text import split_at_last
from nixpoly.runtime.values import (
    ContextString,
    Lazy,
    NixList,
    Path,
    Value,
    context_of,
    with_context,
    without_context,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _part_of(string: str, part: str) -> str:
    """Any part of a string, even an empty one, has the context of the whole."""
    return with_context(part, string.context) if type(string) is ContextString else part


@builtin("toString", is_global=True)
def to_string(value: Value) -> str:
    """Convert a value to a string.

    A path gives its own name and is not copied to the store. `true` gives `"1"`, `false` and
    `null` give `""`, and a list gives its elements with spaces between. A set needs `__toString`
    or `outPath`.

        toString [ 1 2.5 true /etc ]
        => "1 2.500000 1 /etc"
    """
    if type(value) is str:
        return value
    return str(value) if type(value) is int else coerce_to_string(value, True, False)


@builtin("stringLength")
def string_length(string: Interpolated) -> int:
    """Return the number of bytes in a string."""
    return len(string)


@builtin("substring")
def substring(start: int, length: int, string: Interpolated) -> str:
    """Return up to `length` bytes of a string, from the offset `start`, which counts from 0.

    A negative length means all the rest.

        builtins.substring 3 (-1) "nixpoly"
        => "poly"
    """
    if start < 0:
        raise EvalError("negative start position in 'substring'")
    part = string[start : start + length] if 0 <= length < len(string) else string[start:]
    if marking and (aliases := aliases_in(string)):
        part = aliases.part_of(without_context(string), start, start + len(part))
    return part if type(string) is str else _part_of(string, part)


@builtin("concatStringsSep")
def concat_strings_sep(separator: str, strings: NixList) -> str:
    """Join a list of strings, with `separator` between each two."""
    parts: list[Any] = strings.copy()
    for index, part in enumerate(strings):
        if type(part) is not str:
            if alarms:
                poll()
            parts[index] = coerce_to_string(part)
    return join_strings(parts, separator)


@builtin("replaceStrings")
def replace_strings(patterns: NixList, replacements: NixList, string: Lazy) -> str:
    """Replace each of the strings `patterns` by the one at the same index of `replacements`.

    The string is read once from left to right, and at each place the first pattern that fits is
    taken. A replacement is evaluated only if it is used.

        builtins.replaceStrings [ "a" "b" ] [ "b" "c" ] "abba"
        => "bccb"
    """
    if len(patterns) != len(replacements):
        raise EvalError(
            "'from' and 'to' arguments passed to builtins.replaceStrings have different lengths"
        )
    wanted = [each if type(each) is str else force_string(each) for each in patterns]
    text = string if type(string) is str else force_string(string)
    if marking and (aliases := aliases_in(text, *wanted)):
        real = [aliases.outward(each) for each in wanted]
        result: str = aliases.restored(_replace(aliases.outward(text), real, replacements))
        # A hash that was changed, and not replaced as a whole, might be changed back.
        aliases.is_given_up |= not any(map(aliases.are_in, [result, *wanted]))
        return result
    return _replace(text, wanted, replacements)


def _replace(text: str, wanted: list[str], replacements: NixList) -> str:
    present = []
    for index, pattern in enumerate(wanted):
        if alarms:
            poll()
        if pattern in text:
            present.append(index)
    if not present:
        return text
    if len(present) == 1:
        return _replace_one(text, wanted[present[0]], force_string(replacements[present[0]]))
    return _replace_many(text, wanted, replacements, present)


def _replace_one(text: str, pattern: str, replacement: str) -> str:
    if len(replacement) > len(pattern):
        check_string_length(len(text) + text.count(pattern) * (len(replacement) - len(pattern)))
    result = text.replace(pattern, replacement)
    if type(text) is str and type(replacement) is str:
        return result
    return with_context(result, context_of(text) | context_of(replacement))


def _replace_many(text: str, patterns: list[str], replacements: NixList, present: list[int]) -> str:
    """Jump from one occurrence to the next, keeping for each pattern where it next occurs."""
    from heapq import heapify, heappop, heapreplace

    upcoming = []
    for index in present:
        if alarms:
            poll()
        upcoming.append((text.find(patterns[index]), index))
    heapify(upcoming)
    parts = [_part_of(text, "")]
    copied = 0  # The text before this offset is in `parts`.
    earliest = 0  # One past `copied` after an empty pattern, which must not fit there again.
    while upcoming:
        if alarms:
            poll()
        offset, index = upcoming[0]
        pattern = patterns[index]
        if offset >= earliest:
            parts += (text[copied:offset], force_string(replacements[index]))
            copied = offset + len(pattern)
            earliest = copied if pattern else copied + 1
        offset = text.find(pattern, earliest)
        if offset < 0:
            heappop(upcoming)
        else:
            heapreplace(upcoming, (offset, index))
    parts.append(text[copied:])
    return join_strings(parts)


@builtin("baseNameOf", is_global=True)
def base_name_of(path: Value) -> str:
    """Return, as a string, what follows the last slash of a path or a string.

    One slash at the very end is ignored.

        baseNameOf "/etc/ssh/"
        => "ssh"
    """
    text = coerce_to_string(path, copy=False)
    return _part_of(text, split_at_last(text.removesuffix("/"), "/")[2])


@builtin("dirOf", is_global=True)
def dir_of(path: Value) -> Value:
    """Return what comes before the last slash: a path for a path, and a string for a string.

    For example:

        map dirOf [ /etc/ssh "/etc" "etc" ]
        => [ /etc "/" "." ]
    """
    if type(path) is Path:
        return Path(path.text.rpartition("/")[0] or "/")
    text = coerce_to_string(path, copy=False)
    folder, slash, _ = split_at_last(text, "/")
    return _part_of(text, folder or slash or ".")
