"""What each optimisation is worth: the time without it, as a multiple of the time with it.

On CPython most rules are worth less than the machine's drift. So the two sides run at once on one
core, which they get in turns of milliseconds, and each counts its own processor time.
"""

from __future__ import annotations

import json
import multiprocessing
import os
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import programs
import table
from measure import GRAALPY, ROOT, SkippedError, Table, run
from real_code import projects, workloads
from switches import SWITCHES, without

import nixpoly
from nixpoly.runtime.settings import Settings

_REAL_CODE = ("modules", "systems", "stdenv", "misc", "requirements")
_SMALL = [*table.PROGRAMS, *programs.PROGRAMS]
_SMALL_CALLS = 30
# The JIT needs half a minute for each side, so only these are timed under it.
_UNDER_THE_JIT = (
    ("Base cases", "fibonacci"),
    ("Recursion through a value", "closure"),
    ("Partial calls at once", "folds"),
    ("Loops for `filter` and folds", "quicksort"),
)
_JIT_SECONDS = 35


def _side(rule: str, core: int, barrier: Any, pipe: Any) -> None:
    """Sends, by name, the seconds and the result of each piece of work."""
    os.sched_setaffinity(0, {core})
    Settings.disk_cache = False
    figures = {}

    def note(name: str, action: Callable[[], object], times: int = 1) -> None:
        barrier.wait()
        start = time.process_time()
        results = [action() for _ in range(times)]
        figures[name] = (time.process_time() - start, nixpoly.to_python(results[-1]))

    expressions = {name: each[0] for name, each in workloads().items()} | projects()
    with without(rule):
        for name in _REAL_CODE:
            evaluate = partial(nixpoly.loads, expressions[name], trusted=True, on_trace=len)
            note(f"cold {name}", evaluate)
            note(f"warm {name}", evaluate)
        for program in _SMALL:
            members = nixpoly.Evaluator().eval_file(f"{program.file}.nix")
            call = partial(members["run"], members["input"])
            for _ in range(2):  # The first round makes the code hot.
                note(program.name, call, _SMALL_CALLS)
    pipe.send(figures)


def _on_cpython(rule: str, core: int) -> dict[str, float]:
    spawn = multiprocessing.get_context("spawn")
    barrier, pipes = spawn.Barrier(2, timeout=600), []
    for side in ("Nothing", rule):
        ours, theirs = spawn.Pipe()
        spawn.Process(target=_side, args=(side, core, barrier, theirs)).start()
        theirs.close()
        pipes.append(ours)
    usual, switched = (pipe.recv() for pipe in pipes)
    if any(usual[name][1] != switched[name][1] for name in usual):
        raise RuntimeError(f"a result differs without: {rule}")
    multiples = {name: switched[name][0] / usual[name][0] for name in usual}
    for state in ("cold", "warm"):
        each = [multiples[f"{state} {name}"] for name in _REAL_CODE]
        multiples[state] = statistics.geometric_mean(each)
    return multiples


def _all_on_cpython() -> dict[str, dict[str, float]]:
    if not hasattr(os, "sched_setaffinity"):
        raise SkippedError("it needs Linux, to keep two processes on one core")
    cores, rules = sorted(os.sched_getaffinity(0)), list(SWITCHES)

    def share(index: int) -> dict[str, dict[str, float]]:
        return {rule: _on_cpython(rule, cores[index]) for rule in rules[index :: len(cores)]}

    with ThreadPoolExecutor(len(cores)) as pool:
        shares = list(pool.map(share, range(len(cores))))
    return {rule: shares[index % len(cores)][rule] for index, rule in enumerate(rules)}


def _under_the_jit(rule: str, name: str) -> float:
    file = f"{ROOT}/bench/programs/{name}.nix"
    script = [GRAALPY, str(ROOT / "bench/time_switched.py"), rule, file, str(_JIT_SECONDS)]
    return float(json.loads(run(script).output))


def measure() -> list[Table]:
    data = _all_on_cpython()
    rows = []
    for rule, figures in data.items():
        best = max((program.name for program in _SMALL), key=figures.__getitem__)
        cells = (f"{figures[key]:.2f}" for key in ("cold", "warm", best))
        rows.append([rule, *cells, best])
    header = ["Without", "Real code, cold", "Compiled already", "The small program", "that is"]
    jit_rows = [
        [rule, name, f"{_under_the_jit(rule, name) / _under_the_jit('Nothing', name):.2f}"]
        for rule, name in _UNDER_THE_JIT
    ]
    return [
        Table("Time on CPython without each optimisation, as a multiple", header, rows, data),
        Table("The same under the JIT", ["Without", "Program", "Multiple"], jit_rows, None),
    ]
