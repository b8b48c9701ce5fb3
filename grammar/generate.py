#!/usr/bin/env python3
"""Write the package `nixpoly.generated`: `generate.py ANTLR_JAR OUT_DIR`.

Needs Java and ANTLR's Python runtime. Beside ANTLR's own output it writes `automaton.py`, the
generated lexer's automaton made deterministic, which the scanner runs many times faster than
ANTLR's simulator would.
"""

from __future__ import annotations

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from antlr4 import InputStream
from antlr4.atn.LexerAction import LexerActionType

GRAMMARS = ["NixLexer.g4", "Nix.g4"]
KEPT = ["NixLexer.py", "Nix.py", "NixListener.py"]
EMPTY_TOKEN_WARNING = "warning(146)"  # The two tokens that end a path are meant to be empty.

HEADER = '''\
# Generated from NixLexer.g4 by grammar/generate.py
"""The lexer as a deterministic automaton over classes of bytes.

CLASSES   the class of each byte
STARTS    the first state of each mode
MOVES     for each state, the next state on each class; state 0 is the dead end
ACCEPTS   for each state where a token may end: its type (0 to skip it), how many modes it pops,
          and the modes it then pushes
"""
'''


def run_antlr(jar: Path, out: Path) -> None:
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=f"{home}/bin") if home else None
    # ANTLR writes the grammar's path into its output, so it gets bare names.
    command = [java or "java", "-jar", str(jar), "-Dlanguage=Python3", "-o", str(out), *GRAMMARS]
    done = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True)
    complaints = [line for line in done.stderr.splitlines() if EMPTY_TOKEN_WARNING not in line]
    if done.returncode or complaints:
        sys.exit("\n".join(complaints) or "ANTLR failed")
    if "adaptivePredict" in (out / "Nix.py").read_text():
        sys.exit("Nix.g4 must stay LL(1): prediction is slow, and its cache is not thread-safe")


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
            f"CLASSES = bytes.fromhex({bytes(classes).hex()!r})",
            f"STARTS = {tuple(groups[start] for start in starts)}",
            "MOVES = (",
            *(f"    bytes.fromhex({bytes(row[b] for b in samples).hex()!r})," for row in rows),
            ")",
            "ACCEPTS = {",
            *(f"    {n}: {outcomes[state]}," for n, state in enumerate(kept) if outcomes[state]),
            "}\n",
        ]
    )


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit("usage: generate.py ANTLR_JAR OUT_DIR")
    jar, out = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        run_antlr(jar, scratch)
        files = {name: (scratch / name).read_text() for name in KEPT}
        lexer_class = runpy.run_path(str(scratch / "NixLexer.py"))["NixLexer"]
    files["automaton.py"] = automaton_module(lexer_class)
    files["__init__.py"] = '"""Written by `make generate` from `grammar/`. Do not edit."""\n'
    out.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (out / name).write_text(text, newline="\n")


if __name__ == "__main__":
    main()
