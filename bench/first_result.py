"""The wait for the first result on the JVM, and how soon a long-lived host gets quick."""

from __future__ import annotations

import json
import os
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass

from measure import GRAALPY, ON_GRAALPY, OUTPUT, ROOT, Table, checked, corpus, ratio, run
from real_code import empty_cache, workloads

_ROUNDS = int(os.environ.get("ROUNDS", 3))
_JDK = ROOT / "build/graalvm/jdk/bin"
_CLASSES = OUTPUT / "classes"
_MODULES = ROOT / "bench/modules.nix"
_ENDLESS = "let f = n: 1 + f (n + 1); in f 0"
_HOST_SECONDS = 120


@dataclass
class Row:
    name: str
    seconds: Callable[[], float]
    limit: float | None = None  # As a multiple of the first row, which is the bare runtime.


def _table(title: str, rows: list[Row]) -> Table:
    """Each round measures every row once, and each ratio is taken within its round."""
    rounds = [[row.seconds() for row in rows] for _ in range(_ROUNDS)]
    lines, data = [], {}
    for index, row in enumerate(rows):
        data[row.name] = [each[index] for each in rounds]
        multiple = statistics.median(each[index] / each[0] for each in rounds)
        seconds = statistics.median(data[row.name])
        lines.append([row.name, f"{seconds:.1f}", ratio(multiple, 1, row.limit)])
    return Table(title, ["", "Seconds", "Multiple"], lines, data)


def _command(name: str, *, cold: bool) -> Callable[[], float]:
    expression, answer = workloads()[name]
    command = [*ON_GRAALPY, "-E", expression]
    if cold:
        return lambda: checked(run(command, empty_cache("cold")), answer).seconds
    cache = empty_cache(name)
    run(command, cache)
    return lambda: checked(run(command, cache), answer).seconds


def _endless() -> float:
    result = run([*ON_GRAALPY, "-E", _ENDLESS], empty_cache("cold"), status=1)
    if "stack overflow" not in result.errors:
        raise RuntimeError(result.errors)
    return result.seconds


def command() -> list[Table]:
    rows = [
        Row("`graalpy -c 1`", lambda: run([GRAALPY, "-c", "1"]).seconds),
        Row("modules, cold", _command("modules", cold=True), 2.5),
        Row("modules, cached", _command("modules", cold=False), 1.4),
        Row("endless recursion", _endless, 2),
        Row("stdenv, cold", _command("stdenv", cold=True), 6),
        Row("stdenv, cached", _command("stdenv", cold=False), 3),
        Row("system, cached", _command("system", cold=False), 10),
    ]
    return [_table("The command on GraalPy", rows)]


def java_command(*arguments: str) -> list[str]:
    """A plain program: the stock JDK, a class path, and no options."""
    path = [_CLASSES, ROOT / "build/nixpoly.jar", ROOT / "build/graalvm/lib/*"]
    return [str(_JDK / "java"), "-cp", os.pathsep.join(map(str, path)), *arguments]


def compile_java(name: str) -> None:
    source = str(ROOT / f"bench/java/{name}.java")
    run([str(_JDK / "javac"), "-Xlint:all,-path", "-d", str(_CLASSES), *java_command()[1:], source])


def _contexts(answer: str, *arguments: str) -> list[float]:
    """The seconds of the whole process, and then those of each context."""
    result = run(java_command("FirstResult", *arguments), empty_cache("cold"))
    lines = [line.split() for line in result.output.splitlines()]
    if any(value != answer for _, value in lines):
        raise RuntimeError(f"expected {answer}, but got {result.output[:200]}")
    return [result.seconds, *(float(seconds) for seconds, _ in lines)]


def java() -> list[Table]:
    expression, answer = workloads()["modules"]
    compile_java("FirstResult")
    _contexts("2", "python", "1 + 1", "1")  # GraalPy unpacks its library once for each user.
    with tempfile.TemporaryDirectory() as folder:
        code = f"{folder}/modules.nixc"
        # The expression is a file's text too, so that no source at all is parsed.
        (OUTPUT / "entry.nix").write_text(expression)
        files = [OUTPUT / "entry.nix", _MODULES, *(corpus() / "nixpkgs.lib/lib").glob("*.nix")]
        run([*ON_GRAALPY, "--precompile", *map(str, files), "--output", code])
        rows = [
            Row("Python's `1 + 1`", lambda: _contexts("2", "python", "1 + 1", "1")[0]),
            Row("modules", lambda: _contexts(answer, "nix", expression, "1")[0], 2.2),
            Row("precompiled", lambda: _contexts(answer, "nix", expression, "1", code)[0]),
            Row("a second context", lambda: _contexts(answer, "nix", expression, "2")[2], 0.3),
        ]
        return [_table("A plain Java program", rows)]


def host() -> list[Table]:
    function, library = f"import {_MODULES}", f"import {corpus()}/nixpkgs.lib/lib"
    marks = range(20, _HOST_SECONDS + 1, 20)
    lines, data = [], {}
    for runtime, python, seconds in (
        ("CPython", sys.executable, marks[0]),
        ("GraalPy", GRAALPY, marks[-1]),
    ):
        script = [python, str(ROOT / "bench/time_host.py"), function, library, str(seconds)]
        calls = json.loads(run(script, empty_cache("cold")).output)
        if {str(result) for _, _, result in calls} != {workloads()["modules"][1]}:
            raise RuntimeError(f"{runtime} gave a wrong result")
        spans = [[took for end, took, _ in calls if mark - 5 < end <= mark] for mark in marks]
        data[runtime] = [calls[0][0], *(statistics.median(span) for span in spans if span)]
        cells = [f"{statistics.median(span) * 1000:.0f} ms" if span else "" for span in spans]
        lines.append([runtime, f"{calls[0][0]:.1f} s", *cells])
    header = ["Runtime", "First result", *(f"After {mark} s" for mark in marks)]
    return [Table("One evaluator that calls modules over and over", header, lines, data)]
