"""`--coverage`: writes an LCOV file, and prints a table."""

from __future__ import annotations

from nixpoly.cli.streams import working_folder, write_message
from nixpoly.files.user_files import replacing
from nixpoly.tools.measuring.coverage import Collector, FileCoverage, to_lcov

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.options import Options

_MOST_ROWS = 20


def run_covered(options: Options, file: str, command: Callable[[], None]) -> None:
    """Run a command. Its coverage is written even if it fails."""
    collector, failure = Collector(), None
    options.collector = collector
    options.hooks += collector.hooks
    with replacing(file) as write:
        try:
            command()
        except BaseException as error:
            failure = error
        files = collector.files()
        write(to_lcov(files))
    if options.error_format == "text":
        write_message(_table(files))
    if failure is not None:
        raise failure


def _table(files: dict[str, FileCoverage]) -> str:
    """The working folder's own files come first, and those past the limit share one row."""
    here = working_folder().rstrip("/") + "/"
    rows = [(name.removeprefix(here), coverage.scores()) for name, coverage in files.items()]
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
