"""One interpreter with all that it has observed, from its start until it is replaced."""

from __future__ import annotations

from nixpoly.compiler.editable.sources import BrokenSourceError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.incremental.forcing import new_marks
from nixpoly.tools.caching.staleness import Check
from nixpoly.tools.explaining.options.tracking import KeptModules
from nixpoly.tools.watching.facts import MarkingRecord

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.evaluation.observations import Fact
    from nixpoly.runtime.positions import Source
    from nixpoly.tools.watching.project import Project

_MOST_GENERATIONS = 2_000  # The store and the names only grow, so there is a new start at last.


class MarkedEvaluation:
    """An incremental interpreter. `broken` names a file that keeps it from taking in an edit."""

    def __init__(self, make: Callable[[Hooks], Interpreter], project: Project) -> None:
        self._project = project
        self._marks = new_marks()
        self._pending = 0  # These bits have changed, but a broken file has held that up.
        self.broken: str | None = None
        self.sources_read: set[str] = set()  # Since the last edit.
        self.record = MarkingRecord(self._marks, project)
        self.interpreter = make(
            Hooks(
                record=self.record,
                marks=self._marks,
                is_editable=project.is_editable,
                on_source=self._note_source,
            )
        )

    def _note_source(self, source: Source) -> None:
        self.sources_read.add(source.name)
        self._project.note_source(source)

    def find_changes(self) -> list[Fact] | None:
        """Return the inputs that have changed, or None if something else has."""
        record = self.record
        check = Check(record, self.interpreter.settings, counts_time=True)
        changed = [*record.torn, *check.changed(list(record.facts), record.can_take_in)]
        for fact in changed:
            self._project.learn(fact)
        is_unsure = record.has_failed_fetch or self.interpreter.generation >= _MOST_GENERATIONS
        if record.is_torn or (changed and is_unsure) or not all(map(record.can_take_in, changed)):
            return None
        return list(dict.fromkeys(changed))

    def take_in(self, changed: list[Fact]) -> None:
        """Outdate what depends on some inputs, unless a file is then `broken`."""
        marks, interpreter = self._marks, self.interpreter
        self._pending |= marks.bits_of(changed)
        for fact in changed:
            self.record.forget(fact)
        try:
            edited = interpreter.editable.take_in(self._pending) if interpreter.editable else []
        except BrokenSourceError as error:
            self.broken = error.file
            return
        marks.change(self._pending | marks.bits_of(edited))
        self._pending, self.broken, self.sources_read = 0, None, set()
        # A tool's memo hides its reads. The modules of recent systems only help to place errors.
        interpreter.memos = {key: it for key, it in interpreter.memos.items() if key is KeptModules}
