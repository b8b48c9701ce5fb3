"""Walks a set's attributes on an executor, and passes on each reply as soon as it arrives."""

from __future__ import annotations

from queue import Empty, SimpleQueue

from nixpoly.formats.json.lines import json_line
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError, StackOverflowError
from nixpoly.runtime.text import from_host, to_readable
from nixpoly.tools.each.executors import cluster_executor, evaluate_attribute, local_executor
from nixpoly.tools.each.messages import AttrJob, AttrReply, failed, identity

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from concurrent.futures import Future

    from nixpoly.tools.each.messages import AttrPath

_LONGEST_WAIT = 0.2
_DEEPEST = 100  # A lazy set can nest without end.


def evaluate_each(
    job: AttrJob,
    on_reply: Callable[[AttrReply], None],
    *,
    workers: int = 1,
    scheduler: str | None = None,
    on_wait: Callable[[int, AttrPath], None] = lambda remaining, oldest: None,
) -> None:
    """Evaluate a job, from outside any evaluator. It raises only if the set itself fails.

    The workers run on this machine, or on the Dask cluster whose `scheduler` has that address.
    Before each short wait, `on_wait` gets the number of attributes that are left, and the one that
    has been running for longest. It may raise to end the job.
    """
    if scheduler is None:
        executors = local_executor(job, workers)
    else:
        executors = cluster_executor(job, workers, scheduler)
    with executors as (executor, width):
        agenda = _Agenda(width)
        idle = list(reversed(range(width)))
        running: dict[Future[AttrReply], tuple[int, AttrPath]] = {}
        finished: SimpleQueue[Future[AttrReply]] = SimpleQueue()
        while agenda.size or running:
            while agenda.size and idle:
                lane = idle.pop()
                path = agenda.take(lane)
                future = executor.submit(evaluate_attribute, job, path, lane)
                running[future] = (lane, path)
                future.add_done_callback(finished.put)
            on_wait(agenda.size + len(running), next(iter(running.values()))[1])
            try:
                future = finished.get(timeout=_LONGEST_WAIT)
            except Empty:
                continue
            lane, path = running.pop(future)
            idle.append(lane)
            reply = _outcome(job, path, future)
            reply.path = path
            if reply.error and path:
                error = to_readable(filter_escapes(reply.error, False))
                reply.line = json_line({**identity(path), "error": error})
            on_reply(reply)
            if reply.exception and not path:
                raise reply.exception
            agenda.add(lane, [(*path, name) for name in reply.names])


class _Agenda:
    """The paths that are still to do. A lane runs one task at a time, and has a stack of paths.

    Neighbouring attributes share the most work, and a worker can reuse only what it has evaluated
    itself. So a lane goes through its own paths in order, and then takes the far half of the
    fullest other lane.
    """

    def __init__(self, width: int) -> None:
        self.lanes: list[list[AttrPath]] = [[] for _ in range(width)]
        self.size = 0
        self.add(0, [()])

    def add(self, lane: int, paths: list[AttrPath]) -> None:
        self.lanes[lane] += reversed(paths)
        self.size += len(paths)

    def take(self, lane: int) -> AttrPath:
        if not self.lanes[lane]:
            fullest = max(self.lanes, key=len)
            half = (len(fullest) + 1) // 2
            self.lanes[lane] = fullest[:half]
            del fullest[:half]
        self.size -= 1
        return self.lanes[lane].pop()


def _outcome(job: AttrJob, path: AttrPath, future: Future[AttrReply]) -> AttrReply:
    try:
        reply = future.result()
    except Exception as error:  # A cluster lost the task, or could not run it.
        text = from_host(f"the worker failed: {type(error).__name__}: {error}")
        return failed(job, path, NixError(text))
    if reply.names and len(path) >= _DEEPEST:
        text = f"'recurseForDerivations' leads more than {_DEEPEST} sets deep"
        return failed(job, path, StackOverflowError(text))
    return reply
