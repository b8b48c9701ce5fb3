"""Writes coverage as LCOV, and as a table."""

from __future__ import annotations

from collections import Counter

from nixpoly.cli.streams import working_folder, write_message
from nixpoly.files.user_files import replacing
from nixpoly.system.native import shown_path
from nixpoly.tools.coverage.collector import Collector, FileCoverage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection

    from nixpoly.cli.options import Options

_MOST_ROWS = 20
_NOT_IN_NAMES = str.maketrans(",\n\r", "___")


def run_covered(options: Options, file: str, command: Callable[[], None]) -> None:
    """A command that fails still gets its coverage."""
    collector, failure = Collector(), None
    options.tools.append(collector)
    with replacing(file) as write:
        try:
            command()
        except BaseException as error:
            failure = error
        files = collector.files()
        for name, coverage in files.items():
            write(_record(name, coverage) if "\n" not in name else "")
    if options.error_format == "text":
        write_message(_table(files))
    if failure is not None:
        raise failure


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
    (lh, lf), (fnh, fnf), (brh, brf) = _scores(coverage)
    rows = ["TN:", f"SF:{shown_path(name)}", *starts, *calls, f"FNF:{fnf}", f"FNH:{fnh}"]
    rows += [*branches, f"BRF:{brf}", f"BRH:{brh}", *lines, f"LF:{lf}", f"LH:{lh}"]
    return "\n".join([*rows, "end_of_record\n"])


def _scores(coverage: FileCoverage) -> list[tuple[int, int]]:
    """How many lines, functions and branches were evaluated, and how many there are."""
    branches = [count for counts in coverage.branches.values() for count in counts]
    kinds: list[Collection[int]] = [coverage.lines.values(), coverage.functions.values(), branches]
    return [(len([count for count in counts if count]), len(counts)) for counts in kinds]


def _table(files: dict[str, FileCoverage]) -> str:
    """If they are many, the working folder's own files come first."""
    here = working_folder().rstrip("/") + "/"
    rows = [(name.removeprefix(here), _scores(coverage)) for name, coverage in files.items()]
    rows.sort(key=lambda row: row[0].startswith("/"))
    if len(rows) > _MOST_ROWS:
        rest = rows[_MOST_ROWS - 1 :]
        rows[_MOST_ROWS - 1 :] = [(f"{len(rest)} more files", _sum(rest))]
    lines = [f"{'lines':>18}{'functions':>18}{'branches':>18}  file"]
    for name, scores in [*rows, ("total", _sum(rows))]:
        cells = [f"{hit}/{all_} {hit * 100 // all_:3}%" if all_ else "-" for hit, all_ in scores]
        lines.append("".join([f" {cell:>17}" for cell in cells]) + f"  {name}")
    return "\n".join(lines) + "\n"


def _sum(rows: list[tuple[str, list[tuple[int, int]]]]) -> list[tuple[int, int]]:
    columns = [[scores[kind] for _, scores in rows] for kind in range(3)]
    return [(sum(hit for hit, _ in each), sum(all_ for _, all_ in each)) for each in columns]
