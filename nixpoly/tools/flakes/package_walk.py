"""Goes through all the packages of a set in order, with bounded memory.

An evaluator never forgets a package that it has evaluated, and nixpkgs has over a hundred thousand.
So a large set goes to workers, each of which is replaced when it has grown too large.
"""

from __future__ import annotations

import os

from nixpoly.files.disk import current_folder
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.values import Lazy
from nixpoly.system import IS_CPYTHON, IS_PYODIDE
from nixpoly.tools.each.driver import evaluate_each
from nixpoly.tools.each.messages import AttrJob, AttrReply
from nixpoly.tools.each.worker import Evaluation
from nixpoly.tools.evaluating.inputs import Input, Query
from nixpoly.tools.flakes.attributes import members
from nixpoly.tools.flakes.packages import Package, examine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.tools.each.messages import AttrPath

LARGE_SET = 2_000
_MOST_WORKERS = 3
_MEMORY_OF_ALL_WORKERS = 4 << 30


class PackageWalk:
    """`root` is the input in whose value the paths start, for workers to evaluate for themselves.

    `on_step` is told the attribute that is being evaluated, and `on_package` gets each package.
    """

    def __init__(
        self, root: Input, on_step: Callable[[str], None], on_package: Callable[[Package], None]
    ) -> None:
        self._root = root
        self._on_step = on_step
        self._on_package = on_package

    def visit(self, lazy: Lazy, path: list[str], is_first: bool = True) -> None:
        self._on_step(".".join(path))
        found = examine(lazy, path, is_first)
        if isinstance(found, Package):
            self._on_package(found)
        elif len(found) >= LARGE_SET and _may_use_workers():
            self._delegate(path)
        else:
            for name in sorted(found):
                self.visit(found[name], [*path, name], is_first=False)

    def _delegate(self, path: list[str]) -> None:
        state = current_state()
        workers = min(os.cpu_count() or 1, _MOST_WORKERS)
        early: dict[AttrPath, AttrReply] = {}
        expected: list[AttrPath] = [()]  # The next is the last.

        def take(reply: AttrReply) -> None:
            if state.hooks.record is not None:
                for record in reply.observed:
                    state.hooks.record.absorb(record)
            reply.observed = ()  # They are large, and the reply may have long to wait.
            early[reply.path] = reply
            while expected and expected[-1] in early:
                reply = early.pop(expected.pop())
                expected.extend([(*reply.path, name) for name in reversed(reply.names)])
                self._pass_on(reply)

        def wait(remaining: int, oldest: AttrPath) -> None:
            if alarms:
                poll()
            self._on_step(".".join([*path, *oldest]))

        job = _PackageJob(self._root, Query((), {}, None), current_folder(), state.settings)
        job.path, job.keeps_record = path, state.hooks.record is not None
        job.worker_memory = _MEMORY_OF_ALL_WORKERS // max(workers, 2)
        evaluate_each(job, take, workers=workers, on_wait=wait)

    def _pass_on(self, reply: AttrReply) -> None:
        state = current_state()
        for entry in reply.log:
            state.log(entry)
        if reply.exception is not None:
            raise reply.exception
        if reply.found is not None:
            self._on_package(reply.found)


def _may_use_workers() -> bool:
    """Each would start a JVM, and neither coverage nor a debugger would see into them."""
    settings = current_state().settings
    return IS_CPYTHON and not (IS_PYODIDE or settings.coverage or settings.debugging)


class _PackageEvaluation(Evaluation):
    job: _PackageJob

    def describe(self, path: AttrPath) -> AttrReply:
        reply = AttrReply()
        if not path:
            self._root = self.job.root.value(self.interpreter)
        whole = [*self.job.path, *path]
        lazy: Lazy = self._root
        for length, name in enumerate(whole):
            lazy = members(lazy, whole[:length])[name]
        found = examine(lazy, whole, is_first=not path)
        if isinstance(found, Package):
            reply.found = found
        else:
            reply.names = tuple(sorted(found))
        if not path:
            self.log.clear()  # The walk itself has shown all that loading the set has to say.
        return reply


class _PackageJob(AttrJob):
    service = f"{__name__}.{_PackageEvaluation.__name__}"
    sends_errors = True
    path: list[str]  # It leads from the root to the set.
