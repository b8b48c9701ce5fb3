"""Times one of the small programs on Java, GraalJS, Truffle Nix, nixpoly or C++ Nix.

Each contestant starts a process and returns its samples, in microseconds a call. It raises
`SkippedError` if it cannot be had. `docs/performance.md` gives the reasons for this method.
"""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from measure import NIX, OUTPUT, ROOT, SkippedError, checked, ratio, run

_GRAALVM = ROOT / "build/graalvm"
_SAMPLES = 7
# A heap that is still growing makes samples uneven, so it has a fixed size and is touched first.
_HEAP = "-Xms1500m -Xmx1500m -Xmn1g -XX:+AlwaysPreTouch"


@dataclass(frozen=True)
class Program:
    """A file of `programs/` has `run` and its `input`. A list's answer is its alternating sum."""

    name: str
    answer: int
    stem: str = ""  # The name of its files, if that is another.
    stem_for_truffle_nix: str = ""
    has_java: bool = True
    warm_up_limit: int = 150  # In seconds.

    @property
    def file(self) -> Path:
        """Without its extension."""
        return ROOT / "bench/programs" / (self.stem or self.name)


def build_harness() -> None:
    OUTPUT.mkdir(parents=True, exist_ok=True)
    subprocess.run(
        [ROOT / "scripts/maven", "-f", ROOT / "bench/jmh/pom.xml", "compile"], check=True
    )


def _under_jmh(
    java: Sequence[str], jars: Sequence[Path], program: Program, /, **parameters: object
) -> list[float]:
    report = OUTPUT / "jmh.json"
    classes = [OUTPUT / "jmh/classes", OUTPUT / "jmh/dependency/*", *jars]
    usual = {"program": program.file, "answer": program.answer, "limit": program.warm_up_limit}
    command = [*java, "-cp", os.pathsep.join(map(str, classes)), "org.openjdk.jmh.Main"]
    command += ["-foe", "true", "-rf", "json", "-rff", str(report), "-jvmArgsAppend", _HEAP]
    for name, value in (usual | parameters).items():
        command += ["-p", f"{name}={value}"]
    run(command)
    return json.loads(report.read_text())[0]["primaryMetric"]["rawData"][0]


def on_the_jvm(language: str, program: Program, setting: str = "alone") -> list[float]:
    if language == "java" and not program.has_java:
        return []
    java = [str(ROOT / "build/bin/polyglot-java")]
    return _under_jmh(java, [], program, language=language, setting=setting)


def on_truffle_nix(program: Program) -> list[float]:
    """It needs a JVM without nixpoly, since both call their language `nix`."""
    folder = Path(os.environ.get("TRUFFLE_NIX", "")).resolve()
    if not all((folder / part).is_dir() for part in ("classes", "lib", "native")):
        raise SkippedError("TRUFFLE_NIX names no folder with its classes/, lib/ and native/")
    if not (_GRAALVM / "compiler").is_dir():
        raise SkippedError("it needs the JIT, and so JDK 25")
    java = ["env", f"LD_LIBRARY_PATH={folder / 'native'}", str(_GRAALVM / "jdk/bin/java")]
    java += ["-XX:+UnlockExperimentalVMOptions", "-XX:+EnableJVMCI", "-XX:+UseParallelGC"]
    java += ["--upgrade-module-path", str(_GRAALVM / "compiler")]
    java += ["--module-path", str(_GRAALVM / "lib"), "--add-modules", "ALL-MODULE-PATH"]
    java += ["--enable-native-access=ALL-UNNAMED,org.graalvm.truffle", "-Xss256m"]
    file = program.file.with_name(program.stem_for_truffle_nix or program.file.name)
    jars = [folder / "classes", folder / "lib/*"]
    return _under_jmh(java, jars, program, language="truffle-nix", program=file)


def on_cpython(program: Program) -> list[float]:
    script = [sys.executable, str(ROOT / "bench/time_calls.py")]
    arguments = [f"{program.file}.nix", str(program.answer), str(_SAMPLES)]
    return json.loads(run([*script, *arguments]).output)


def on_cpp_nix(program: Program) -> list[float]:
    """It has no API to call, so this is a loop of calls, less the same process without the loop."""
    if not NIX:
        raise SkippedError("it is neither on PATH nor named by NIXPOLY_REFERENCE_NIX")

    def seconds(calls: int) -> float:
        expression = f"""
            with builtins; with import {program.file}.nix;
            let result = run input; in
            assert all (_: seq (run input) true) (genList (n: n) {calls});
            if isList result then foldl' (sum: x: x - sum) 0 result else result"""
        return checked(run([NIX, "--eval", "-E", expression]), str(program.answer)).seconds

    calls = 300
    return [(seconds(calls) - seconds(0)) / calls * 1e6 for _ in range(_SAMPLES)]


Contestant = Callable[[Program], list[float]]

JAVA, GRAALJS, TRUFFLE_NIX = "Java", "GraalJS", "Truffle Nix"
GRAALPY, CPYTHON, CPP_NIX = "nixpoly, GraalPy", "nixpoly, CPython", "C++ Nix"
CONTESTANTS: dict[str, Contestant] = {
    JAVA: partial(on_the_jvm, "java"),
    GRAALJS: partial(on_the_jvm, "js"),
    TRUFFLE_NIX: on_truffle_nix,
    GRAALPY: partial(on_the_jvm, "nix"),
    CPYTHON: on_cpython,
    CPP_NIX: on_cpp_nix,
}


@dataclass
class Results:
    """`samples` has a list for each process, by program and contestant."""

    samples: dict[str, dict[str, list[list[float]]]] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)  # The reason, by contestant.

    def figures(self, program: str, contestant: str) -> list[float]:
        """The median sample of each process."""
        return [statistics.median(each) for each in self.samples[program].get(contestant, [])]

    def time(self, program: str, contestant: str) -> float | None:
        """Other work on the machine only ever adds time, so the quickest process counts."""
        return min(self.figures(program, contestant), default=None)

    def ratio(self, program: str, ours: str, theirs: str, limit: float) -> str:
        """One contestant's time as a multiple of another's, or nothing if either is missing."""
        time = self.time(program, ours)
        return "" if time is None else ratio(time, self.time(program, theirs), limit)

    def row(self, program: str, contestants: Sequence[str]) -> list[str]:
        return [program, *(two_digits(self.time(program, each)) for each in contestants)]

    def notes(self) -> str:
        return " ".join(f"{name} is missing: {reason}." for name, reason in self.missing.items())


def two_digits(number: float | None) -> str:
    return "" if number is None else f"{float(f'{number:.2g}'):,g}"


def in_rounds(
    programs: Sequence[Program],
    contestants: Mapping[str, Contestant],
    rounds: int,
    seconds: float = float("inf"),
) -> Results:
    """Let the contestants take turns. No round begins that is likely to end after `seconds`."""
    results = Results({program.name: {} for program in programs})
    start = time.monotonic()
    for done in range(1, rounds + 1):
        for program in programs:
            for name, contestant in contestants.items():
                try:
                    samples = contestant(program)
                except SkippedError as reason:
                    results.missing[name] = str(reason)
                    continue
                if samples:
                    results.samples[program.name].setdefault(name, []).append(samples)
                    median = two_digits(statistics.median(samples))
                    print(f"round {done}, {program.name}, {name}: {median} µs", file=sys.stderr)
        if (time.monotonic() - start) / done * (done + 1) > seconds:
            break
    return results
