"""The variables of a REPL that a command line has started."""

from __future__ import annotations

from nixpoly.cli.inputs import Inputs, live_evaluator
from nixpoly.runtime.values import canonical_from
from nixpoly.system.platform.native import typed_path
from nixpoly.tools.repl.variables import Variables

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.errors import NixError
    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.values import Value


class Scope(Variables):
    def __init__(self, inputs: Inputs, interpreter: Interpreter) -> None:
        super().__init__(interpreter, inputs.folder)
        self.inputs = inputs

    def reload(self, report: Callable[[NixError], None], file: str | None = None) -> None:
        """Read all files afresh. `file` is one that the user is about to load."""
        raise NotImplementedError


class LiveScope(Scope):
    """It evaluates again only what has changed."""

    def __init__(self, inputs: Inputs, settings: Settings) -> None:
        is_probed = settings.coverage or settings.debugging
        self._live = live_evaluator(inputs.options, settings, not is_probed)
        super().__init__(inputs, self._live.interpreter)

    def reload(self, report: Callable[[NixError], None], file: str | None = None) -> None:
        if file is not None:
            self._live.expect_edits(canonical_from(self.folder, typed_path(file)))
        self._live.tidy()
        if self._live.refresh() or self.has_old_variables:
            self.repeat_in(self._live.interpreter, report)

    def evaluate(self, text: str, is_step: bool = False) -> Value:
        if self.has_old_variables:
            self._live.drop_aside()
        return super().evaluate(text, is_step)
