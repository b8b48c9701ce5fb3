"""Runs commands and measures them, and knows where the contestants are."""

from __future__ import annotations

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OUTPUT = ROOT / "build/bench"
GRAALPY = str(ROOT / "build/bin/graalpy")
PYTHON = os.environ.get("BENCH_PYTHON") or sys.executable  # The CPython that whole commands run on.
ON_CPYTHON = [PYTHON, "-m", "nixpoly"]
ON_GRAALPY = [GRAALPY, "-m", "nixpoly"]
NIX = os.environ.get("NIXPOLY_REFERENCE_NIX") or shutil.which("nix-instantiate")


class SkippedError(Exception):
    """A part cannot run here, and why."""


def corpus() -> Path:
    folder = Path(os.environ.get("NIXPOLY_CORPUS") or ROOT / "build/inputs")
    if not folder.is_dir():
        raise SkippedError("it needs `make inputs`, or a folder of checkouts in NIXPOLY_CORPUS")
    return folder.resolve()


def environment(cache: str | Path = OUTPUT / "cache") -> dict[str, str]:
    """As for an installed nixpoly: Python's bytecode is kept."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    ours = {"PYTHONPATH": ROOT, "PYTHONPYCACHEPREFIX": ROOT / "build/bytecode"}
    return kept | {name: str(path) for name, path in {**ours, "NIXPOLY_CACHE_DIR": cache}.items()}


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str
    errors: str = ""


def run(command: Sequence[str], cache: str | Path = OUTPUT / "cache", status: int = 0) -> Run:
    """The wall time, peak resident memory and output of a command that must end in `status`."""
    with tempfile.NamedTemporaryFile("r") as report:
        watched = [sys.executable, "-I", "-S", str(ROOT / "bench/watch.py"), report.name, *command]
        done = subprocess.run(watched, env=environment(cache), capture_output=True, text=True)
        figures = [float(word) for word in report.read().split()]
    if figures[2:] != [status]:
        raise RuntimeError(f"{command} failed:\n{done.stderr[-3000:]}")
    return Run(figures[0], figures[1], done.stdout.strip(), done.stderr)


def median_run(command: Sequence[str], times: int, *, cold: bool = False) -> Run:
    """The median of several runs, each with an empty code cache or after one that filled it."""
    if not cold:
        run(command)
    runs = []
    for _ in range(times):
        with tempfile.TemporaryDirectory() as empty:
            runs.append(run(command, empty) if cold else run(command))
    return median_of(runs)


def median_of(runs: Sequence[Run]) -> Run:
    seconds = statistics.median(each.seconds for each in runs)
    return Run(seconds, statistics.median(each.megabytes for each in runs), runs[0].output)


def checked(result: Run, answer: str | None) -> Run:
    if answer is not None and result.output != answer:
        raise RuntimeError(f"expected {answer[:200]}, but got {result.output[:200]}")
    return result


@dataclass
class Table:
    """Results for people. `data` holds them for programs."""

    title: str
    header: list[str]
    rows: list[list[str]]
    data: object
    note: str = ""

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        table = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        note = f"\n{self.note.strip()}\n" if self.note else ""
        return f"### {self.title}\n\n{table}{note}"


def ratio(ours: float, theirs: float | None, limit: float | None = None) -> str:
    """A ratio, beside its target if it has one."""
    if theirs is None:
        return ""
    if limit is None:
        return f"{ours / theirs:.2f}"
    return f"{ours / theirs:.2f} ({'≤' if ours / theirs <= limit else 'misses'} {limit:g})"
