"""Splits source into tokens, by running the automaton of `grammar/NixLexer.g4`.

Scanning never fails: what is wrong becomes a token that the parser refuses when it gets there, so
the first fault in the source is the one reported. It takes linear time on any input.
"""

from __future__ import annotations

from nixpoly.generated.automaton import ACCEPTS, CLASSES, MOVES, STARTS
from nixpoly.generated.Nix import Nix
from nixpoly.runtime.limits import alarms, poll

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, TypeAlias

    from nixpoly.syntax.context import Token

    # The next state, or None, for each class of bytes; then the outcome and the state's number.
    State: TypeAlias = list[Any]

_END = len(MOVES[0])  # The class of the end of the source, on which no state moves.
_OUTCOME = _END + 1
_NUMBER = _END + 2

_BATCH_BYTES = 1 << 14
_LONG_DETOUR = 80

# What a token is when it does not have the role that its neighbours suggest.
UNMARKED = {
    Nix.PARAMETER: Nix.ID,
    Nix.PATTERN: Nix.LBRACE,
    Nix.LAST_COMMA: Nix.COMMA,
    Nix.LET: Nix.OLD_LET,
}

# For a token that can decide a role: the types that must come just before it, nearest first, and
# the type that the farthest of them then gets.
_NAME_IN_PATTERN = ((Nix.ID, Nix.LBRACE), Nix.PATTERN)
_AFTER_PARAMETERS = [((Nix.ID,), Nix.PARAMETER), ((Nix.RBRACE, Nix.LBRACE), Nix.PATTERN)]
_MARKS: dict[int, list[tuple[tuple[int, ...], int]]] = {
    Nix.COLON: _AFTER_PARAMETERS,
    Nix.AT: _AFTER_PARAMETERS,
    Nix.COMMA: [_NAME_IN_PATTERN],
    Nix.QUESTION: [_NAME_IN_PATTERN],
    Nix.RBRACE: [_NAME_IN_PATTERN, ((Nix.COMMA,), Nix.LAST_COMMA)],
    Nix.ELLIPSIS: [((Nix.LBRACE,), Nix.PATTERN), ((Nix.COMMA,), Nix.LAST_COMMA)],
    Nix.LBRACE: [((Nix.LET,), Nix.OLD_LET)],
}


def _link_states() -> list[State]:
    """The first state of each mode. An outcome is the bare type if there is no more to do."""
    states: list[Any] = [None] + [[] for _ in MOVES[1:]]
    for number in range(1, len(MOVES)):
        outcome = ACCEPTS.get(number)
        if outcome and not (outcome[1] or outcome[2] or outcome[0] in _MARKS):
            outcome = outcome[0]
        states[number] += [states[target] for target in MOVES[number]]
        states[number] += [None, outcome, number]
    return [states[start] for start in STARTS]


_MODES = _link_states()


def scan(text: str) -> Iterator[list[Token]]:
    """The tokens of `text` in batches, and then its end for ever."""
    classes = text.encode("latin-1").translate(CLASSES) + bytes([_END])
    outcome_slot = _OUTCOME
    tokens: list[Token] = []
    modes = [_MODES[0]]
    mode = modes[-1]
    dead_ends: dict[int, bytearray] = {}
    explored = 0  # Before this offset, `dead_ends` may know something.
    batch_end = _BATCH_BYTES
    start = 0
    while True:
        if start >= batch_end:
            if alarms:
                poll()
            yield tokens[:-2]  # The last two may still get a role.
            del tokens[:-2]
            batch_end = start + _BATCH_BYTES

        if start < explored:
            outcome, end = _match_warily(mode, classes, start, dead_ends)
        else:
            state = mode
            end = start
            while (following := state[classes[end]]) is not None:
                state = following
                end += 1
            outcome = state[outcome_slot]
            if outcome is None:  # A detour, such as `a.b`, which might have become a path.
                if end - start > _LONG_DETOUR:
                    explored = end
                    continue
                outcome, end = _match(mode, classes, start, end)

        if type(outcome) is int:
            if outcome:
                tokens.append((outcome, start, end))
        elif outcome is None:
            break
        else:
            kind, pops, pushes = outcome
            if kind in _MARKS:
                _mark(tokens, kind)
            tokens.append((kind, start, end))
            if pops and len(modes) > 1:
                modes.pop()
            for pushed in pushes:
                modes.append(_MODES[pushed])
            mode = modes[-1]
        start = end

    yield tokens
    while True:
        yield [(Nix.EOF, start, start)]


def _match(state: State, classes: bytes, start: int, stop: int) -> tuple[Any, int]:
    """The outcome and end of the longest token within `start:stop`."""
    outcome, end = state[_OUTCOME], start
    while start < stop:
        state = state[classes[start]]
        start += 1
        if state[_OUTCOME] is not None:
            outcome, end = state[_OUTCOME], start
    return outcome, end


def _match_warily(
    state: State, classes: bytes, start: int, dead_ends: dict[int, bytearray]
) -> tuple[Any, int]:
    """As `_match`, but never takes one detour twice, which would make `1+1+1...` quadratic.

    `dead_ends` holds the offsets at which each state has been met. Tokens only move forward, so
    being met again means that no token ended beyond that point (Reps, "Maximal-munch tokenization
    in linear time").
    """
    outcome, end = state[_OUTCOME], start
    while (state := state[classes[start]]) is not None:
        start += 1
        if state[_OUTCOME] is not None:
            outcome, end = state[_OUTCOME], start
            continue
        met = dead_ends.get(state[_NUMBER])
        if met is None:
            met = dead_ends[state[_NUMBER]] = bytearray(len(classes))
        if met[start]:
            break
        met[start] = 1
    return outcome, end


def _mark(tokens: list[Token], kind: int) -> None:
    """Give an earlier token the role that a token of type `kind` decides."""
    for before, role in _MARKS[kind]:
        index = len(tokens)
        for wanted in before:
            index -= 1
            if index < 0 or tokens[index][0] != wanted:
                break
        else:
            tokens[index] = (role, tokens[index][1], tokens[index][2])
            return
