"""The wait for the first result on the JVM, and how soon a long-lived host gets quick."""

from __future__ import annotations

import json
import os
import resource
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from measure import GRAALPY, ON_GRAALPY, OUTPUT, ROOT, Table, checked, corpus, ratio, run
from real_code import empty_cache, workloads

_ROUNDS = int(os.environ.get("ROUNDS", 3))
_JDK = ROOT / "build/graalvm/jdk/bin"
_CLASSES = OUTPUT / "classes"
_JAR = OUTPUT / "classes.jar"  # A start-up cache takes no folder of classes.
_MODULES = ROOT / "bench/modules.nix"
_PROJECT = OUTPUT / "configuration"
# docs/maven.md adds these to the start-up cache.
_DEPLOYED = ("-XX:TieredStopAtLevel=1", "-XX:+UseParallelGC")
_ENDLESS = "let f = n: 1 + f (n + 1); in f 0"
_HOST_MARKS = (20, 40, 60, 100, 160)  # In seconds.
_HOST_LIMITS = {100: 1.0, 160: 0.6}  # As multiples of CPython's time.


@dataclass
class Row:
    name: str
    seconds: Callable[[], float]
    limit: float | None = None  # As a multiple of the first row.


def _table(title: str, rows: list[Row], unit: str = "Seconds") -> Table:
    """Each round measures every row once, and each ratio is taken within its round."""
    rounds = [[row.seconds() for row in rows] for _ in range(_ROUNDS)]
    lines, data = [], {}
    for index, row in enumerate(rows):
        data[row.name] = [each[index] for each in rounds]
        multiple = statistics.median(each[index] / each[0] for each in rounds)
        seconds = statistics.median(data[row.name])
        lines.append([row.name, f"{seconds:.1f}", ratio(multiple, 1, row.limit)])
    return Table(title, ["", unit, "Multiple"], lines, data)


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
        Row("modules, cold", _command("modules", cold=True), 2.6),
        Row("modules, cached", _command("modules", cold=False), 1.4),
        Row("endless recursion", _endless, 2),
        Row("stdenv, cold", _command("stdenv", cold=True), 9),
        Row("stdenv, cached", _command("stdenv", cold=False), 3),
        Row("system, cached", _command("system", cold=False), 10),
    ]
    return [_table("The command on GraalPy", rows)]


def java_command(*arguments: str) -> list[str]:
    """A plain program: the stock JDK, a class path, and no options."""
    path = [_JAR, ROOT / "build/nixpoly.jar", ROOT / "build/graalvm/lib/*"]
    return [str(_JDK / "java"), "-cp", os.pathsep.join(map(str, path)), *arguments]


def compile_java(name: str) -> None:
    source = str(ROOT / f"bench/java/{name}.java")
    run([str(_JDK / "javac"), "-Xlint:all,-path", "-d", str(_CLASSES), *java_command()[1:], source])
    run([str(_JDK / "jar"), "--create", "--file", str(_JAR), "-C", str(_CLASSES), "."])


def _contexts(answer: str, *arguments: str, options: Sequence[str] = ()) -> list[float]:
    """The seconds of the whole process, and then those of each context."""
    result = run(java_command(*options, "FirstResult", *arguments), empty_cache("cold"))
    lines = [line.split() for line in result.output.splitlines() if line[:1].isdigit()]
    if {value for _, value in lines} != {answer}:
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
        precompiled = (answer, "nix", expression, "1", code)
        cache, quiet = f"{folder}/start-up.cache", "-Xlog:disable"
        _contexts(*precompiled, options=[f"-XX:AOTCacheOutput={cache}", quiet])
        deployed = [f"-XX:AOTCache={cache}", *_DEPLOYED, quiet]
        rows = [
            Row("Python's `1 + 1`", lambda: _contexts("2", "python", "1 + 1", "1")[0]),
            Row("modules", lambda: _contexts(answer, "nix", expression, "1")[0], 3),
            Row("precompiled", lambda: _contexts(*precompiled)[0]),
            Row("deployed", lambda: _contexts(*precompiled, options=deployed)[0], 1),
            Row("a second context", lambda: _contexts(answer, "nix", expression, "2")[2], 0.3),
        ]
        return [_table("A plain Java program", rows)]


