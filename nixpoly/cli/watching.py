"""`--watch`: runs a command again whenever something that it observed has changed.

Standard input is read only once, and the files that the command writes do not count as changes. A
folder that `--write-output` has written is replaced, unless the user has changed it since. The
warnings that still hold are shown again after each answer, except that of an unwritten lock file.
"""

from __future__ import annotations

import os
import sys
import time
from contextlib import suppress

from nixpoly.cli.configuration import configure, is_lazy
from nixpoly.cli.diagnostics import report_failure, report_step
from nixpoly.cli.inputs import live_evaluator
from nixpoly.cli.options import Options, UsageError, Watching
from nixpoly.cli.restarting import rehearsal, restart, resume
from nixpoly.cli.streams import working_folder, write_message
from nixpoly.files.policy import absolute, disk_link, follow_links
from nixpoly.runtime.errors import CancelledError, NixError, is_hard_limit
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import CONTENT, MODIFIED, Record
from nixpoly.system.platform.native import path_to_native
from nixpoly.system.process.console import is_terminal
from nixpoly.tools.caching.staleness import Check
from nixpoly.tools.watching.loop import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.settings import Settings


def run_watched(
    options: Options, command: Callable[[Options, Settings], None], owns_process: bool
) -> None:
    """Go on after any error in Nix code, until the user interrupts or the output is closed."""
    _Watched(options, command).run_for_ever(owns_process)


class _Watched:
    def __init__(self, options: Options, command: Callable[[Options, Settings], None]) -> None:
        self._options = options
        self._command = command
        self._settings = configure(options)
        self._live = live_evaluator(options, self._settings, _can_keep_values(options))
        self._running: list[Interpreter] = []
        names = (options.output, options.output_tree, options.junit, options.coverage)
        written = [follow_links(absolute(it), disk_link) for it in (*names, options.profile) if it]
        self._places = [*written, *[path.rpartition("/")[0] or "/" for path in written]]
        self._folder = working_folder()
        self._before_failure: list[object] | None = None
        self._last_seen: Record | None = None  # By the process that this one has replaced.
        self._ignored = {(MODIFIED, it) for it in self._places} | {(CONTENT, it) for it in written}
        self._watch = Watch(self._live, self._cancel, self._ignored)
        self._kept = options.watching = Watching()
        self._kept.is_overtaken = lambda: self._watch.is_overtaken

    def run_for_ever(self, owns_process: bool) -> None:
        options, live = self._options, self._live
        self._last_seen = resume(options, live) if owns_process else None
        for was_shown in self._watch.answers(self._run_or_rehearse, self._has_room_changed):
            if was_shown:
                self._report_time()
            live.tidy((lambda: restart(options, live)) if owns_process else None)

    def _report_time(self) -> None:
        report_step(f"Evaluated in {time.monotonic() - self._watch.start:.2f} s.", self._options)
        if is_terminal(sys.stderr) and self._options.error_format == "text":
            write_message("Waiting for changes; press Ctrl-C to stop.\n\n")

    def _run_or_rehearse(self) -> bool:
        """Return whether the user has been given an answer."""
        last_seen, self._last_seen = self._last_seen, None
        if last_seen is not None:
            with rehearsal(self._options):
                self._run()
            check = Check(last_seen, self._settings, counts_time=False)
            facts = [fact for fact in last_seen.facts if fact not in self._ignored]
            if not last_seen.torn and not check.changed(facts, lambda _: False):
                return False
            self._live.refresh()
        self._run()
        return True

    def _run(self) -> None:
        options, live, room = self._options, self._live, self._room()
        with suppress(OSError):  # The folder may have been replaced by another of its name.
            os.chdir(path_to_native(self._folder))
        self._running, self._before_failure = [live.interpreter], None
        options.hooks = Hooks(record=live.record, on_start=self._running.append)
        try:
            live.answer(self._run_in)
            live.repeat_warnings()
        except (BrokenPipeError, UsageError):
            raise
        except Exception as error:
            if self._watch.is_overtaken:
                raise CancelledError("evaluation was cancelled") from None
            live.repeat_warnings()
            report_failure(error, options)
            self._before_failure = room

    def _run_in(self, interpreter: Interpreter) -> None:
        self._kept.interpreter = None if interpreter.marks is None else interpreter
        try:
            self._command(self._options, self._settings)
        except NixError as error:
            # Only a new evaluator can explain an option of a system that fails as a whole.
            is_final = self._kept.interpreter is None or is_hard_limit(error)
            if is_final or self._options.command != "why":
                raise
            self._kept.interpreter = None
            self._command(self._options, self._settings)

    def _cancel(self) -> None:
        for interpreter in (self._live.interpreter, *self._running):
            interpreter.cancel()

    def _room(self) -> list[object]:
        """Describe the places at which a run can fail before it has read anything."""
        paths = [path_to_native(path) for path in (self._folder, *self._places)]
        return [(os.path.exists(it), os.path.isdir(it), os.access(it, os.W_OK)) for it in paths]

    def _has_room_changed(self) -> bool:
        return self._before_failure not in (None, self._room())


def _can_keep_values(options: Options) -> bool:
    """The other commands evaluate elsewhere, or report on the evaluation as well as its value."""
    is_measured = options.coverage is not None or options.profile is not None
    is_partly_shown = is_lazy(options) and options.command == "evaluate"
    is_other = options.command in ("each", "diff", "sbom", "show-file")
    return not (is_measured or is_partly_shown or is_other)
