"""What every subcommand that evaluates works with: its options, its evaluator and its output."""

from __future__ import annotations

import sys

from nixpoly.cli.diagnostics import report_step
from nixpoly.cli.inputs import keep_printed, make_interpreter, make_question
from nixpoly.cli.streams import allows_colour, write_output, write_raw
from nixpoly.runtime.diagnostics.report import filter_escapes, paint
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.text import from_host
from nixpoly.system.process.console import is_terminal
from nixpoly.system.process.status_line import Progress

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.settings import Settings

_BRANCH, _LAST, _TRUNK = from_host("├───"), from_host("└───"), from_host("│   ")


class Invocation:
    def __init__(self, options: NixOptions, interpreter: Interpreter) -> None:
        self.options = options
        self.interpreter = interpreter
        self.progress = Progress("")
        self.printed: list[str] = []  # The store paths in this are kept for later commands.
        self._write_raw: Callable[[str], None] = write_raw
        self._write: Callable[[str], None] = write_output

    def run(self, action: Callable[[], None]) -> None:
        """Call `action` in the evaluator. The line of progress gives way to traces and warnings."""
        with self.progress, self.interpreter.hooked(Hooks(on_log=lambda _: self.progress.clear())):
            self.interpreter.run(action)

    def extend_registry(self) -> None:
        """Carry out `--override-flake` and `--inputs-from`, which hold for the whole command."""
        if self.options.registry or self.options.inputs_from:
            from nixpoly.tools.flakes.locks import extend_registry

            extend_registry(self.options.registry, self.options.inputs_from)

    def repeat_or(self, evaluate: Callable[[], None]) -> None:
        """Print what the evaluation cache has for this command line, or else call `evaluate`."""
        question = make_question(
            self.options, self.interpreter, (self._is_pretty(), allows_colour())
        )
        if question is None:
            evaluate()
            return
        self._write = question.recording("output", write_output)
        self._write_raw = question.recording("raw output", write_raw)
        question.answer_by_writing(evaluate)

    def print(self, text: str) -> None:
        self.progress.clear()
        self.printed.append(text)
        self._write(text + "\n")

    def write_raw(self, text: str) -> None:
        self.printed.append(text)
        self._write_raw(text)

    def print_styled(self, text: str) -> None:
        """Nix keeps its colours even in a pipe. A flake's own text may hold no other escapes."""
        self.print(filter_escapes(text, allows_colour()))

    def print_json(self, compact: str) -> None:
        from nixpoly.formats.json.lines import indented

        self.print(indented(compact) if self._is_pretty() else compact)

    def _is_pretty(self) -> bool:
        return is_terminal(sys.stdout) if self.options.pretty is None else self.options.pretty

    def say(self, text: str) -> None:
        """Tell the user something on standard error."""
        if not self.options.quiet:
            self.progress.clear()
            report_step(text, self.options)

    def log(self, text: str) -> None:
        """Report a step. A terminal shows it only until the next, and elsewhere it gets a line."""
        (self.doing if is_terminal(sys.stderr) else self.say)(text)

    def doing(self, text: str) -> None:
        """Show progress, only on a terminal."""
        if not self.options.quiet:
            self.progress.label = text
            self.progress.update()


def invoke(
    options: NixOptions,
    settings: Settings,
    action: Callable[[Invocation], object],
    *,
    only_prints: bool = False,
) -> None:
    """Run `action` in a new evaluator. If it `only_prints`, the evaluation cache may stand in."""
    call = Invocation(options, make_interpreter(options, settings))

    def act() -> None:
        call.extend_registry()
        action(call)
        keep_printed(options, call.interpreter, call.printed)

    call.run(lambda: call.repeat_or(act) if only_prints else act())


def bold(text: str) -> str:
    return paint(text, "1", True)


def branch(are_last: list[bool]) -> str:
    """Return what stands before a node's name.

    `are_last` tells, for each node from the top down to this one, whether it is the last of its
    group.
    """
    *above, is_last = are_last
    return "".join(["    " if each else _TRUNK for each in above]) + (_LAST if is_last else _BRANCH)
