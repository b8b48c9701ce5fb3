"""What every subcommand that evaluates works with: its options, its evaluator and its output."""

from __future__ import annotations

import sys

from nixpoly.cli.inputs import make_interpreter
from nixpoly.cli.streams import allows_colour, write_message, write_output
from nixpoly.fetch.progress import Progress
from nixpoly.runtime.diagnostics.report import filter_escapes, paint
from nixpoly.system.console import is_terminal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.settings import Settings


class Invocation:
    def __init__(self, options: NixOptions, interpreter: Interpreter) -> None:
        self.options = options
        self.interpreter = interpreter
        self.progress = Progress("")

    def extend_registry(self) -> None:
        """Carry out `--override-flake` and `--inputs-from`, which hold for the whole command."""
        if self.options.registry or self.options.inputs_from:
            from nixpoly.tools.flakes.locks import extend_registry

            extend_registry(self.options.registry, self.options.inputs_from)

    def print(self, text: str) -> None:
        self.progress.clear()
        write_output(text + "\n")

    def print_styled(self, text: str) -> None:
        """Nix keeps its colours even in a pipe. A flake's own text may hold no other escapes."""
        self.print(filter_escapes(text, allows_colour()))

    def print_json(self, compact: str) -> None:
        from nixpoly.formats.json.indent import indented

        pretty = is_terminal(sys.stdout) if self.options.pretty is None else self.options.pretty
        self.print(indented(compact) if pretty else compact)

    def say(self, text: str) -> None:
        """Tell the user something on standard error."""
        if not self.options.quiet:
            self.progress.clear()
            write_message(filter_escapes(text, False) + "\n")

    def log(self, text: str) -> None:
        """Report a step. A terminal shows it only until the next, and elsewhere it gets a line."""
        (self.doing if is_terminal(sys.stderr) else self.say)(text)

    def doing(self, text: str) -> None:
        """Show progress, only on a terminal."""
        if not self.options.quiet:
            self.progress.label = text
            self.progress.update()


def invoke(options: NixOptions, settings: Settings, action: Callable[[Invocation], object]) -> None:
    """Run `action` in a new evaluator."""
    call = Invocation(options, make_interpreter(options, settings))
    report = settings.log
    assert report is not None

    def log(entry: str) -> None:
        call.progress.clear()
        report(entry)

    def act() -> None:
        call.extend_registry()
        action(call)

    settings.log = log
    with call.progress:
        call.interpreter.run(act)


def bold(text: str) -> str:
    return paint(text, "1", True)
