"""The variables of a REPL that a command line has started."""

from __future__ import annotations

from nixpoly.cli.inputs import Inputs, make_interpreter
from nixpoly.tools.repl.variables import Variables

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.errors import NixError


class Scope(Variables):
    def __init__(self, inputs: Inputs, interpreter: Interpreter) -> None:
        super().__init__(interpreter, inputs.folder)
        self.inputs = inputs

    def reload(self, report: Callable[[NixError], None]) -> None:
        """Read all files afresh, in a new evaluator with the command line's settings."""
        self.repeat_in(make_interpreter(self.inputs.options, self.interpreter.settings), report)
