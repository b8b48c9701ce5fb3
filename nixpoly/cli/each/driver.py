"""Walks a set's attributes on an executor, and streams a line for each as it is done."""

from __future__ import annotations

import os
import sys
from queue import SimpleQueue

from nixpoly.cli.diagnostics import RemoteError, json_line, json_text, report_entry
from nixpoly.cli.each.executors import cluster_executor, local_executor
from nixpoly.cli.each.jobs import Job, Reply, attr_name, failed
from nixpoly.cli.each.pool import evaluate_attribute
from nixpoly.cli.files import replacing
from nixpoly.cli.inputs import Inputs
from nixpoly.cli.options import Options, UsageError
from nixpoly.cli.streams import is_terminal, write_message, write_output
from nixpoly.runtime.errors import NixError, StackOverflowError
from nixpoly.runtime.text import from_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from concurrent.futures import Executor, Future

    from nixpoly.cli.each.jobs import AttrPath
    from nixpoly.runtime.settings import Settings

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
    waiting: list[AttrPath] = [()]  # The next one last, so that one job goes in sorted order.
    running: dict[Future[Reply], AttrPath] = {}
    finished: SimpleQueue[Future[Reply]] = SimpleQueue()
    progress = _Progress()
    try:
        while waiting or running:
            while waiting and len(running) < width:
                path = waiting.pop()
                future = executor.submit(evaluate_attribute, job, path)
                running[future] = path
                future.add_done_callback(finished.put)
            progress.show(len(waiting) + len(running), next(iter(running.values())))
            future = finished.get()
            path = running.pop(future)
            reply = _outcome(job, path, future)
            progress.clear()
            for entry in reply.log:
                report_entry(entry, job.inputs.options)
            if reply.error and not path:
                raise RemoteError(reply.error)
            if reply.error:
                fields = {"attr": json_text(attr_name(path)), "error": json_text(reply.error)}
                write(json_line(fields))
            elif reply.line:
                write(reply.line)
            progress.count(reply)
            waiting += [(*path, name) for name in reversed(reply.names)]
    finally:
        progress.clear()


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


class _Progress:
    """One line at the foot of a terminal, which makes way for everything else."""

    def __init__(self) -> None:
        self.enabled = is_terminal(sys.stderr) and os.environ.get("TERM", "dumb") != "dumb"
        self.done = self.failures = 0

    def count(self, reply: Reply) -> None:
        self.done += bool(reply.line or reply.error)
        self.failures += bool(reply.error)

    def show(self, remaining: int, oldest: AttrPath) -> None:
        if self.enabled:
            failures = f", {self.failures} failed" if self.failures else ""
            name = "".join([c if " " <= c <= "~" else "?" for c in attr_name(oldest)])
            line = (
                f"[{self.done}/{self.done + remaining}{failures}] {name}" if oldest else "loading"
            )
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            write_message(f"\r{line[: columns - 1]}\x1b[K")

    def clear(self) -> None:
        if self.enabled:
            write_message("\r\x1b[K")