def reload() -> list[Table]:
    compile_java("Reload")
    library, answer = str(corpus() / "nixpkgs.lib/lib"), workloads()["modules"][1]
    with tempfile.TemporaryDirectory() as folder:
        lines = run(java_command("Reload", str(_MODULES), library, folder, answer)).output
    rounds = [[float(word) for word in line.split()] for line in lines.splitlines()]
    limits = {"A new context": None, "`load`, in a kept context": None, "`watch`": 0.2}
    rows = []
    for index, (name, limit) in enumerate(limits.items()):
        seconds = statistics.median(each[index] for each in rounds)
        multiple = statistics.median(each[index] / each[0] for each in rounds)
        rows.append([name, f"{seconds * 1000:.0f}", ratio(multiple, 1, limit)])
    title = "From a changed value in modules to the result, in Java"
    return [Table(title, ["", "Milliseconds", "Multiple"], rows, rounds)]


def _build_programs() -> None:
    """Build the programs in `configuration/` with Maven, and with the plugin as it is installed."""
    shutil.rmtree(_PROJECT, ignore_errors=True)
    shutil.copytree(ROOT / "bench/configuration", _PROJECT)
    shutil.copytree(corpus() / "nixpkgs.lib/lib", _PROJECT / "nix/lib")
    run([str(ROOT / "scripts/maven-install")])
    maven = ["env", f"JAVA_HOME={_JDK.parent}", str(ROOT / "scripts/maven"), "-f", str(_PROJECT)]
    for program in ("FromPkl", "FromNix", "FromJson"):
        run([*maven, "--activate-profiles", program, "package"])


def _start(program: str, *options: str) -> tuple[float, str]:
    """Return a program's processor seconds, with those of all its threads, and its output."""
    jar = _PROJECT / program / "program.jar"
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = run([str(_JDK / "java"), *options, "-jar", str(jar)], empty_cache("cold"))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, result.output


def _deployed(program: str) -> list[str]:
    """Write a program's start-up cache, and return the options that use it."""
    cache = _PROJECT / program / "start-up.cache"
    _start(program, f"-XX:AOTCacheOutput={cache}", *_DEPLOYED)
    return [f"-XX:AOTCache={cache}", "-XX:AOTMode=on", *_DEPLOYED]


def against_pkl() -> list[Table]:
    _build_programs()
    _, answer = _start("FromPkl")

    def seconds(program: str, *options: str) -> Callable[[], float]:
        def measure() -> float:
            used, output = _start(program, *options)
            if output != answer:
                raise RuntimeError(f"Pkl gives {answer}, but {program} gives {output}")
            return used

        return measure

    rows = [
        Row("Pkl 0.30.0", seconds("FromPkl")),
        Row("Pkl, deployed", seconds("FromPkl", *_deployed("FromPkl"))),
        Row("nixpoly, by the plugin's defaults", seconds("FromNix"), 8),
        Row("nixpoly, deployed", seconds("FromNix", *_deployed("FromNix")), 2.2),
        Row("nixpoly, evaluated at build time", seconds("FromJson"), 0.5),
    ]
    return [_table("Five modules into a record", rows, "Processor seconds")]


def host_times(python: str, marks: Sequence[int]) -> list[float]:
    """The seconds to the first result, and of the median call in the five before each mark."""
    function, library = f"import {_MODULES}", f"import {corpus()}/nixpkgs.lib/lib"
    script = [python, str(ROOT / "bench/time_host.py"), function, library, str(marks[-1])]
    calls = json.loads(run(script, empty_cache("cold")).output)
    if {str(result) for _, _, result in calls} != {workloads()["modules"][1]}:
        raise RuntimeError(f"{python} gave a wrong result")
    spans = [[took for end, took, _ in calls if mark - 5 < end <= mark] for mark in marks]
    return [calls[0][0], *(statistics.median(span or [float("inf")]) for span in spans)]


def host() -> list[Table]:
    rounds = [
        (host_times(sys.executable, [7]), host_times(GRAALPY, _HOST_MARKS)) for _ in range(_ROUNDS)
    ]
    cpython, graalpy = (
        [statistics.median(column) for column in zip(*runs, strict=True)]
        for runs in zip(*rounds, strict=True)
    )
    multiples = [
        ratio(statistics.median(g[index] / c[1] for c, g in rounds), 1, _HOST_LIMITS.get(mark))
        for index, mark in enumerate(_HOST_MARKS, 1)
    ]
    lines = [
        ["CPython", f"{cpython[0]:.1f} s", *[f"{cpython[1] * 1000:.0f} ms"] * len(_HOST_MARKS)],
        ["GraalPy", f"{graalpy[0]:.1f} s", *(f"{each * 1000:.0f} ms" for each in graalpy[1:])],
        ["Multiple", "", *multiples],
    ]
    header = ["Runtime", "First result", *(f"After {mark} s" for mark in _HOST_MARKS)]
    return [Table("One evaluator that calls modules over and over", header, lines, rounds)]
