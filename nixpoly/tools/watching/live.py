"""An evaluator that can take in changes.

With a `max-call-depth` of the user's own, an edit may outdate its whole file.
"""

from __future__ import annotations

from functools import partial
from time import monotonic

from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation import observations
from nixpoly.runtime.evaluation.boundary import note_that_all_lives_on
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.system.process.collector import Growth

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection
    from typing import Any, TypeAlias, TypeVar

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.evaluation.observations import Fact
    from nixpoly.tools.watching.evaluation import MarkedEvaluation
    from nixpoly.tools.watching.project import Project

    Result = TypeVar("Result")
    Run: TypeAlias = Callable[[Interpreter, Callable[[], Any]], Any]

# A look at all the facts is followed by so many times as long without one.
_REST_WHEN_IDLE, _REST_WHEN_BUSY = 5, 50


class LiveEvaluator:
    """`make` returns a new interpreter that has the given hooks, each time that one is needed.

    `run` calls an action in an interpreter. A host needs its own if its hook may call it back.
    """

    interpreter: Interpreter
    record: Record

    def __init__(
        self,
        make: Callable[[Hooks], Interpreter],
        is_incremental: bool,
        run: Run = lambda interpreter, action: interpreter.run(action),
    ) -> None:
        self._make = make
        self._run = run
        self.project: Project | None = None
        self._marked: MarkedEvaluation | None = None
        self._aside: MarkedEvaluation | None = None  # It waits for a broken file to be mended.
        self._next_look = {False: 0.0, True: 0.0}  # When idle, and when busy.
        self._growth = Growth()
        if is_incremental:
            from nixpoly.tools.watching.project import Project

            self.project = Project()
        self._start_afresh()

    def _start_afresh(self) -> None:
        if self.project is None:
            self.record = Record()
            self.interpreter = self._make(Hooks(record=self.record))
        else:
            from nixpoly.files.policy import absolute
            from nixpoly.tools.watching.evaluation import MarkedEvaluation

            self._go_on_with(MarkedEvaluation(self._make, self.project))
            for entry in self.interpreter.settings.search_path:
                if entry.endswith(".nix"):  # As in `nixos-config=/etc/nixos/configuration.nix`.
                    self.expect_edits(absolute(entry.rpartition("=")[2]))

    def _go_on_with(self, marked: MarkedEvaluation) -> None:
        self._marked, self.interpreter, self.record = marked, marked.interpreter, marked.record
        self.interpreter.is_replaced = False

    def expect_edits(self, path: str) -> None:
        """Say that a folder, or the one that a file lies in, is the user's own."""
        if self.project is not None:
            self.project.add(path)

    def drop_aside(self) -> None:
        """Give up what waits for a broken file, since its values are being used elsewhere."""
        self._aside = None

    def answer(self, action: Callable[[Interpreter], Result]) -> Result:
        """Return what `action` gives for the current interpreter. It may be called twice."""
        try:
            result = action(self.interpreter)
            if not self._must_start_again():
                return result
        except NixError:
            if not self._must_start_again():
                raise
        self.refresh()
        return action(self.interpreter)

    def _must_start_again(self) -> bool:
        is_nested = self.interpreter.alarm is not None
        return self._marked is not None and self._marked.is_misled and not is_nested

    def repeat_warnings(self) -> None:
        """Write the warnings that the answers since the last refresh rest on, but did not cause."""
        interpreter = self.interpreter
        for text in self._marked.take_unshown_warnings() if self._marked else ():
            self._run(interpreter, partial(interpreter.log, text, may_hold=False))

    def tidy(self, instead: Callable[[], object] | None = None) -> None:
        """Free the garbage of earlier edits, if there is much. `Growth` explains `instead`."""
        if self._marked is not None and self._aside is None:
            self._growth.collect(instead)

    def has_changed(self, ignored: Collection[Fact] = (), is_busy: bool = False) -> bool:
        """Look for a change, as a loop does that waits for one. Time alone does not count.

        The user's own files are looked at each time, and all others as often as that is cheap.
        With `is_busy`, another thread may ask during an evaluation, and the import hook is not.
        """
        from nixpoly.tools.caching.staleness import Check

        record, start = self.record, monotonic()
        own = {} if self._marked is None else self._marked.record.own
        is_thorough = start >= self._next_look[is_busy]
        facts = [
            fact
            for fact in list(record.facts if is_thorough else own)
            if fact not in ignored and not (is_busy and fact[0] == observations.HOOKED)
        ]
        check = Check(record, self.interpreter.settings, counts_time=False)
        if record.torn or check.changed(facts, lambda _: False):
            return True
        if is_thorough:
            rest = _REST_WHEN_BUSY if is_busy else _REST_WHEN_IDLE
            self._next_look[is_busy] = monotonic() + rest * (monotonic() - start)
        return False

    def refresh(self, facts: list[Fact] | None = None) -> bool:
        """Take in all changes, and say whether there were any. No evaluation may be under way.

        An incremental evaluator can be told to look only at some of its record's `facts`.
        """
        while True:  # Another thread may refresh while this one waits for its turn.
            interpreter = self.interpreter
            outcome = interpreter.turn.hold(partial(self._refresh, interpreter, facts))
            if outcome is not None:
                return outcome

    def _refresh(self, old: Interpreter, facts: list[Fact] | None) -> bool | None:
        from nixpoly.tools.caching.staleness import has_changed

        if old is not self.interpreter:
            return None
        if old.alarm is not None:
            raise NixError("an evaluator cannot be refreshed from one of its own callbacks")
        marked, changes = self._marked, None
        if marked is None:
            if not self.run_unlimited(old, lambda: has_changed(self.record, old.settings)):
                return False
        elif (changes := self.run_unlimited(old, partial(marked.find_changes, facts))) == []:
            return False
        if marked is not None:
            note_that_all_lives_on()
        old.generation += 1
        old.is_replaced = True
        try:
            if marked is not None:
                self._take_in(marked, changes)
        finally:  # Whatever has gone wrong on the way, it is right to start afresh.
            if self.interpreter.is_replaced:
                self._start_afresh()
        return True

    def _take_in(self, marked: MarkedEvaluation, changes: list[Fact] | None) -> None:
        """While a file is broken, another interpreter answers, and all that was known waits.

        So a syntax error costs no more than the edit that is being typed.
        """
        aside, self._aside = self._aside, None
        if aside is not None:
            missed = self.run_unlimited(aside.interpreter, aside.find_changes)
            if self._go_on_after(aside, missed):
                return
            if aside.broken in marked.sources_read:
                self._aside = aside
        if not self._go_on_after(marked, changes) and marked.broken and self._aside is None:
            self._aside = marked

    def _go_on_after(self, marked: MarkedEvaluation, changes: list[Fact] | None) -> bool:
        marked.broken = None
        if changes is None:
            return False
        if not self.run_unlimited(marked.interpreter, lambda: marked.take_in(changes)):
            return False
        self._go_on_with(marked)
        return True

    def run_unlimited(self, interpreter: Interpreter, action: Callable[[], Result]) -> Result:
        with interpreter.adjusted(time_limit=None, memory_limit=None):
            return self._run(interpreter, action)  # type: ignore[no-any-return]
