"""Splits source into tokens, by running the automaton of `grammar/NixLexer.g4`.

Scanning never fails: what is wrong becomes a token that the parser refuses when it gets there, so
the first fault in the source is the one reported. It takes linear time on any input.
"""

from __future__ import annotations

from nixpoly.generated import tokens
from nixpoly.generated.automaton import ACCEPTS, CLASSES, MOVES, STARTS
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.syntax.roles import ROLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, TypeAlias

    Token: TypeAlias = tuple[int, int, int]  # Its type, and the offsets of its start and end.
    # The next state, or None, for each class of bytes; then the fields below.
    State: TypeAlias = list[Any]

_END = len(MOVES[0]) - 1  # The class of the end of the source.
_OUTCOME, _STOP = _END + 1, _END + 2
_SPACE = CLASSES[ord(" ")]

_BATCH_BYTES = 1 << 14
_LONG_DETOUR = 80


def _outcome(state: int) -> Any:
    """A token's type, and what else to do when it ends in a state: None if none can end there."""
    if state not in ACCEPTS:
        return None
    kind, pops, pushes = ACCEPTS[state]
    roles = ROLES.get(kind)
    return kind, (roles, pops, pushes) if roles or pops or pushes else None


_OUTCOMES = [_outcome(state) for state in range(len(MOVES))]


def _link_states() -> list[State]:
    """The states, linked to each other. Two kinds of move lead instead to a *stop*, which has no
    moves, so that the scanner's innermost loop has one test. A stop holds the state to go on in.

    Most of a source is blanks, comments and strings: *runs* of bytes that lead from one state back
    to itself. Their stop has a table of the classes that end the run, to search for its end.
    A *detour* leaves a whole token for one that may come to nothing, as `a.b` might become a path.
    Its stop has the outcome to fall back on.
    """
    states: list[Any] = [None] + [[] for _ in MOVES[1:]]
    dead: list[Any] = [None] * _STOP
    for number in range(1, len(MOVES)):
        moves, outcome = MOVES[number], _OUTCOMES[number]
        links = {}
        for target in set(moves):
            if target == number == moves[_SPACE]:
                ends = bytes([other != number for other in moves]).ljust(256)
                links[target] = [*dead, (states[target], ends, None)]
            elif target and outcome and not _OUTCOMES[target]:
                links[target] = [*dead, (states[target], None, outcome)]
            else:
                links[target] = states[target]
        states[number] += [*map(links.get, moves), outcome, None]
    return states


def _skipped_space(state: int) -> int | None:
    """The class of a space, if the mode that starts in `state` skips it."""
    return _SPACE if _OUTCOMES[MOVES[state][_SPACE]] == (0, None) else None


_STATES = _link_states()
_MODES = [(number, _STATES[number], _skipped_space(number)) for number in STARTS]


def scan(text: str) -> Iterator[list[Token]]:
    """The tokens of `text` in batches. Its end comes twice, as a token and as the one after it."""
    classes = text.encode("latin-1").translate(CLASSES) + bytes([_END])
    outcome_slot, stop_slot = _OUTCOME, _STOP
    found: list[Token] = []
    modes = [_MODES[0]]
    number, first_state, space = modes[-1]
    run_ends: dict[bytes, bytes] = {}
    dead_ends: dict[int, bytearray] = {}
    explored = 0  # Before this offset, `dead_ends` may know something.
    batch_end = _BATCH_BYTES
    start = 0
    while True:
        if start >= batch_end:
            if alarms:
                poll()
            yield found[:-2]  # The last two may still get a role.
            del found[:-2]
            batch_end = start + _BATCH_BYTES

        if classes[start] == space:
            start += 1
        if start < explored:
            outcome, end = _match_warily(number, classes, start, dead_ends)
        else:
            state = first_state
            outcome, whole_end = state[outcome_slot], start
            end = start
            while True:
                while (following := state[classes[end]]) is not None:
                    state = following
                    end += 1
                if state[stop_slot] is None:
                    break
                state, ends, before = state[stop_slot]
                if ends is None:
                    outcome, whole_end = before, end - 1
                else:
                    if ends not in run_ends:
                        run_ends[ends] = classes.translate(ends)
                    end = run_ends[ends].find(1, end)
            if state[outcome_slot] is not None:
                outcome = state[outcome_slot]
            else:
                if end - whole_end > _LONG_DETOUR:
                    explored = end
                end = whole_end
        if outcome is None:
            break

        kind, more = outcome
        if more is not None:
            roles, pops, pushes = more
            if roles is not None and found and found[-1][0] in roles:
                _give_role(found, roles[found[-1][0]])
            if pops and len(modes) > 1:
                modes.pop()
            for pushed in pushes:
                modes.append(_MODES[pushed])
            number, first_state, space = modes[-1]
        if kind:
            found.append((kind, start, end))
        start = end

    yield found + [(tokens.EOF, start, start)] * 2


def _match_warily(
    state: int, classes: bytes, start: int, dead_ends: dict[int, bytearray]
) -> tuple[Any, int]:
    """The outcome and end of a token. Takes no detour twice: `1+1+1...` would be quadratic.

    `dead_ends` holds the offsets at which each state has been met. Tokens only move forward, so
    being met again means that no token ended beyond that point (Reps, "Maximal-munch tokenization
    in linear time").
    """
    outcome, end = _OUTCOMES[state], start
    while state := MOVES[state][classes[start]]:
        start += 1
        if _OUTCOMES[state] is not None:
            outcome, end = _OUTCOMES[state], start
            continue
        met = dead_ends.get(state)
        if met is None:
            met = dead_ends[state] = bytearray(len(classes))
        if met[start]:
            break
        met[start] = 1
    return outcome, end


def _give_role(found: list[Token], role: int) -> None:
    """Give a role to the last token, or to the `{` before it."""
    index = len(found) - 1
    if role == tokens.PATTERN and found[index][0] != tokens.LBRACE:
        index -= 1
        if index < 0 or found[index][0] != tokens.LBRACE:
            return
    found[index] = (role, found[index][1], found[index][2])
