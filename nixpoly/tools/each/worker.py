"""What a worker does for `--each`: it evaluates the attribute paths that it is sent.

The first path is always the empty one, which loads the set.
"""

from __future__ import annotations

import os
import time

from nixpoly.compiler.loading.loader import save_code
from nixpoly.formats.json.lines import json_line
from nixpoly.formats.json.writer import to_json
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import EvalError, NixTypeError, system_error
from nixpoly.runtime.evaluation import boundary
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.operations.checks import force_attrs, force_bool, required
from nixpoly.runtime.text import to_readable
from nixpoly.runtime.values import AttrSet, Value, force, is_derivation, make_set
from nixpoly.system.platform.machine import memory_in_use
from nixpoly.system.platform.native import path_to_native
from nixpoly.tools.each.fields import as_data, job_fields
from nixpoly.tools.each.messages import AttrJob, AttrReply, attr_name, failed, identity
from nixpoly.tools.evaluating.derivations import wants_recursion
from nixpoly.tools.evaluating.failures import blame
from nixpoly.tools.evaluating.selection import select
from nixpoly.tools.measuring.coverage import take_counts
from nixpoly.workers.protocol import Service

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.tools.each.messages import AttrPath

_SECONDS_BETWEEN_SAVES = 10


class Evaluation(Service):
    """A worker's evaluator. A subclass may replace `describe`."""

    def __init__(self, job: AttrJob) -> None:
        self.job = job
        self.log: list[str] = []
        settings = job.settings.changed(log=self.log.append)
        precompiled = [job.precompiled] if job.precompiled else []
        self.interpreter = Interpreter(settings, Hooks(precompiled=lambda _: precompiled))
        self.arguments = make_set({})
        self.sets: dict[AttrPath, AttrSet] = {}
        self._saved = time.monotonic()

    def tidy_up(self) -> None:
        if time.monotonic() - self._saved > _SECONDS_BETWEEN_SAVES:
            save_code()
            self._saved = time.monotonic()

    def reply(self, path: AttrPath) -> AttrReply:
        job, interpreter = self.job, self.interpreter
        record = Record() if job.keeps_record else None
        limit = job.time_limit(path)
        try:
            with interpreter.adjusted(time_limit=limit), interpreter.hooked(Hooks(record=record)):
                # `Interpreter.run` would rewrite a big file's cached code after each attribute.
                reply = boundary.run(interpreter, lambda: self.describe(path))
        except Exception as error:
            reply = failed(job, path, blame(error, job.with_traceback))
        reply.log = tuple(self.log)
        self.log.clear()
        reply.counts = tuple(take_counts(self.interpreter))
        if record is not None and (record.facts or not record.is_repeatable):
            reply.observed = (record,)
        if path and memory_in_use() > job.worker_memory:
            reply.is_last = True
        return reply

    def describe(self, path: AttrPath) -> AttrReply:
        value: Any = self.find(path)
        reply = AttrReply()
        force_recurse = self.job.force_recurse
        if is_derivation(value):
            reply.line = json_line({**identity(path), **self.fields(value)})
        elif not path or (type(value) is AttrSet if force_recurse else wants_recursion(value)):
            if any(value is self.sets.get(path[:length]) for length in range(len(path))):
                raise EvalError("this set holds itself, so 'recurseForDerivations' would never end")
            self.sets[path] = value
            if force_recurse or force_bool(value.attrs.get("recurseForDerivations", True)):
                reply.names = tuple(sorted(value.attrs.keys() - {"recurseForDerivations"}))
        else:
            attr = to_readable(attr_name(path))
            reply.line = f'{{"attr":{json_line(attr)[:-1]},"value":{to_json(value)}}}\n'
        return reply

    def fields(self, derivation: AttrSet) -> dict[str, object]:
        fields, query = job_fields(derivation, self.job), self.job.query
        if query.function is not None:
            fields["extraValue"] = as_data(force_attrs(query.applied(self.interpreter, derivation)))
        return dict(sorted(fields.items()))

    def find(self, path: AttrPath) -> Value:
        if not path:
            return self.load()
        if path[:-1] not in self.sets:  # Another worker listed the parent.
            self.sets[path[:-1]] = force_attrs(self.find(path[:-1]))
        value = force(required(self.sets[path[:-1]], path[-1]))
        return value if is_derivation(value) else auto_call(value, self.arguments)

    def load(self) -> AttrSet:
        job = self.job
        try:
            os.chdir(path_to_native(job.folder))  # A cluster's workers start somewhere else.
        except OSError as error:
            raise system_error(f"a worker cannot enter '{job.folder}'", error) from None
        self.arguments = job.query.argument_set(self.interpreter)
        value = select(job.root.value(self.interpreter), job.query.paths[0], self.arguments)
        if not is_derivation(value):
            value = auto_call(value, self.arguments)
        if type(value) is not AttrSet:
            raise NixTypeError(f"'--each' needs a set, but the value is {show_type(value)}")
        return value
