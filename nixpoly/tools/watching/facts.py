"""The record of an incremental evaluator, in which the facts about the user's files are inputs."""

from __future__ import annotations

import os

from nixpoly.files.disk import DIRECTORY, SYMLINK
from nixpoly.runtime.evaluation import observations
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.system.platform.native import can_exist, path_to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.evaluation.observations import Fact, Stamp
    from nixpoly.runtime.incremental.marks import Marks
    from nixpoly.tools.watching.project import Project


class MarkingRecord(Record):
    """Whatever notes one of the `inputs` depends on it. What it absorbs is never among them."""

    def __init__(self, marks: Marks, project: Project) -> None:
        super().__init__()
        self._marks = marks
        self._project = project
        self.inputs: dict[Fact, None] = {}
        self.torn: set[Fact] = set()  # These inputs have had two answers.

    def note(self, fact: Fact, answer: object, stamp: Stamp | None = None) -> None:
        if fact not in self.facts and self._project.is_input(fact, answer):
            self.inputs[fact] = None
        if fact in self.inputs:
            self._marks.depend_on(fact)
            if self.facts.get(fact, answer) != answer:
                self.torn.add(fact)
                return
        super().note(fact, answer, stamp)

    def absorb(self, other: Record) -> None:
        super().absorb(other)
        for fact in [fact for fact in self.inputs if fact in other.facts]:
            del self.inputs[fact]
        self.is_torn |= not self.torn <= self.inputs.keys()

    def can_take_in(self, fact: Fact) -> bool:
        """Tell whether marks cover the change of a fact.

        They do not if a link is involved, since the sandbox and other caches have followed it.
        """
        if fact not in self.inputs or fact[0] == observations.TARGET:
            return False
        if fact[0] != observations.KIND:
            return True
        is_link = can_exist(fact[1]) and os.path.islink(path_to_native(fact[1]))
        return not is_link and self.facts[fact] not in (DIRECTORY, SYMLINK)

    def forget(self, fact: Fact) -> None:
        del self.facts[fact], self.inputs[fact]
        self.stamps.pop(fact, None)
        self.torn.discard(fact)
