"""The REPL at one stop, with the commands of Nix's debugger."""

from __future__ import annotations

from nixpoly.builtins.registry import global_names
from nixpoly.cli.repl.scope import Scope
from nixpoly.cli.repl.session import Session
from nixpoly.cli.streams import write_output
from nixpoly.runtime.diagnostics.report import BLUE, MAGENTA, excerpt, filter_escapes, paint
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import AttrSet, Value, peek
from nixpoly.tools.debugging import places

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.inputs import Inputs
    from nixpoly.cli.repl.session import Row
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.positions import Position
    from nixpoly.runtime.probes.debugging import Environment

STEP, CONTINUE = "step", "continue"


class Entry:
    """One line of the backtrace."""

    def __init__(self, text: str, position: Position | None, scope: Environment | None) -> None:
        self.text = text
        self.position = position
        self.environment = scope


class _Place(Scope):
    """The variables of the program, beneath those that the user binds."""

    environment: Environment | None = None

    def evaluate(self, text: str, is_step: bool = False) -> Value:
        return places.evaluate(
            self.interpreter, text, self.folder, self.environment, self.variables
        )

    def reload(self, report: Callable[[NixError], None], file: str | None = None) -> None:
        """Do nothing, since the stopped program has to continue in this evaluator."""

    def names(self) -> set[str]:
        return {*super().names(), *places.variables(self.environment)}


class DebugSession(Session):
    """`resumption` says how the program is to continue, and is None if the user has quit."""

    def __init__(self, inputs: Inputs, interpreter: Interpreter, entries: list[Entry]) -> None:
        self._place = _Place(inputs, interpreter)
        super().__init__(self._place)
        self.table += _TABLE
        self.resumption: str | None = None
        self._entries = entries
        self._index = 0
        self._place.environment = entries[0].environment

    def entry_text(self, index: int) -> str:
        entry = self._entries[index]
        text = f"\n{paint(str(index), BLUE, self.colour)}: {filter_escapes(entry.text, False)}\n"
        if entry.position is not None:
            text += f"{entry.position}\n\n{excerpt(entry.position, self.colour)}\n"
        return text

    def print_backtrace(self, _: str) -> None:
        for index in range(len(self._entries)):
            write_output(self.entry_text(index))

    def print_environment(self, _: str) -> None:
        levels = places.levels(self._place.environment)
        for number, level in enumerate(levels):
            lines = [f"Env level {number}", f"static: {self._names(level.names or ())}"]
            if level.names is None and type(known := peek(level.slots[0])) is AttrSet:
                lines.append(f"with: {self._names(tuple(known.attrs))}")
            write_output("\n".join(lines) + "\n\n")
        write_output(f"Env level {len(levels)}\n{self._names(tuple(global_names()))}\n")

    def _names(self, names: tuple[str, ...]) -> str:
        listed = "".join([f"{filter_escapes(name, False)} " for name in sorted(names)])
        return paint(listed, MAGENTA, self.colour)

    def choose_entry(self, text: str) -> None:
        if text:
            if not (text.isascii() and text.isdigit() and int(text[:9]) < len(self._entries)):
                raise NixError(f"the backtrace has the entries 0 to {len(self._entries) - 1}")
            self._index = int(text)
            self._place.environment = self._entries[self._index].environment
        write_output(self.entry_text(self._index) + "\n")
        self.print_environment("")

    def step(self, _: str) -> None:
        self.resumption, self.over = STEP, True

    def go_on(self, _: str) -> None:
        self.resumption, self.over = CONTINUE, True


_TABLE: tuple[Row, ...] = (
    (":bt :backtrace", "", DebugSession.print_backtrace, "show what is being evaluated"),
    (":env", "", DebugSession.print_environment, "list the variables in scope"),
    (":st", "[N]", DebugSession.choose_entry, "show the current entry of that, or go to another"),
    (":s :step", "", DebugSession.step, "go on to the next call, selection or let"),
    (":c :continue", "", DebugSession.go_on, "go on to the next breakpoint or error"),
)
