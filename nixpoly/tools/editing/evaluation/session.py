"""A worker's end: it hands each task to the worker's `World`, and says when to make a new worker.

Edits leave garbage in cycles. To search a gigabyte for it would hold up all answers for seconds,
and give little memory back. So a worker leaves once it is much larger than its systems need.
"""

from __future__ import annotations

import os
from functools import partial

from nixpoly.compiler.loading.loader import save_code
from nixpoly.runtime.errors import CancelledError, MemoryLimitError, is_hard_limit
from nixpoly.runtime.positions import Source
from nixpoly.system.platform.machine import memory_in_use
from nixpoly.system.process.own_process import collect_young
from nixpoly.tools.editing.evaluation import answers, checks, messages
from nixpoly.tools.editing.evaluation.completions import completions
from nixpoly.tools.editing.evaluation.finding_systems import NotSearchedError, Systems
from nixpoly.tools.editing.evaluation.hints import version_hints
from nixpoly.tools.editing.evaluation.messages import Answer, EditorJob, EditorTask
from nixpoly.tools.editing.evaluation.obstacles import fetch_inputs
from nixpoly.tools.editing.evaluation.option_uses import option_references
from nixpoly.tools.editing.evaluation.world import World
from nixpoly.tools.editing.text.cursor import Cursor
from nixpoly.tools.editing.text.document import Document
from nixpoly.tools.evaluating.failures import blame
from nixpoly.workers.protocol import Service

_MOST_GROWTH = 1.35
_HARMLESS_GROWTH = 32 << 20
_LARGE = 300 << 20
_OF_WHOLE_SYSTEMS = (messages.HOSTS, messages.CHECK, messages.REFERENCES)


class Session(Service):
    def __init__(self, job: EditorJob) -> None:
        self._workspace = job.workspace
        self._world = World(job.workspace)
        self._systems = Systems(self._world)
        self._needed = memory_in_use()  # So much would a new worker take for the same work.
        self._is_used = False

    def interrupt(self) -> None:
        self._world.interrupt()

    def tidy_up(self) -> None:
        if not self.is_cancelled:  # Otherwise another task is waiting.
            collect_young()

    def rest(self) -> None:
        save_code()

    def reply(self, task: EditorTask) -> Answer:
        size, answer = memory_in_use(), Answer()
        self._world.is_exploring, self._systems.advice = False, ""
        try:
            if self._world.catch_up(task, lambda: self.is_cancelled) and size > _LARGE:
                answer.is_last = answer.is_unfinished = True  # All that it holds is garbage.
            else:
                answer.found = self._carry_out(task)
                answer.advice = self._systems.advice
        except CancelledError:
            answer.is_unfinished = True
        except Exception as stray:
            error = blame(stray, bool(os.environ.get("NIXPOLY_TRACEBACK")))
            answer.error, answer.is_limit = error._text, is_hard_limit(error)
            answer.is_last = isinstance(error, MemoryLimitError)
            answer.is_unfinished = answer.is_crowded = answer.is_last and self._is_used
        self._is_used = True
        if self._world.is_exploring or not self._world.has_been_edited:
            self._needed += max(memory_in_use() - size, 0)
        most = max(self._needed * _MOST_GROWTH, self._needed + _HARMLESS_GROWTH)
        answer.is_worn = not answer.is_last and memory_in_use() > most
        answer.is_last |= answer.is_worn or memory_in_use() > self._workspace.memory_limit
        return answer

    def _carry_out(self, task: EditorTask) -> object:
        if task.kind == messages.FETCH:
            fetch_inputs(self._workspace, task.file)
            return None
        long = self._workspace.time_limit * messages.SYSTEM_TIME_FACTOR
        limit = long if task.kind in _OF_WHOLE_SYSTEMS else self._workspace.time_limit
        run = partial(self._world.run, is_cancelled=lambda: self.is_cancelled)
        self._systems.forget_searches()
        while True:
            try:
                return run(partial(self._answer, task), limit)
            except NotSearchedError as wanted:
                file = wanted.file
            passed_over = task.passed_over if file == task.file else set()
            run(partial(self._systems.search, file, passed_over), long)

    def _answer(self, task: EditorTask) -> object:
        systems, settings = self._systems, self._world.interpreter.settings
        if task.kind == messages.HOSTS:
            return checks.hosts_to_check(systems, task.files)
        if task.host is not None:
            return checks.report_on(systems, task.host, task.files, task.is_thorough)
        source = Source(task.text, task.file, task.file.rpartition("/")[0] or "/")
        if task.kind == messages.COMPLETION:
            return completions(systems, Cursor(source, task.span[0], settings))
        document = Document(source, settings)
        if task.kind == messages.HINTS:
            return version_hints(systems, document, task.span)
        if (name := document.name_at(task.span[0])) is None:
            return None
        if task.kind == messages.REFERENCES:
            return option_references(systems, document, name, task.is_thorough)
        answer = answers.hover if task.kind == messages.HOVER else answers.definitions
        return answer(systems, document, name)
