"""Walks a set's attributes on an executor, and streams a line for each as it is done."""

from __future__ import annotations

from queue import SimpleQueue

from nixpoly.cli.diagnostics import RemoteError, json_line, report_entry
from nixpoly.cli.inputs import Inputs
from nixpoly.cli.options import Options, UsageError
from nixpoly.cli.streams import write_output
from nixpoly.files.user_files import replacing
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError, StackOverflowError
from nixpoly.runtime.text import from_host, to_readable
from nixpoly.system.status_line import StatusLine
from nixpoly.tools.coverage.collector import Collector
from nixpoly.tools.jobs.executors import cluster_executor, local_executor
from nixpoly.tools.jobs.jobs import Job, Reply, attr_name, failed, identity
from nixpoly.tools.jobs.pool import evaluate_attribute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from concurrent.futures import Executor, Future

    from nixpoly.runtime.settings import Settings
    from nixpoly.tools.jobs.jobs import AttrPath

_DEEPEST = 100  # Sets can be made without end.


def run_each(options: Options, settings: Settings) -> None:
    if len(options.operands) > 1 or len(options.attributes) > 1:
        raise UsageError("'--each' takes one file or expression, and at most one '-A'")
    job = Job(Inputs(options), settings)
    address = options.scheduler
    executors = local_executor(job) if address is None else cluster_executor(job, address)
    with executors as (executor, width):
        if options.output is None:
            _walk(job, executor, width, write_output)
        else:
            with replacing(options.output) as write:
                _walk(job, executor, width, write)


def _walk(job: Job, executor: Executor, width: int, write: Callable[[str], None]) -> None:
    agenda = _Agenda(width)
    idle = list(reversed(range(width)))
    running: dict[Future[Reply], tuple[int, AttrPath]] = {}
    finished: SimpleQueue[Future[Reply]] = SimpleQueue()
    progress = _Progress()
    try:
        while agenda.size or running:
            while agenda.size and idle:
                lane = idle.pop()
                path = agenda.take(lane)
                future = executor.submit(evaluate_attribute, job, path, lane)
                running[future] = (lane, path)
                future.add_done_callback(finished.put)
            progress.update(agenda.size + len(running), next(iter(running.values()))[1])
            future = finished.get()
            lane, path = running.pop(future)
            idle.append(lane)
            reply = _outcome(job, path, future)
            progress.clear()
            _print_reply(job, path, reply, write)
            progress.count(reply)
            agenda.add(lane, [(*path, name) for name in reply.names])
    finally:
        progress.clear()


class _Agenda:
    """The paths still to do, as a stack for each lane, which runs one task at a time.

    Neighbouring attributes share the most, and what a worker has evaluated only it can use. So a
    lane goes through its own paths in order, and then takes the far half of another's.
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


def _print_reply(job: Job, path: AttrPath, reply: Reply, write: Callable[[str], None]) -> None:
    for entry in reply.log:
        report_entry(entry, job.inputs.options)
    for tool in job.inputs.options.tools:
        if isinstance(tool, Collector):
            tool.add(reply.counts)
    if reply.error and not path:
        raise RemoteError(reply.error)
    if reply.error:
        error = to_readable(filter_escapes(reply.error, False))
        write(json_line({**identity(path), "error": error}))
    elif reply.line:
        write(reply.line)


def _outcome(job: Job, path: AttrPath, future: Future[Reply]) -> Reply:
    try:
        reply = future.result()
    except Exception as error:  # A cluster lost the task, or could not run it.
        text = from_host(f"the worker failed: {type(error).__name__}: {error}")
        return failed(job, path, NixError(text))
    if reply.names and len(path) >= _DEEPEST:
        text = f"'recurseForDerivations' leads more than {_DEEPEST} sets deep"
        return failed(job, path, StackOverflowError(text))
    return reply


class _Progress(StatusLine):
    done = failures = 0

    def count(self, reply: Reply) -> None:
        self.done += bool(reply.line or reply.error)
        self.failures += bool(reply.error)

    def update(self, remaining: int, oldest: AttrPath) -> None:
        failures = f", {self.failures} failed" if self.failures else ""
        counts = f"[{self.done}/{self.done + remaining}{failures}]"
        self.show(f"{counts} {attr_name(oldest)}" if oldest else "loading")
