"""Writes coverage in the LCOV format."""

from __future__ import annotations

from collections import Counter

from nixpoly.system.platform.native import shown_path
from nixpoly.tools.measuring.coverage import FileCoverage

_NOT_IN_NAMES = str.maketrans(",\n\r", "___")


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
