"""One interpreter with all that it has observed, from its start until it is replaced."""

from __future__ import annotations

from nixpoly.compiler.editable.sources import BrokenSourceError
from nixpoly.modules.probing import Runs
from nixpoly.modules.tracking import KeptModules
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.incremental.forcing import new_marks
from nixpoly.tools.caching.staleness import Check
from nixpoly.tools.watching.facts import MarkingRecord
from nixpoly.tools.watching.trees import Trees

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.evaluation.observations import Fact
    from nixpoly.runtime.positions import Source
    from nixpoly.tools.watching.project import Project

_MOST_GENERATIONS = 2_000  # The store and the names only grow, so there is a new start at last.
# Any other memo hides its reads. The first only helps to place errors, and runs update themselves.
_LASTING = (KeptModules, Runs)


class MarkedEvaluation:
    """An incremental interpreter. `broken` names a file that keeps it from taking in an edit."""

    def __init__(self, make: Callable[[Hooks], Interpreter], project: Project) -> None:
        self._project = project
        self._marks = new_marks()
        self._pending = 0  # These bits have changed, but a broken file has held that up.
        self.broken: str | None = None
        self.sources_read: set[str] = set()  # Since the last edit.
        self.record = MarkingRecord(self._marks, project)
        self._trees = Trees(self.record, project)
        self.interpreter = make(
            Hooks(
                record=self.record,
                marks=self._marks,
                is_editable=project.is_editable,
                follow_tree=self._trees.follow,
                on_source=self._note_source,
            )
        )

    def _note_source(self, source: Source) -> None:
        self.sources_read.add(source.shown)
        self._project.note_source(source)

    @property
    def is_misled(self) -> bool:
        aliases = self.interpreter.aliases
        return aliases is not None and aliases.is_misleading

    def take_unshown_warnings(self) -> list[str]:
        return [*self._trees.take_unshown_warnings(), *self._marks.unshown_warnings()]

    def find_changes(self, among: list[Fact] | None = None) -> list[Fact] | None:
        """Return the facts that have changed, or None if that needs a new start."""
        record, interpreter = self.record, self.interpreter
        check = Check(record, interpreter.settings, counts_time=True)
        facts = list(record.facts) if among is None else among
        changed = [*record.torn, *check.changed(facts, record.can_take_in)]
        has_given_up = interpreter.aliases is not None and interpreter.aliases.is_given_up
        self._project.suits_aliases &= not has_given_up
        is_unsure = record.has_failed_fetch or interpreter.generation >= _MOST_GENERATIONS
        if self.is_misled or (changed and (is_unsure or has_given_up)):
            return None
        return list(dict.fromkeys(changed)) if self._can_take_in(changed) else None

    def _can_take_in(self, changed: list[Fact]) -> bool:
        fixed = [fact for fact in changed if not self.record.can_take_in(fact)]
        for fact in changed:
            self._project.learn(fact)
        return not fixed

    def _outdate(self, changed: list[Fact]) -> None:
        self._pending |= self._marks.bits_of(changed)
        for fact in changed:
            self.record.forget(fact)

    def take_in(self, changed: list[Fact]) -> bool:
        """Outdate what depends on some facts. Return False if it cannot, as if a file is broken."""
        marks, interpreter = self._marks, self.interpreter
        self._outdate(changed)
        try:
            moved, outlines = self._trees.take_in(changed)
        except NixError:  # A new start will report it.
            return False
        if self.is_misled or not self._can_take_in(outlines):
            return False
        self._outdate(outlines)
        self._pending |= marks.bits_of(moved)
        try:
            assert interpreter.editable is not None
            edited = interpreter.editable.take_in(self._pending)
        except BrokenSourceError as error:
            self.broken = error.file
            return False
        marks.change(self._pending | marks.bits_of(edited))
        self._pending, self.sources_read = 0, set()
        interpreter.memos = {key: it for key, it in interpreter.memos.items() if key in _LASTING}
        return True
