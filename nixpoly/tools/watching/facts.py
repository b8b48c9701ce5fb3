"""The record of an incremental evaluator, which knows what to do when each fact changes."""

from __future__ import annotations

import os

from nixpoly.files.disk import DIRECTORY, SYMLINK
from nixpoly.runtime.evaluation import observations
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.system.platform.native import can_exist, path_to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

    from nixpoly.runtime.evaluation.observations import Fact, Stamp
    from nixpoly.runtime.incremental.marks import Marks
    from nixpoly.tools.watching.project import Project


class MarkingRecord(Record):
    """A fact has one or more of three roles.

    - If it is among the `inputs`, whatever notes it depends on it.
    - If it was observed in fetching a tree that has an alias, a change fetches that again.
    - Any other use makes it *fixed*, and then a change starts afresh. So is all that is absorbed.
    """

    def __init__(self, marks: Marks, project: Project) -> None:
        super().__init__()
        self._marks = marks
        self._project = project
        self._fixed: set[Fact] = set()
        self.inputs: set[Fact] = set()
        self.own: dict[Fact, None] = {}  # These are about the user's files, and quick to check.

    def note(self, fact: Fact, answer: object, stamp: Stamp | None = None) -> None:
        if fact not in self.inputs and fact not in self._fixed:
            is_input = self._project.is_input(fact, answer)
            (self.inputs if is_input else self._fixed).add(fact)
        if fact in self.inputs:
            self.own[fact] = None
            self._marks.depend_on(fact)
        super().note(fact, answer, stamp)

    def absorb(self, other: Record) -> None:
        self._fixed.update(other.facts)
        self._add_all(other)

    def _add_all(self, other: Record) -> None:
        for fact, answer in other.facts.items():
            super().note(fact, answer, other.stamps.get(fact))
        self.absorb_all_but_facts(other)

    def replace_tree_facts(
        self, old: Collection[Fact], new: Record, of_trees: list[dict[Fact, object]]
    ) -> None:
        """Note what a fetch has observed, in the place of what the last one of that tree did."""
        for fact in old:
            is_used = fact in self.inputs or fact in self._fixed
            if not is_used and not any(fact in facts for facts in of_trees):
                self.forget(fact)
        self._add_all(new)
        for fact, answer in new.facts.items():
            if self._project.is_input(fact, answer):
                self.own[fact] = None

    def can_take_in(self, fact: Fact) -> bool:
        """Tell whether a fact can change without a new start.

        It cannot if a link is involved, since the sandbox and other caches have followed it.
        """
        if fact in self._fixed or fact[0] == observations.TARGET:
            return False
        if fact[0] != observations.KIND:
            return True
        is_link = can_exist(fact[1]) and os.path.islink(path_to_native(fact[1]))
        return not is_link and self.facts[fact] not in (DIRECTORY, SYMLINK)

    def forget(self, fact: Fact) -> None:
        for table in (self.facts, self.stamps, self.own):
            table.pop(fact, None)
        self.inputs.discard(fact)
        self.torn.discard(fact)
