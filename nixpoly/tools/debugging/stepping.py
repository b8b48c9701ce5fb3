"""Decides where a debugged program stops: at breakpoints, at errors and after steps."""

from __future__ import annotations

import os
from bisect import bisect_left

from nixpoly.compiler.analysis.points import Points
from nixpoly.files.user_files import read_file
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import CatchableError, NixError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES
from nixpoly.runtime.operations.checks import force_bool
from nixpoly.runtime.positions import Source
from nixpoly.runtime.probes.debugging import Activation, Observer
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import decode_source
from nixpoly.system.platform.native import path_from_native, path_to_native
from nixpoly.tools.debugging.places import as_it_stands, evaluate_in, is_under_try

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_ANY_DEPTH = 1 << 60


class Breakpoints:
    """The breakpoints that the user has set, by file and line.

    Files are known by their real names, since an editor may have come through a link.
    """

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


class Debuggee(Observer):
    """The running program, as a debugger in an editor controls it.

    `listen` is called between expressions, to handle any requests that have arrived. `stop` is
    called with the reason for a stop and its error, and returns when the program is to continue.
    """

    is_watching = may_stop = True
    interpreter: Interpreter | None = None

    def __init__(
        self, listen: Callable[[], None], stop: Callable[[str, NixError | None], None]
    ) -> None:
        self._listen = listen
        self._stop = stop
        self.hooks = Hooks(observer=self, on_start=self._attach)
        self.breakpoints = Breakpoints()
        self.filters = ["uncaught"]
        self._reason: str | None = None
        self._deepest = self._stopped_at = 0

    def _attach(self, interpreter: Interpreter) -> None:
        self.interpreter = interpreter

    def stop_next(self, reason: str | None, deepest: int = _ANY_DEPTH) -> None:
        """Stop at the next line that is reached with at most `deepest` activations running."""
        self._reason, self._deepest = reason, deepest

    def resume(self, command: str) -> None:
        depth = self._stopped_at = self.top.depth if self.top else 0
        deepest = {"stepIn": _ANY_DEPTH, "next": depth, "stepOut": depth - 1}
        self.stop_next("step" if command in deepest else None, deepest.get(command, 0))

    def reached(self, here: Activation, is_new_line: bool) -> None:
        self._listen()
        if not self.may_stop:
            return
        if is_new_line and self._is_breakpoint(here):
            self._pause("breakpoint")
        elif self._reason == "pause" or (
            self._reason and is_new_line and here.depth <= self._deepest
        ):
            self._pause(self._reason)

    def returned(self, here: Activation) -> None:
        if self._reason == "step" and here.depth < self._stopped_at and here.trail:
            self._pause("step")

    def _is_breakpoint(self, here: Activation) -> bool:
        conditions = self.breakpoints.conditions_at(here.source, here.line)
        return "" in conditions or True in [self._holds(each, here) for each in conditions]

    def _holds(self, condition: str, here: Activation) -> bool:
        assert self.interpreter is not None
        self.is_busy = True
        try:
            return force_bool(evaluate_in(self.interpreter, here, condition))
        except NixError as error:
            self.interpreter.log(f"error in the condition '{condition}': {error._text}")
            return True
        finally:
            self.is_busy = False

    def failed(self, error: NixError | RecursionError) -> None:
        is_caught = self.expects_error or (isinstance(error, CatchableError) and is_under_try())
        if ("caught" if is_caught else "uncaught") in self.filters:
            self._pause("exception", as_it_stands(error))

    def called(self, builtin: str) -> None:
        if builtin == "break":
            self._pause("breakpoint")

    def _pause(self, reason: str, error: NixError | None = None) -> None:
        if not self.may_stop:
            return
        self._reason, self.is_busy = None, True
        try:
            self._stop(reason, error)
        finally:
            self.is_busy = False
