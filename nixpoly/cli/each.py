"""`--each`: prints a line of JSON for each attribute, and shows the progress on a terminal."""

from __future__ import annotations

from contextlib import nullcontext

from nixpoly.cli.diagnostics import report_entry
from nixpoly.cli.inputs import Inputs
from nixpoly.cli.options import Options, UsageError
from nixpoly.cli.streams import write_output
from nixpoly.files.user_files import replacing
from nixpoly.runtime.errors import CancelledError
from nixpoly.system.process.status_line import StatusLine
from nixpoly.tools.each.driver import evaluate_each
from nixpoly.tools.each.messages import AttrJob, AttrReply, attr_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.runtime.settings import Settings
    from nixpoly.tools.each.messages import AttrPath


def run_each(options: Options, settings: Settings) -> None:
    if len(options.operands) > 1 or len(options.attributes) > 1:
        raise UsageError("'--each' takes one file or expression, and at most one '-A'")
    inputs = Inputs(options)
    job = AttrJob(inputs.roots[0], inputs.query, inputs.folder, settings)
    job.force_recurse, job.worker_memory = options.force_recurse, options.worker_memory
    job.with_meta, job.with_input_derivations = options.meta, options.input_derivations
    job.keeps_record = options.hooks.record is not None
    job.show_trace, job.with_traceback = options.show_trace, options.wants_traceback()
    with (
        nullcontext(write_output) if options.output is None else replacing(options.output) as write
    ):
        printer = _Printer(options, write)
        try:
            evaluate_each(
                job,
                printer.print_reply,
                workers=options.jobs,
                scheduler=options.scheduler,
                on_wait=printer.show_progress,
            )
        finally:
            printer.status.clear()


class _Printer:
    def __init__(self, options: Options, write: Callable[[str], None]) -> None:
        self._options = options
        self._write = write
        self._done = self._failures = 0
        self.status = StatusLine()

    def print_reply(self, reply: AttrReply) -> None:
        self.status.clear()
        for entry in reply.log:
            report_entry(entry, self._options)
        if self._options.hooks.record is not None:
            for record in reply.observed:
                self._options.hooks.record.absorb(record)
        if self._options.collector is not None:
            self._options.collector.add(reply.counts)
        if reply.line:
            self._write(reply.line)
            self._done += 1
            self._failures += bool(reply.error)

    def show_progress(self, remaining: int, oldest: AttrPath) -> None:
        if self._options.watching is not None and self._options.watching.is_overtaken():
            raise CancelledError("evaluation was cancelled")
        failures = f", {self._failures} failed" if self._failures else ""
        counts = f"[{self._done}/{self._done + remaining}{failures}]"
        self.status.show(f"{counts} {attr_name(oldest)}" if oldest else "loading")
