"""nixpkgs' library and corepkgs, beside C++ Nix: evaluation, parsing and parallel jobs."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import statistics
import sys
from dataclasses import asdict
from pathlib import Path

from measure import (
    GRAALPY,
    NIX,
    ON_CPYTHON,
    ON_GRAALPY,
    OUTPUT,
    ROOT,
    Run,
    Table,
    checked,
    corpus,
    median_of,
    median_run,
    ratio,
    run,
)

_LONG_SECONDS = 0.4
_LIMITS = (2.2, 3, 5)  # Of the median and the worst ratio when cached, and the median when cold.
_EVALUATORS = 5
_CACHES = OUTPUT / "caches"  # One for each workload, since filling it takes GraalPy minutes.


def _packages() -> str:
    return f"(import {corpus()}/corepkgs {{ config = {{ }}; overlays = [ ]; }})"


def workloads() -> dict[str, tuple[str, str]]:
    """By name, an expression and its printed value."""
    tests = f"import {corpus()}/nixpkgs.lib/lib/tests"
    system = f"(import {corpus()}/corepkgs/ekaos {{ }}).system"
    derivations = {
        "stdenv": (f"{_packages()}.stdenv", "8x4imr87h9x530l6y2kdaj7ih62z8kgx-stdenv-linux"),
        "python3": (f"{_packages()}.python3", "3cwli5q72wkx14dnfr8yvkr9gs78c4n1-python3-3.13.9"),
        "curl": (f"{_packages()}.curl", "s7qg6951v1rwvfnikcckmdqvfxxf6s0d-curl-8.17.0"),
        "system": (system, "1i2ylszas1r0sbp1x15v837nfifl7n2d-ekaos-system-ekaos-minimal"),
    }
    library = f"import {corpus()}/nixpkgs.lib/lib"
    return {
        "modules": (f"import {ROOT}/bench/modules.nix ({library})", "160240"),
        **{name: (f"{tests}/{name}.nix", "[ ]") for name in ("misc", "systems", "fetchers")},
        **{name: (f"{e}.drvPath", f'"/nix/store/{p}.drv"') for name, (e, p) in derivations.items()},
    }


def projects() -> dict[str, str]:
    """By name, the expressions of `workloads/`. Their answers are whatever C++ Nix prints."""
    files = sorted((ROOT / "bench/workloads").glob("*.nix"))
    return {file.stem: f"import {file} {corpus()}" for file in files}


def cell(result: Run | None) -> str:
    return f"{result.seconds:.2f} s, {result.megabytes:,.0f} MB" if result else ""


def _chosen() -> dict[str, tuple[list[str], str | None]]:
    """The arguments and any known answer of each workload, or of those that WORKLOADS names."""
    names = os.environ.get("WORKLOADS", "").split()
    known = {**workloads(), **{name: (text, None) for name, text in projects().items()}}
    return {
        name: (["--eval", "--strict", "-E", expression], answer)
        for name, (expression, answer) in known.items()
        if not names or name in names
    }


def _in_turns(arguments: list[str], answer: str | None) -> tuple[Run | None, Run, Run]:
    """The median runs of C++ Nix, and of nixpoly cached and cold. All must print the same."""
    ours = [*ON_CPYTHON, *arguments]
    answer = checked(run(ours), answer).output
    nix, cached, cold = [], [], []
    for turn in range(5):
        nix += [checked(run([NIX, *arguments]), answer)] if NIX else []
        cached.append(checked(run(ours), answer))
        cold += [checked(run(ours, empty_cache("cold")), answer)] if turn % 2 == 0 else []
    return median_of(nix) if nix else None, median_of(cached), median_of(cold)


def on_cpython() -> list[Table]:
    rows, data, long = [], {}, []
    for name, (arguments, answer) in _chosen().items():
        nix, cached, cold = _in_turns(arguments, answer)
        data[name] = {"nix": nix and asdict(nix), "cached": asdict(cached), "cold": asdict(cold)}
        ours = (cached.seconds, cold.seconds, max(cached.megabytes, cold.megabytes))
        theirs = (nix.seconds, nix.seconds, nix.megabytes) if nix else (None, None, None)
        ratios = map(ratio, ours, theirs, (None, None, 2))
        rows.append([name, *map(cell, (nix, cached, cold)), *ratios])
        if nix and nix.seconds > _LONG_SECONDS:
            long.append((cached.seconds / nix.seconds, cold.seconds / nix.seconds))
    header = ["Workload", "C++ Nix", "Cached", "Cold", "Ratio, cached", "Ratio, cold", "Memory"]
    tables = [Table("Whole commands on CPython: wall time and peak memory", header, rows, data)]
    if long:
        warm, first = zip(*long, strict=True)
        figures = (statistics.median(warm), max(warm), statistics.median(first))
        summary = [ratio(figure, 1, limit) for figure, limit in zip(figures, _LIMITS, strict=True)]
        title = f"Workloads that take C++ Nix over {_LONG_SECONDS} s"
        tables.append(Table(title, ["Cached, median", "Worst", "Cold, median"], [summary], None))
    return tables


def on_graalpy() -> list[Table]:
    rows, data = [], {}
    for name, (arguments, answer) in _chosen().items():
        cache = empty_cache(name)
        cold, cached = [checked(run([*ON_GRAALPY, *arguments], cache), answer) for _ in range(2)]
        data[name] = {"cached": asdict(cached), "cold": asdict(cold)}
        rows.append([name, cell(cached), cell(cold)])
    header = ["Workload", "Cached", "Cold"]
    return [Table("Whole commands on GraalPy: wall time and peak memory", header, rows, data)]


def empty_cache(name: str) -> Path:
    folder = _CACHES / name
    shutil.rmtree(folder, ignore_errors=True)
    return folder


def warm_process() -> list[Table]:
    expression, answer = workloads()["system"]
    data, cache = {}, _CACHES / "system"
    was_filled = cache.exists()  # By `on_graalpy`.
    for runtime, python in (("CPython", sys.executable), ("GraalPy", GRAALPY)):
        script = [python, str(ROOT / "bench/time_evaluators.py"), expression]
        if runtime == "CPython" or not was_filled:
            run([python, "-m", "nixpoly", "-E", expression], cache)
        runs = json.loads(run([*script, str(_EVALUATORS)], cache).output)
        if any(json.dumps(result) != answer for _, result in runs):
            raise RuntimeError(f"{runtime} gave {runs}")
        data[runtime] = [seconds for seconds, _ in runs]
    rows = [
        [name, *(f"{times[i]:.2f}" for i in range(_EVALUATORS))] for name, times in data.items()
    ]
    header = ["Runtime", *(f"Evaluator {n + 1}" for n in range(_EVALUATORS))]
    return [Table("The system, by new evaluators in one process (seconds)", header, rows, data)]


def parsing() -> list[Table]:
    library = corpus() / "nixpkgs.lib/lib"
    paths = [
        p for p in sorted(library.rglob("*.nix")) if "tests" not in p.relative_to(library).parts
    ]
    files = [str(path) for path in paths]
    script = [sys.executable, str(ROOT / "bench/time_parser.py"), *files]
    ours = statistics.median(float(run(script).output) for _ in range(5))
    theirs = median_run([NIX, "--parse", *files], 9).seconds if NIX else None
    size = f"{len(files)} files, {sum(path.stat().st_size for path in paths) // 1000} kB"
    row = [size, f"{ours:.3f}", f"{theirs:.3f}" if theirs else "", ratio(ours, theirs, 20)]
    header = ["Input", "CPython", "nix-instantiate --parse", "Ratio"]
    return [Table("Parsing nixpkgs' library (seconds)", header, [row], [ours, theirs])]


def jobs() -> list[Table]:
    only_packages = '_: value: if value.type or null == "derivation" then value else null'
    top_level = f"builtins.mapAttrs ({only_packages}) {_packages()}"
    command = [*ON_CPYTHON, "--each", "-E", top_level, "--jobs"]
    run([*command, "1"])
    one, two = run([*command, "1"]), run([*command, "2"])
    paths = _derivation_paths(one)
    if paths != _derivation_paths(two):
        raise RuntimeError("one job and two disagree")
    found = sum(path is not None for path in paths.values())
    gain = one.seconds / two.seconds
    row = [
        f"{found:,}",
        _compare_with_nix(NIX, top_level, paths) if NIX else "",
        f"{one.seconds:.1f}",
        f"{two.seconds:.1f}",
        f"{gain:.2f} ({'≥' if gain >= 1.5 else 'misses'} 1.5)",
    ]
    header = ["Packages", "As C++ Nix", "1 job", "2 jobs", "Gain"]
    title = "`--each` over corepkgs' top level on CPython, cached (seconds)"
    data = {"packages": found, "one job": one.seconds, "two jobs": two.seconds}
    return [Table(title, header, [row], data)]


def _derivation_paths(result: Run) -> dict[str, str | None]:
    """By name, the path of each package, or None for an attribute that fails."""
    records = [json.loads(line) for line in result.output.splitlines()]
    return {each["attr"]: each.get("drvPath") for each in records if "value" not in each}


def _compare_with_nix(nix: str, packages: str, paths: dict[str, str | None]) -> str:
    """Nix must give the same paths, and fail on the same attributes."""

    def evaluate(names: list[str]) -> list[str]:
        selections = " ".join(f"all.{name}.drvPath" for name in names)
        expression = f"let all = {packages}; in [ {selections} ]"
        return list(json.loads(run([nix, "--eval", "--strict", "--json", "-E", expression]).output))

    working = [name for name, path in paths.items() if path]
    wrong = [n for n, path in zip(working, evaluate(working), strict=True) if path != paths[n]]
    for name in paths.keys() - working:
        with contextlib.suppress(RuntimeError):
            evaluate([name])
            wrong.append(name)
    if wrong:
        raise RuntimeError(f"C++ Nix differs on {wrong}")
    return f"all paths, and all {len(paths) - len(working)} failures"


def coverage() -> list[Table]:
    """nixpkgs.lib's own tests with `--coverage`, and without it by turns."""
    expression, answer = workloads()["misc"]
    plain = [*ON_CPYTHON, "-E", expression]
    commands = (plain, [*plain, "--coverage", str(OUTPUT / "misc.lcov")])
    rows, data = [], {}
    for state in ("cached", "cold"):
        turns = [
            [checked(median_run(each, 1, cold=state == "cold"), answer) for each in commands]
            for _ in range(5)
        ]
        data[state] = [median_of(runs).seconds for runs in zip(*turns, strict=True)]
        without, counted = data[state]
        rows.append([state, f"{without:.2f} s", f"{counted:.2f} s", ratio(counted, without, 3)])
    return [Table("Coverage of misc.nix", ["Code", "Plain", "Counted", "Ratio"], rows, data)]
