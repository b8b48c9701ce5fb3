"""Keeps a worker's evaluator for as long as it can serve, and hands it the tasks."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from functools import partial

from nixpoly.compiler.loading.loader import save_code
from nixpoly.runtime.errors import CancelledError, MemoryLimitError, TimeLimitError
from nixpoly.runtime.positions import Source
from nixpoly.system.process.own_process import collect_young
from nixpoly.tools.editing.evaluation import answers
from nixpoly.tools.editing.evaluation.checks import check_module
from nixpoly.tools.editing.evaluation.finding_systems import NotSearchedError, search_system
from nixpoly.tools.editing.evaluation.messages import (
    CHECK,
    COMPLETION,
    HOVER,
    SYSTEM_TIME_FACTOR,
    EditorJob,
    EditorTask,
)
from nixpoly.tools.editing.evaluation.world import World
from nixpoly.tools.editing.text.cursor import Cursor
from nixpoly.tools.editing.text.document import Document
from nixpoly.tools.evaluating.failures import blame
from nixpoly.workers.protocol import Reply, Service

# Only a line that matches this is likely to change which options there are.
_DECLARING = re.compile(r"^.*(?:mk\w*Option|\btypes\b|import|\./|\boptions\b).*$", re.MULTILINE)
_QUICK_SECONDS = 0.5  # A system that opens faster is opened afresh after any edit.


class Session(Service):
    def __init__(self, job: EditorJob) -> None:
        self._workspace = job.workspace
        self._world: World | None = None
        self._is_searching = False

    def interrupt(self) -> None:
        """A search for a system goes on, since the next task needs it."""
        if self._world is not None and not self._is_searching:
            self._world.interpreter.cancel()

    def tidy_up(self) -> None:
        save_code()
        collect_young()

    def reply(self, task: EditorTask) -> Reply:
        try:
            return Reply(self._carry_out(task))
        except CancelledError:
            return Reply()
        except Exception as stray:
            error = blame(stray, bool(os.environ.get("NIXPOLY_TRACEBACK")))
            return Reply(error=error._text, is_last=isinstance(error, MemoryLimitError))

    def _carry_out(self, task: EditorTask) -> object:
        if self._world is None or not self._serves(self._world, task):
            self._world = None  # Its memory is free before the next one grows.
            self._world = World(self._workspace, task.buffers, task.file)
        world, limit = self._world, self._workspace.time_limit
        if task.kind == CHECK:
            limit *= SYSTEM_TIME_FACTOR
        while True:
            if self.is_cancelled:
                raise CancelledError("evaluation was cancelled")
            try:
                return world.run(partial(self._answer, world, task), limit)
            except NotSearchedError as wanted:
                self._search(world, wanted.file)

    def _search(self, world: World, file: str) -> None:
        world.systems[file] = None  # If it runs into a limit, that is not to happen again.
        self._is_searching = True
        try:
            limit = self._workspace.time_limit * SYSTEM_TIME_FACTOR
            world.systems[file] = world.run(lambda: search_system(world, file), limit)
        except TimeLimitError:
            world.slowest_opening = 0  # Any edit may mend it.
            raise
        finally:
            self._is_searching = False

    def _serves(self, world: World, task: EditorTask) -> bool:
        """Completion may use a slow system as it was before an edit that declares nothing."""
        if not world.may_read(task.file) or world.has_changed_on_disk():
            return False
        is_lenient = task.kind == COMPLETION and world.slowest_opening > _QUICK_SECONDS
        return all(
            is_lenient and _DECLARING.findall(old) == _DECLARING.findall(new)
            for old, new in world.catch_up(task.buffers)
        )

    def _answer(self, world: World, task: EditorTask) -> object:
        source = Source(task.text, task.file, task.file.rpartition("/")[0] or "/")
        settings = world.interpreter.settings
        if task.kind == COMPLETION:
            return answers.completions(world, Cursor(source, task.offset, settings))
        document = Document(source, settings)
        if task.kind == CHECK:
            return check_module(world, document)
        name = document.name_at(task.offset)
        answer: Callable[..., object] = answers.hover if task.kind == HOVER else answers.targets
        return name and answer(world, document, name)
