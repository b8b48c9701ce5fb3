"""Mends a sequence of tokens until the grammar takes it, for tools that work on broken text.

The parser's table is run without a listener. Where it refuses a token, a few small edits near that
token are tried, and the one that gets furthest wins. An inserted token has no width.
"""

from __future__ import annotations

from nixpoly.generated import tokens
from nixpoly.generated.rules import ACTIONS, EXPECTED, STEPS
from nixpoly.syntax.driver import Mismatch
from nixpoly.syntax.roles import UNMARKED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, TypeAlias

    from nixpoly.syntax.scanner import Token

    # The parser's state, and the configuration in which to go on when its rule ends.
    Configuration: TypeAlias = tuple[int, Any]

# The first of these that fits brings the parser nearer to the end of what it has begun.
_CLOSERS = (
    *(tokens.EOF, tokens.SEMICOLON, tokens.RBRACE, tokens.RPAREN, tokens.RBRACKET, tokens.THEN),
    *(tokens.ELSE, tokens.IN, tokens.ASSIGN, tokens.COLON, tokens.INDENTED_CLOSE, tokens.PATH_END),
    *(tokens.ID, tokens.QUOTE, tokens.LBRACE),
)
# Such a token is refused only if a repair has deleted the start of its literal.
_INSIDE_LITERALS = (tokens.TEXT, tokens.INDENTED_TEXT, tokens.INDENTED_ESCAPE)
_DONE: Configuration = (-1, None)
_MOST_DELETED, _MOST_INSERTED = 2, 5
_DELETION_COST = 4  # A lone name in a set is to become a binding, which takes three insertions.
_LOOK_AHEAD = 40
_LOOK_BACK = 30
_QUIET_TOKENS = 3  # A fault within so many tokens of the last is taken for a consequence of it.
_MOST_SEARCHES = 200  # After so many, the rest of the text is given up.


def repaired(found: list[Token], text: str) -> tuple[list[Token], list[Mismatch]]:
    """Return tokens that the grammar takes, and the faults. `found` ends as the scanner ends it."""
    found = _without_false_patterns(found)
    faults: list[Mismatch] = []
    before: list[Configuration] = [(0, None)]  # The configuration before each token.
    searches, quiet_until = 0, -1
    while (index := _run(found, before)) < len(found):
        token, configuration = found[index], before[index]
        if token[0] in UNMARKED and _after(configuration, UNMARKED[token[0]]):
            found[index] = (UNMARKED[token[0]], token[1], token[2])
            continue
        if index > quiet_until and token[0] not in _INSIDE_LITERALS:
            faults.append(Mismatch(token, _expected(configuration, token[0])))
        searches += 1
        if searches > _MOST_SEARCHES:
            del found[index:-2]
        start, stop, inserted = _best_edit(found, before, index, text)
        offset = found[start - 1][2] if start else 0
        found[start:stop] = [(kind, offset, offset) for kind in inserted]
        del before[start + 1 :]
        quiet_until = max(index, stop) + len(inserted) - (stop - start) + _QUIET_TOKENS - 1
    return found, faults


def _without_false_patterns(found: list[Token]) -> list[Token]:
    """`{ name }` without a colon is far more likely a set that is being typed than a function."""
    mended = list(found)
    for index in [n for n, token in enumerate(found) if token[0] == tokens.PATTERN]:
        kinds = [token[0] for token in found[index + 1 : index + 4]]
        if kinds[:2] == [tokens.ID, tokens.RBRACE] and kinds[2] not in (tokens.COLON, tokens.AT):
            mended[index] = (tokens.LBRACE, *found[index][1:])
    return mended


def _run(found: list[Token], before: list[Configuration]) -> int:
    """Go on from the last configuration. Return the index of a refused token, or the length."""
    configuration: Configuration | None = before[-1]
    for index in range(len(before) - 1, len(found)):
        configuration = _after(configuration, found[index][0])  # type: ignore[arg-type]
        if configuration is None:
            return index
        if configuration is _DONE:
            break
        before.append(configuration)
    return len(found)


def _after(configuration: Configuration, kind: int) -> Configuration | None:
    """Take one token, as `driver.drive` does. Return None if it does not fit."""
    state, outer = configuration
    while True:
        returns, target, rule, _ = STEPS[ACTIONS[state][kind]]
        for each in returns:
            outer = (each, outer)
        if target is not None:
            return target, outer
        if rule is None:
            return None
        if outer is None:
            return _DONE
        state, outer = outer


def _expected(configuration: Configuration, kind: int) -> tuple[int, ...]:
    """Return what the driver would expect, in the state in which it would refuse this token."""
    state, outer = configuration
    while True:
        returns, _, rule, _ = STEPS[ACTIONS[state][kind]]
        for each in returns:
            outer = (each, outer)
        if rule is None:
            expected: tuple[int, ...] = EXPECTED[state]
            return expected
        state, outer = outer


def _closings(configuration: Configuration) -> Iterator[tuple[int, Configuration]]:
    """Yield the tokens that would finish the text, each with the configuration after it."""
    while True:
        kind, configuration = next(
            (kind, following) for kind in _CLOSERS if (following := _after(configuration, kind))
        )
        if kind == tokens.EOF:
            return
        yield kind, configuration


def _best_edit(
    found: list[Token], before: list[Configuration], index: int, text: str
) -> tuple[int, int, list[int]]:
    """Return the range of tokens to replace, and the types to put there."""
    is_at_end = found[index][0] == tokens.EOF
    best: tuple[int, int, list[int]] | None = (index, index + 1, []) if not is_at_end else None
    best_score = (0, 0)
    for start in _starts(found, index, text):
        inserted: list[int] = []
        configuration, closings = before[start], _closings(before[start])
        while True:
            for stop in range(start, min(start + _MOST_DELETED, len(found) - 2) + 1):
                reached = _reach(configuration, found, stop, index + _LOOK_AHEAD)
                score = reached - index, -len(inserted) - _DELETION_COST * (stop - start)
                if reached > max(index, stop) and score > best_score:
                    best, best_score = (start, stop, list(inserted)), score
            step = next(closings, None) if len(inserted) < _MOST_INSERTED else None
            if step is None:
                break
            inserted.append(step[0])
            configuration = step[1]
    return best or (index, index, [kind for kind, _ in _closings(before[index])])


def _starts(found: list[Token], index: int, text: str) -> list[int]:
    """Return where an edit may start. A line that lacks its end shows only in the next one."""
    starts = [index]
    for start in range(index, max(index - _LOOK_BACK, 0), -1):
        if "\n" in text[found[start - 1][2] : found[start][1]]:
            starts.insert(0, start)
            break
    return list(dict.fromkeys([*starts, max(index - 1, 0)]))


def _reach(configuration: Configuration, found: list[Token], start: int, limit: int) -> int:
    """Return the index of the first token from `start` on that does not fit, up to a limit."""
    for index in range(start, limit):
        kind = found[index][0]
        following = _after(configuration, kind)
        if following is None and kind in UNMARKED:
            following = _after(configuration, UNMARKED[kind])
        if following is None:
            return index
        if following is _DONE:
            break
        configuration = following
    return limit
