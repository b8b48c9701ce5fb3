"""What a Java service pays: for a hot rule, for modules while the JIT warms up, and under load."""

from __future__ import annotations

import os
import statistics
import sys

from first_result import host_times
from measure import ROOT, Table, corpus, ratio, run
from real_code import workloads

_RULE = ROOT / "bench/rule"
_ROUNDS = int(os.environ.get("ROUNDS", 3))
_WARM_UP_SECONDS = 160
_MODULES_SECONDS = 60
_LOAD_SECONDS = int(os.environ.get("LOAD_SECONDS", 600))


def _service(part: str, seconds: int, *more: str) -> dict[str, float]:
    """Run `Service.java` with the JIT, on stacks of the usual size."""
    java = [str(ROOT / "build/bin/polyglot-java"), "-Xss1m", str(_RULE / "Service.java")]
    lines = run([*java, part, str(_RULE), str(seconds), *more]).output.splitlines()
    return {name: float(figure) for name, _, figure in (line.partition("\t") for line in lines)}


def rule() -> list[Table]:
    found = _service("calls", _WARM_UP_SECONDS)
    names = {
        "typed": "A typed function, with records",
        "pool": "The same on eight threads",
        "values": "The polyglot API, with a Nix value",
        "js": "GraalJS, with the same records",
    }
    times = {key: found[f"{key} microseconds"] for key in names}
    rows = [[names[key], f"{times[key]:.2f}", f"{found[f'{key} calls']:,.0f}"] for key in names]
    gain = found["pool calls"] / found["typed calls"]
    ratios = [
        ["Typed / Nix values", ratio(times["typed"], times["values"], 15)],
        ["Typed / GraalJS", ratio(times["typed"], times["js"], 2)],
        ["Processor time, eight threads / one", ratio(times["pool"], times["typed"], 1.3)],
        ["Calls, eight threads / one", f"{gain:.2f} ({'≥' if gain >= 1.5 else 'misses'} 1.5)"],
    ]
    return [
        Table("A pricing rule", ["Called through", "Processor µs", "Calls a second"], rows, found),
        Table("Ratios", ["", "Multiple"], ratios, None),
    ]


def engines() -> list[Table]:
    found = _service("engines", _WARM_UP_SECONDS // 2)
    rows = []
    for name in ("fibonacci", "closure"):
        own, shared = found[f"{name} own microseconds"], found[f"{name} shared microseconds"]
        rows.append([name, f"{own:.0f}", f"{shared:.0f}", ratio(shared, own, 1.5)])
    return [Table("Processor µs a call", ["Program", "Own", "Shared", "Multiple"], rows, found)]


def modules() -> list[Table]:
    rounds = []
    for _ in range(_ROUNDS):
        found = _service("modules", _MODULES_SECONDS, str(corpus() / "nixpkgs.lib/lib"))
        if f"{found['answer']:.0f}" != workloads()["modules"][1]:
            raise RuntimeError(f"the service gave {found['answer']}")
        rounds.append((host_times(sys.executable, [7])[1], found["seconds"]))
    cpython, java = (statistics.median(column) for column in zip(*rounds, strict=True))
    multiple = statistics.median(ours / theirs for theirs, ours in rounds)
    row = [f"{cpython * 1000:.0f} ms", f"{java * 1000:.0f} ms", ratio(multiple, 1, 2)]
    title = f"A call of modules, {_MODULES_SECONDS} s after the JVM's start"
    return [Table(title, ["CPython", "`NixEvaluator`", "Multiple"], [row], rounds)]


def load() -> list[Table]:
    found = _service("soak", _LOAD_SECONDS)
    heap = [size for name, size in found.items() if name.startswith("heap")]
    row = [f"{found['calls']:,.0f}", f"{found['late']:,.0f}", *(f"{n / 1e6:.0f}" for n in heap)]
    marks = [f"MB at {_LOAD_SECONDS * mark // len(heap)} s" for mark in range(1, len(heap) + 1)]
    header = ["Calls", "Good calls past the limit", *marks, "Growth"]
    title = "Eight threads, with mistakes and runaways"
    return [Table(title, header, [[*row, ratio(heap[-1], heap[0], 1.1)]], found)]
