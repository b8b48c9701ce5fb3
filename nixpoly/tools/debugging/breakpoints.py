"""The breakpoints that the user has set, by file and line."""

from __future__ import annotations

import os
from bisect import bisect_left

from nixpoly.compiler.analysis.points import Points
from nixpoly.files.user_files import read_file
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import decode_source
from nixpoly.system.platform.native import path_from_native, path_to_native


class Breakpoints:
    """Files are known by their real names, since an editor may have come through a link."""

    def __init__(self) -> None:
        self._by_file: dict[str, dict[int, list[str]]] = {}  # A condition may be empty.
        self._real_names: dict[str, str] = {}

    def conditions_at(self, source: Source, line: int) -> list[str]:
        name = source.shown
        if name not in self._real_names:
            self._real_names[name] = (
                os.path.realpath(path_to_native(name)) if source.is_file else ""
            )
        return self._by_file.get(self._real_names[name], {}).get(line, [])

    def set(self, file: str, wanted: list[tuple[int, str]]) -> list[int | None]:
        """Replace a file's breakpoints, each a line and a condition, and return their real lines.

        Each moves down to the next line on which something is evaluated, and has None if there is
        no such line. If the file cannot be read or parsed, this raises and the file has none.
        """
        chosen = self._by_file[os.path.realpath(file)] = {}
        lines = _stop_lines(path_from_native(file)) if wanted else []
        placed: list[int | None] = []
        for line, condition in wanted:
            index = bisect_left(lines, line)
            placed.append(lines[index] if index < len(lines) else None)
            if index < len(lines):
                chosen.setdefault(lines[index], []).append(condition.strip(" "))
        return placed


def _stop_lines(file: str) -> list[int]:
    source = Source(decode_source(read_file(file, MAX_SOURCE_BYTES)), file)
    reader = Interpreter(Settings(optimise=False, features=frozenset(["pipe-operators"])))
    points = reader.run(lambda: Points(reader.translate(source).translator().names))
    return sorted({points.stop_line(node) for node in points.of_node} - {0})
