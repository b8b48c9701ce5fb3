"""Builtins that match POSIX extended regular expressions. The engine is in `regex`."""

from __future__ import annotations

from nixpoly.builtins.registry import PlainString, builtin
from nixpoly.runtime.evaluation.aliases import aliases_in
from nixpoly.runtime.evaluation.switching import marking
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import MAX_LIST_LENGTH, check_list_length
from nixpoly.runtime.values import NixList, without_context

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.regex.engine import Regex

_MAX_CACHED_WEIGHT = 200_000
_cache: dict[str, Regex] = {}
_cached_weight = 0


def _compile(pattern: str) -> Regex:
    from nixpoly.regex.engine import Regex

    global _cached_weight
    regex = Regex(pattern)
    weight = 50 + len(pattern) + regex.tree.size
    if _cached_weight + weight > _MAX_CACHED_WEIGHT:
        _cache.clear()  # Unlike dropping the oldest, this is safe while other threads add theirs.
        _cached_weight = 0
    _cache[pattern] = regex
    _cached_weight += weight
    return regex


@builtin("match")
def match(regex: PlainString, string: str) -> NixList | None:
    """Match a whole string against a POSIX extended regular expression.

    The result is `null` if it does not match, and else a list of what each group matched, with
    `null` for a group that took no part. Matching goes by bytes, and `.` matches a newline too.

        builtins.match "([a-z]+)(-[0-9]+)?" "hello"
        => [ "hello" null ]
    """
    if marking and (aliases := aliases_in(regex, string)):
        groups = aliases.look_inside(_match, regex, without_context(string))
        return aliases.checked_pieces(string, groups)
    compiled = _cache.get(regex) or _compile(regex)
    return compiled.match(without_context(string))  # type: ignore[return-value]


def _match(regex: str, text: str) -> NixList | None:
    return (_cache.get(regex) or _compile(regex)).match(text)  # type: ignore[return-value]


@builtin("split")
def split(regex: PlainString, string: str) -> NixList:
    """Split a string wherever a POSIX extended regular expression matches.

    The result alternates between the text outside the matches and, for each match, a list of its
    groups as `match` gives them.

        builtins.split " *([,;]) *" "a, b;c"
        => [ "a" [ "," ] "b" [ ";" ] "c" ]
    """
    if marking and (aliases := aliases_in(regex, string)):
        pieces = _split(aliases.outward(regex), aliases.outward(string))
        return aliases.checked_pieces(string, aliases.restored(pieces))  # type: ignore[no-any-return]
    return _split(regex, string)


def _split(regex: str, string: str) -> NixList:
    text = without_context(string)
    parts: NixList = []
    copied = 0
    for start, end, groups in (_cache.get(regex) or _compile(regex)).find_all(text):
        parts += (text[copied:start], groups)
        copied = end
        if alarms:
            poll()
        if len(parts) >= MAX_LIST_LENGTH:
            check_list_length(len(parts) + 1)
    # Nix keeps the context only where it hands back the very same string.
    parts.append(text[copied:] if parts else string)
    return parts
