"""How often each optimisation fires: in the code that the workloads run, and in `programs/`."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from types import CodeType, FrameType
from typing import Any

from measure import ROOT, Table
from real_code import projects, workloads

import nixpoly
from nixpoly.compiler.analysis import shapes
from nixpoly.compiler.emit import builtins, calls, lazy, loops, recursion, units, values

# By rule, a function of the emitter, and whether what it returned means that the rule has fired.
_RULES: dict[str, tuple[Callable[..., Any], Callable[[Any], object]]] = {
    "A binding is evaluated in place": (values._evaluate_in_place, bool),
    "A known function is called directly": (calls._known_call, bool),
    "An argument is evaluated before the call": (calls._strict_argument, bool),
    "A self tail call becomes a loop": (calls._next_turn, lambda _: True),
    "A builtin is called directly": (builtins.call_builtin, bool),
    "A builtin is guessed from a name": (calls._guessed_call, bool),
    "`concatLists` of `map` makes no thunks": (builtins._fused, bool),
    "Arithmetic is done at once": (lazy.speculate, bool),
    "A small literal is made at once": (shapes.is_small_literal, bool),
    "Many inherited names are one call": (lazy.selections, bool),
    "A selection is written in line": (values._select_in_line, bool),
    "`filter` becomes a loop": (loops._filter, bool),
    "`all` or `any` becomes a loop": (loops._search, bool),
    "`foldl'` becomes a loop": (loops._fold, bool),
    "`map` or `genList` of arithmetic becomes a loop": (loops._map, bool),
    "A recursive function gets a body for integers": (recursion.integer_guess, bool),
    "That body becomes a worker": (recursion.worker_body, bool),
}


def _count(expressions: Iterable[str]) -> Counter[str]:
    counts: Counter[str] = Counter()
    names: dict[CodeType, str] = {rule[0].__code__: name for name, rule in _RULES.items()}
    translate = units.Translator.unit

    def note(frame: FrameType, event: str, result: object) -> None:
        if event == "return" and (name := names.get(frame.f_code)):
            counts[name] += bool(_RULES[name][1](result))

    def watched(translator: units.Translator, name: str, hot: bool = False) -> units.Unit:
        sys.setprofile(note)
        try:
            return translate(translator, name, hot)
        finally:
            sys.setprofile(None)

    units.Translator.unit = watched
    for expression in expressions:
        nixpoly.loads(expression, trusted=True, code_cache=False, on_trace=lambda _: None)
    return counts


def measure() -> list[Table]:
    real = [workloads()[name][0] for name in ("misc", "system")] + list(projects().values())
    small = [f"with import {file}; run input" for file in (ROOT / "bench/programs").glob("*.nix")]
    with ProcessPoolExecutor(2, max_tasks_per_child=1) as pool:
        columns = list(pool.map(_count, (real, small)))
    rows = [[name, *(f"{column[name]:,}" for column in columns)] for name in _RULES]
    header = ["Rule", "Real code", "Small programs"]
    return [Table("Places where each optimisation fires", header, rows, columns)]
