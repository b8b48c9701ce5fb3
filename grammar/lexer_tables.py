"""Makes the automaton of ANTLR's lexer deterministic, for `nixpoly/syntax/scanner.py` to run."""

from __future__ import annotations

import sys
from typing import Any

from antlr4 import InputStream
from antlr4.atn.LexerAction import LexerActionType

HEADER = '''\
# Generated from NixLexer.g4 by grammar/generate.py
"""The lexer as a deterministic automaton over classes of bytes.

CLASSES   the class of each byte
STARTS    the first state of each mode
MOVES     for each state, the next state on each class; state 0 is the dead end, which is where
          the last class, the end of the source, always leads
ACCEPTS   for each state where a token may end: its type (0 to skip it), how many modes it pops,
          and the modes it then pushes
"""
'''


def outcome(state: Any) -> tuple[int, int, tuple[int, ...]]:
    """What accepting in a state does, as an entry of ACCEPTS."""
    kind, pops, pushes = state.prediction, 0, []
    executor = state.lexerActionExecutor
    for action in executor.lexerActions if executor else ():
        what = action.actionType
        if what == LexerActionType.SKIP:
            kind = 0
        elif what == LexerActionType.TYPE:
            kind = action.type
        elif what == LexerActionType.PUSH_MODE:
            pushes.append(action.mode)
        elif what == LexerActionType.POP_MODE and not pushes:
            pops += 1
        elif what == LexerActionType.MODE and not pushes:
            pops += 1
            pushes.append(action.mode)
        else:
            sys.exit(f"the scanner cannot perform the lexer command {action}")
    return kind, pops, tuple(pushes)


def explore(lexer_class: Any) -> tuple[list[int], list[list[int]], list[Any]]:
    """Have ANTLR's simulator take every byte in every state: the starts, moves and outcomes."""
    nothing = InputStream("")
    simulator = lexer_class(nothing)._interp
    states = [simulator.ERROR]
    numbers = {id(simulator.ERROR): 0}
    moves = [[0] * 256]
    starts = []

    def number(state: Any) -> int:
        if id(state) not in numbers:
            numbers[id(state)] = len(states)
            states.append(state)
        return numbers[id(state)]

    for mode, start in enumerate(lexer_class.atn.modeToStartState):
        simulator.mode = mode
        starts.append(number(simulator.addDFAState(simulator.computeStartState(nothing, start))))
        while len(moves) < len(states):
            state = states[len(moves)]
            targets = [simulator.computeTargetState(nothing, state, byte) for byte in range(256)]
            moves.append([number(target) for target in targets])
    return starts, moves, [outcome(state) if state.isAcceptState else None for state in states]


def rank(keys: list[Any]) -> list[int]:
    """Number the distinct keys in order of appearance."""
    numbers: dict[Any, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def equivalent_states(moves: list[list[int]], outcomes: list[Any]) -> list[int]:
    """Moore's algorithm: the group of each state."""
    groups = rank(outcomes)
    while True:
        finer = rank([(groups[n], *(groups[to] for to in row)) for n, row in enumerate(moves)])
        if finer == groups:
            return groups
        groups = finer


def automaton_module(lexer_class: Any) -> str:
    starts, moves, outcomes = explore(lexer_class)
    groups = equivalent_states(moves, outcomes)
    kept = [groups.index(group) for group in range(max(groups) + 1)]
    rows = [[groups[to] for to in moves[state]] for state in kept]
    classes = rank(list(zip(*rows, strict=True)))
    samples = [classes.index(each) for each in range(max(classes) + 1)]
    return "\n".join(
        [
            HEADER,
            f"CLASSES = bytes({tuple(classes)})",
            f"STARTS = {tuple(groups[start] for start in starts)}",
            "MOVES = (",
            *(f"    {(*(row[byte] for byte in samples), 0)}," for row in rows),
            ")",
            "ACCEPTS = {",
            *(f"    {n}: {outcomes[state]}," for n, state in enumerate(kept) if outcomes[state]),
            "}\n",
        ]
    )
