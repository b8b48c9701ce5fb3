"""The npm package on Node, beside a bare Pyodide and CPython."""

from __future__ import annotations

from measure import ON_CPYTHON, ROOT, Run, Table, checked, median_of, ratio, run
from real_code import empty_cache, workloads

_TURNS = 5
_FIRST_RESULT_LIMIT = 1.5
_LIMITS = {"modules": None, "stdenv": 4}
_NODE = ["node", str(ROOT / "bench/time_node.js")]


def first_result() -> list[Table]:
    bare, ours = [], []
    for _ in range(_TURNS):
        bare.append(checked(run(_NODE), "2"))
        ours.append(checked(run([*_NODE, "1 + 1"]), "2"))
    seconds = {"pyodide": median_of(bare).seconds, "nixpoly": median_of(ours).seconds}
    row = [f"{each:.2f} s" for each in seconds.values()]
    row.append(ratio(seconds["nixpoly"], seconds["pyodide"], _FIRST_RESULT_LIMIT))
    header = ["Bare Pyodide", "nixpoly", "Ratio"]
    return [Table("A first result on Node: whole commands", header, [row], seconds)]


def _evaluating(result: Run) -> Run:
    """The same run, from the moment at which the evaluator was ready."""
    return Run(float(result.errors), result.megabytes, result.output)


def _row(name: str, is_cold: bool) -> list[str]:
    expression, answer = workloads()[name]
    commands = ([*ON_CPYTHON, "--eval", "--strict", "-E", expression], [*_NODE, expression])
    turns = []
    for _ in range(_TURNS + 1):  # The first fills the cache.
        caches = [empty_cache("cold")] if is_cold else []
        turns.append([checked(run(command, *caches), answer) for command in commands])
    cpython, node = zip(*turns[1:], strict=True)
    theirs, whole = median_of(cpython).seconds, median_of(node).seconds
    ready = median_of([_evaluating(each) for each in node]).seconds
    times = [f"{seconds:.2f} s" for seconds in (theirs, ready, whole)]
    ratios = [ratio(ready, theirs, _LIMITS[name]), ratio(whole, theirs)]
    return [f"{name}, {'cold' if is_cold else 'cached'}", *times, *ratios]


def real_code() -> list[Table]:
    rows = [_row(name, is_cold) for name in _LIMITS for is_cold in (True, False)]
    header = ["Workload", "CPython", "Node", "With its start", "Ratio", "With its start"]
    return [Table("Real code on Node", header, rows, rows)]
