"""Gathers the counts of evaluators in this process and in others, and writes them as LCOV.

The counts are of what Nix would evaluate, with two exceptions. A member that only names a variable,
as in `inherit x;`, counts as soon as `x` is evaluated anywhere. And a loop of over 10,000
iterations may force an accumulator that Nix would not.
"""

from __future__ import annotations

from collections import Counter

from nixpoly.runtime.evaluation.boundary import carry_on
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.system.platform.native import shown_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any, TypeAlias

    from nixpoly.interpreter import Interpreter

    # A file's table of points (see `compiler.analysis.points`), and the count of each point.
    Counted: TypeAlias = tuple[Any, dict[int, int]]

_NOT_IN_NAMES = str.maketrans(",\n\r", "___")


def take_counts(interpreter: Interpreter) -> list[tuple[str, Counted]]:
    """Return the counts since the last call, and reset them. Only files on disk are included."""
    # The store, which knows what is virtual, answers only for the current evaluator.
    return carry_on(interpreter, lambda: _take_counts(interpreter)) if interpreter.counted else []


def _take_counts(interpreter: Interpreter) -> list[tuple[str, Counted]]:
    taken = []
    for program in interpreter.counted:
        name = program.source.shown
        if name.startswith("/") and not interpreter.resources.files.is_virtual(name):
            counts = program.constant("counters").totals()
            if any(counts):
                fresh = {point: count for point, count in enumerate(counts) if count}
                counts[:] = [0] * len(counts)
                taken.append((name, (program.constant("points"), fresh)))
    return taken


class FileCoverage:
    """The counts of one file.

    `lines` is keyed by line, and `functions` by line, column and name. `branches` is keyed by line
    and a running number, and holds a count for each of the two sides.
    """

    def __init__(self, points: Any, counts: dict[int, int]) -> None:
        lines, functions, branches = points
        self.lines: dict[int, int] = {}
        for point, line in enumerate(lines):
            if line:
                self.lines[line] = max(self.lines.get(line, 0), counts.get(point, 0))
        self.functions = {
            (line, column, name): counts.get(point, 0) for name, line, column, point in functions
        }
        self.branches: dict[tuple[int, int], tuple[int, int]] = {}
        for number, (line, first, second, is_total) in enumerate(branches):
            taken, other = counts.get(first, 0), counts.get(second, 0)
            self.branches[line, number] = (taken, other - taken if is_total else other)
            self.lines.setdefault(line, int(bool(taken or other)))
        for line, _, _ in self.functions:  # LCOV needs a count for a function's first line.
            self.lines.setdefault(line, 0)
        for (line, _, _), count in self.functions.items():
            self.lines[line] = self.lines[line] or count
        self._reconcile_branches()

    def _reconcile_branches(self) -> None:
        """LCOV demands that a line with branches has run exactly if one of those was taken.

        In lazy code a line may run in part. If none of its branches was reached, it counts as not
        run, so that the gap shows. But a line on which a called function starts must count, and so
        loses those branches.
        """
        taken = {line for (line, _), counts in self.branches.items() if any(counts)}
        called = {line for (line, _, _), count in self.functions.items() if count}
        for line, number in list(self.branches):
            if line in taken:
                self.lines[line] = self.lines[line] or 1
            elif line in called:
                del self.branches[line, number]
            else:
                self.lines[line] = 0

    def scores(self) -> list[tuple[int, int]]:
        """Return for lines, functions and branches how many were evaluated, and how many exist."""
        branches = [count for counts in self.branches.values() for count in counts]
        kinds = [[*self.lines.values()], [*self.functions.values()], branches]
        return [(len(counts) - counts.count(0), len(counts)) for counts in kinds]


class Collector:
    def __init__(self) -> None:
        self._interpreters: list[Interpreter] = []
        self._files: dict[str, Counted] = {}
        self.hooks = Hooks(on_start=self._interpreters.append)

    def add(self, taken: Iterable[tuple[str, Counted]]) -> None:
        """Add what `take_counts` returned. If a file has changed, only its last text counts."""
        for name, (points, counts) in taken:
            if name not in self._files or self._files[name][0] != points:
                self._files[name] = (points, {})
            totals = self._files[name][1]
            for point, count in counts.items():
                totals[point] = totals.get(point, 0) + count

    def files(self) -> dict[str, FileCoverage]:
        for interpreter in self._interpreters:
            self.add(take_counts(interpreter))
        return {name: FileCoverage(*self._files[name]) for name in sorted(self._files)}


def to_lcov(files: dict[str, FileCoverage]) -> str:
    """A file with a newline in its name is left out, since the format cannot name it."""
    return "".join([_record(name, each) for name, each in files.items() if "\n" not in name])


def _record(name: str, coverage: FileCoverage) -> str:
    uses = Counter([function for _, _, function in coverage.functions])
    starts, calls = [], []
    for (line, column, function), count in sorted(coverage.functions.items()):
        is_unique = function and uses[function] == 1
        label = function if is_unique else f"{function or 'lambda'}@{line}:{column}"
        starts.append(f"FN:{line},{label.translate(_NOT_IN_NAMES)}")
        calls.append(f"FNDA:{count},{label.translate(_NOT_IN_NAMES)}")
    branches = [
        f"BRDA:{line},{number},{index},{count if any(counts) else '-'}"
        for (line, number), counts in sorted(coverage.branches.items())
        for index, count in enumerate(counts)
    ]
    lines = [f"DA:{line},{count}" for line, count in sorted(coverage.lines.items())]
    (lh, lf), (fnh, fnf), (brh, brf) = coverage.scores()
    rows = ["TN:", f"SF:{shown_path(name)}", *starts, *calls, f"FNF:{fnf}", f"FNH:{fnh}"]
    rows += [*branches, f"BRF:{brf}", f"BRH:{brh}", *lines, f"LF:{lf}", f"LH:{lh}"]
    return "\n".join([*rows, "end_of_record\n"])
