"""The small programs: Java, GraalJS and nixpoly under JMH, then nixpoly on CPython, and C++ Nix."""

from __future__ import annotations

import json
import os
import re
import statistics
import subprocess
import sys
from dataclasses import asdict, dataclass

from measure import NIX, OUTPUT, ROOT, Table, checked, ratio, run


@dataclass
class Program:
    name: str
    answer: int
    of_graaljs: float  # The targets: nixpoly's time as a multiple of the other's, at most.
    of_nix: float
    has_java: bool = True
    input: str = "input"  # The member of the program's file that `run` is given.

    @property
    def file(self) -> str:
        """Without its extension."""
        return str(ROOT / "bench/programs" / self.name.partition(",")[0])


PROGRAMS = [
    # The first three are the reference table's.
    Program("fibonacci", 6765, 1.2, 1.0),
    Program("closure", 6765, 0.35, 1.0),
    Program("quicksort, integers", 1125515880, 0.7, 1.2, input="integers"),
    Program("quicksort, thunks", 1125515880, 1.3, 1.2, has_java=False),
    Program("loops", 14167, 2, 3),
    Program("strings", 4743, 2, 3),
    Program("queens", 4, 2, 3, has_java=False),
    # In these, laziness must allocate: each element, attribute or argument is a thunk.
    Program("takeuchi", 11, 6, 3, has_java=False),
    Program("attrsets", 5670, 6, 3),
    Program("fixpoint", 2340, 6, 3, has_java=False),
    Program("tree", 2096128, 6, 3, has_java=False),
    Program("numerals", 2500, 6, 3, has_java=False),
    Program("folds", 15005000, 6, 3),
    Program("streams", 283, 6, 3),
]

PUBLISHED = Table(
    "Published by Undefined01/truffle-nix, from another machine (µs a call; not measured here)",
    ["Program", "SimpleLanguage", "GraalJS", "Java", "Truffle Nix", "Truffle Nix / GraalJS"],
    [
        ["fibonacci", "38", "43", "30", "64", "1.49"],
        ["closure", "", "159", "", "46", "0.29"],
        ["quicksort, integers", "", "79", "40", "74", "0.94"],
    ],
    None,
)

COLUMNS = {
    "java": "Java",
    "js": "GraalJS",
    "nix": "nixpoly, GraalPy",
    "cpython": "nixpoly, CPython",
    "c++": "C++ Nix",
}
_JVMS = int(os.environ.get("JVMS", 3))
_SAMPLES = 8
_STUDENT = 5.408  # For 99.9% confidence from eight samples, as JMH reports it.


@dataclass
class Timing:
    microseconds: float
    error: float
    warm_up_seconds: int | None = None

    @classmethod
    def of(cls, samples: list[float]) -> Timing:
        error = _STUDENT * statistics.stdev(samples) / len(samples) ** 0.5
        return cls(statistics.mean(samples), error)

    def __str__(self) -> str:
        digits = 1 if self.microseconds < 100 else 0
        warm_up = f" ({self.warm_up_seconds} s)" if self.warm_up_seconds is not None else ""
        return f"{self.microseconds:,.{digits}f} ± {self.error:.{digits}f}{warm_up}"


def under_jmh(program: Program, language: str, setting: str = "alone") -> Timing:
    report = OUTPUT / "jmh.json"
    classes = os.pathsep.join(str(OUTPUT / "jmh" / part) for part in ("classes", "dependency/*"))
    parameters = {"language": language, "program": program.file, "answer": program.answer}
    parameters |= {"input": program.input, "setting": setting}
    command = [str(ROOT / "build/bin/polyglot-java"), "-cp", classes, "org.openjdk.jmh.Main"]
    command += ["-foe", "true", "-rf", "json", "-rff", str(report)]
    command += [word for name, value in parameters.items() for word in ("-p", f"{name}={value}")]
    warm_up = re.findall(r"warm-up seconds: (\d+)", run(command).output)[0]
    metric = json.loads(report.read_text())[0]["primaryMetric"]
    return Timing(metric["score"], metric["scoreError"], int(warm_up))


