"""An evaluator that can take in changes."""

from __future__ import annotations

from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.tools.caching.staleness import has_changed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from nixpoly.interpreter import Interpreter

    Result = TypeVar("Result")


class LiveEvaluator:
    """`make` returns a new interpreter that has the given hooks, each time that one is needed."""

    def __init__(self, make: Callable[[Hooks], Interpreter], is_incremental: bool) -> None:
        self._make = make
        self.is_incremental = is_incremental
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.record = Record()
        self.interpreter = self._make(Hooks(record=self.record))

    def expect_edits(self, path: str) -> None:
        """Say that a file, and what lies in its folder or below, is the user's own."""

    def answer(self, action: Callable[[Interpreter], Result]) -> Result:
        """Return what `action` gives for the current interpreter. It may be called twice."""
        return action(self.interpreter)

    def has_changed(self) -> bool:
        """Tell whether `refresh` would find a change. This may be asked during an evaluation."""
        return has_changed(self.record, self.interpreter.settings)

    def refresh(self) -> bool:
        """Take in all changes, and say whether there were any. No evaluation may be under way."""
        if not self.has_changed():
            return False
        self.interpreter.generation += 1
        self._start_afresh()
        return True
