"""`--debugger`: when to stop. As in Nix, leaving the REPL at a stop ends the evaluation."""

from __future__ import annotations

import sys

from nixpoly.cli.debugger.session import STEP, DebugSession, Entry
from nixpoly.cli.inputs import Inputs
from nixpoly.cli.repl.loop import converse, greet
from nixpoly.cli.streams import wants_colour, write_message
from nixpoly.runtime.diagnostics.report import render_error
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.positions import Position
from nixpoly.runtime.probes.debugging import THE_FILE, Activation, Observer
from nixpoly.runtime.tracing import NOWHERE
from nixpoly.tools.debugging.places import activations, as_it_stands, is_under_try

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.options import Options
    from nixpoly.interpreter import Interpreter


class _Quit(BaseException):
    """The user has quit at a stop that has no error with which to end the command."""


def run_debugged(options: Options, command: Callable[[], None]) -> None:
    options.show_trace = True
    debugger = _Debugger(options)
    options.hooks += Hooks(observer=debugger, on_start=debugger.attach)
    try:
        command()
    except _Quit:
        if options.command == "test":
            raise NixError("the debugger was left before all tests had run") from None


class _Debugger(Observer):
    _interpreter: Interpreter

    def __init__(self, options: Options) -> None:
        self._options = options
        self._has_greeted = False

    def attach(self, interpreter: Interpreter) -> None:
        self._interpreter = interpreter

    def reached(self, here: Activation, is_new_line: bool) -> None:
        if _hint(here, here.trail[-1][0]) and not self._stop(None, show=True):
            raise _Quit

    def failed(self, error: NixError | RecursionError) -> None:
        is_tried = is_under_try()
        if self.expects_error or (is_tried and current_state().settings.ignore_try):
            return
        shown = as_it_stands(error)
        place, shown._frames = shown._place(), None
        write_message(render_error(shown, colour=wants_colour(sys.stderr)) + "\n\n")
        if is_tried:
            write_message(
                "This exception occurred in a 'tryEval' call. Use --ignore-try to skip these.\n\n"
            )
        self._stop((f"error: {shown._text}", place))

    def called(self, builtin: str) -> None:
        settings = current_state().settings
        if settings.ignore_try and is_under_try():
            return
        if builtin == "break":
            write_message("info: breakpoint reached\n\n")
            if not self._stop(("error: breakpoint reached", None)):
                error = NixError("breakpoint reached")
                error.__dict__["_is_seen"] = True
                raise error
            return
        is_wanted = settings.debugger_on_trace or (settings.debugger_on_warn and builtin == "warn")
        if is_wanted and not self._stop(None):
            raise _Quit

    def _stop(self, cause: tuple[str, Position | None] | None, show: bool = False) -> bool:
        """Run the REPL at a stop, and return whether the program is to continue."""
        stack = activations(self)
        entries = [
            Entry(text, None if offset == NOWHERE else Position(here.source, offset), scope)
            for here in stack
            for hint, offset, scope in reversed(here.trail)
            if (text := _hint(here, hint))
        ]
        if cause is not None or not entries:
            scope = stack[0].trail[-1][2] if stack else None
            entries.insert(0, Entry(*(cause or ("", None)), scope))
        if not self._has_greeted:
            self._has_greeted = True
            greet(" debugger")
        session = DebugSession(Inputs(self._options, []), self._interpreter, entries)
        if show:
            write_message(session.entry_text(0))
        self.is_busy = True
        try:
            converse(session)
        finally:
            self.is_busy = False
        self.is_watching = session.resumption == STEP
        if session.resumption is None and self._options.command == "test":
            raise _Quit
        return session.resumption is not None


def _hint(here: Activation, hint: str) -> str:
    if hint != THE_FILE:
        return hint
    return f"while evaluating the file '{here.source.shown}':" if here.source.is_file else ""