def in_turns(program: Program, *contestants: tuple[str, str]) -> list[Timing]:
    """Languages, each in a setting, take turns. The median JVM of each counts."""
    rounds = [[under_jmh(program, *each) for each in contestants] for _ in range(_JVMS)]
    return [
        sorted(timings, key=lambda timing: timing.microseconds)[_JVMS // 2]
        for timings in zip(*rounds, strict=True)
    ]


def on_cpython(program: Program) -> Timing:
    script = [sys.executable, str(ROOT / "bench/time_calls.py")]
    result = run(
        [*script, f"{program.file}.nix", program.input, str(program.answer), str(_SAMPLES)]
    )
    return Timing.of(json.loads(result.output))


def on_cpp_nix(command: str, program: Program) -> Timing:
    """It has no API to call, so this is a fold of calls, less the same process with one call."""

    def seconds(calls: int) -> float:
        each = f"_: assert run {program.input} == {program.answer}; true"
        fold = f"builtins.all ({each}) (builtins.genList (n: n) {calls})"
        expression = f"with import {program.file}.nix; {fold}"
        return checked(run([command, "--eval", "-E", expression]), "true").seconds

    calls = 500
    return Timing.of([(seconds(calls + 1) - seconds(1)) / calls * 1e6 for _ in range(_SAMPLES)])


def _chosen(programs: list[Program]) -> list[Program]:
    """Those whose files PROGRAMS names, or all. This also builds the harness."""
    subprocess.run(
        [ROOT / "scripts/maven", "-f", ROOT / "bench/jmh/pom.xml", "compile"], check=True
    )
    names = os.environ.get("PROGRAMS", "").split()
    return [each for each in programs if not names or os.path.basename(each.file) in names]


def in_other_settings() -> list[Table]:
    """The reference programs on an explicit, shared engine, and after a caught `throw`."""
    rows, data = [], {}
    for program in _chosen(PROGRAMS[:3]):
        timings = in_turns(program, ("js", "engine"), ("nix", "engine"), ("nix", "throw"))
        rows.append([program.name, *map(str, timings)])
        data[program.name] = [asdict(timing) for timing in timings]
    header = ["Program", "GraalJS, shared engine", "nixpoly, shared engine", "after a `throw`"]
    return [Table("µs a call ± 99.9% error (warm-up)", header, rows, data)]


def measure() -> list[Table]:
    results: dict[str, dict[str, Timing]] = {}
    ratios = []
    for program in _chosen(PROGRAMS):
        row = results[program.name] = {}
        if program.has_java:
            row["java"] = under_jmh(program, "java")
        row["js"], row["nix"] = in_turns(program, ("js", "alone"), ("nix", "alone"))
        row["cpython"] = on_cpython(program)
        if NIX:
            row["c++"] = on_cpp_nix(NIX, program)
        print(program.name, *row.values(), sep="; ", file=sys.stderr)
        times = {key: timing.microseconds for key, timing in row.items()}
        of_graaljs = ratio(times["nix"], times["js"], program.of_graaljs)
        of_nix = ratio(times["cpython"], times.get("c++"), program.of_nix)
        ratios.append([program.name, of_graaljs, of_nix])
    plot(results)
    rows = [[name, *(str(row.get(key, "")) for key in COLUMNS)] for name, row in results.items()]
    data = {name: {key: asdict(t) for key, t in row.items()} for name, row in results.items()}
    return [
        Table("µs a call ± 99.9% error (warm-up)", ["Program", *COLUMNS.values()], rows, data),
        Table("Ratios", ["Program", "GraalPy / GraalJS", "CPython / C++ Nix"], ratios, None),
        PUBLISHED,
    ]


def plot(results: dict[str, dict[str, Timing]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 4), layout="constrained")
    axes = figure.subplots()
    colours = ("#999999", "#e6b422", "#1f5fa8", "#7ebae4", "#444444")
    for index, (key, label) in enumerate(COLUMNS.items()):
        timings = [row[key] for row in results.values() if key in row]
        groups = [group for group, row in enumerate(results.values()) if key in row]
        places = [group + (index - 2) * 0.17 for group in groups]
        heights = [timing.microseconds for timing in timings]
        errors = [timing.error for timing in timings]
        axes.bar(places, heights, 0.17, yerr=errors, label=label, color=colours[index])
    axes.set(yscale="log", ylabel="µs a call (less is better)")
    axes.set_xticks(range(len(results)), [name.replace(" ", "\n") for name in results])
    figure.legend(loc="outside upper center", ncols=len(COLUMNS), frameon=False)
    figure.savefig(OUTPUT / "programs.png", dpi=110)
