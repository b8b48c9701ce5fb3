"""Carries out the REPL's entries. Whatever goes wrong in one, the variables stay.

`:r` evaluates each binding's definition again, and one that now fails keeps its old value. An error
in piped input does not change the exit status.
"""

from __future__ import annotations

import os
import sys
from functools import partial

from nixpoly.cli.diagnostics import report_failure
from nixpoly.cli.repl.scope import Scope
from nixpoly.cli.streams import wants_colour, write_message, write_output
from nixpoly.formats.display import display
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import CancelledError, NixError
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.values import Value
from nixpoly.runtime.values.literals import show_name
from nixpoly.system.platform.native import path_from_native
from nixpoly.tools.evaluating.inputs import File, Input
from nixpoly.tools.evaluating.selection import select
from nixpoly.tools.repl.documentation import document_expression
from nixpoly.tools.repl.entries import as_set, is_bindings, is_blank, split_command
from nixpoly.tools.repl.variables import Step

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    Row: TypeAlias = tuple[str, str, Callable[[Any, str], None], str]  # A row of the table.

_NAMES_ANNOUNCED = 20
_NEED_A_BUILDER = (":b", ":bl", ":i", ":sh", ":u", ":log")


class Session:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.options = scope.inputs.options
        self.colour = wants_colour(sys.stdout)
        self.last_loaded: list[str] | None = None
        self.over = False
        self.table = _TABLE

    def start(self, insists: bool = False) -> None:
        """Load what the command line names. If `insists` is true, an error ends the command."""
        for root in self.scope.inputs.roots:
            for path in self.scope.inputs.query.paths:
                load = partial(self.load, root, path)
                load() if insists else self.guarded(load)

    def enter(self, entry: str) -> None:
        self.guarded(lambda: self.dispatch(*split_command(entry)))

    def guarded(self, action: Callable[[], None]) -> None:
        try:
            action()
        except BrokenPipeError:
            raise
        except KeyboardInterrupt:
            self.report(CancelledError("interrupted by the user"))
        except Exception as error:
            self.report(error)

    def report(self, error: Exception) -> None:
        report_failure(error, self.options)

    def commands(self) -> dict[str, Row]:
        return {name: row for row in self.table for name in row[0].split()}

    def dispatch(self, command: str, text: str) -> None:
        if command:
            if command in _NEED_A_BUILDER:
                raise NixError(f"'{command}' needs a builder, and nixpoly only evaluates")
            commands = self.commands()
            if command not in commands:
                near = closest(command, commands) if len(command) > 3 else ()
                raise NixError(f"unknown command '{command}'; ':?' lists them", suggestions=near)
            _, parameter, action, _ = commands[command]
            if not text and parameter[:1].isalpha():
                raise NixError(f"'{command}' needs an argument: {command} {parameter}")
            action(self, text)
        elif is_bindings(text):
            source = as_set(text, self.scope.interpreter.settings)
            self.scope.add(Step(lambda: self.scope.evaluate(source, is_step=True)))
        elif not is_blank(text):
            self.answer(text, lambda value: display(value, whole=False, colour=self.colour))

    def answer(self, text: str, describe: Callable[[Value], str]) -> None:
        interpreter = self.scope.interpreter
        shown = interpreter.run(lambda: describe(self.scope.evaluate(text)))
        write_output(interpreter.answer_for_host(shown) + "\n")

    def add(self, step: Step) -> None:
        self.scope.add(step)
        self.announce(step)

    def announce(self, step: Step) -> None:
        self.last_loaded = sorted(step.variables)
        names = [show_name(name) for name in self.last_loaded]
        lines = [f"Added {len(names)} variables.", ", ".join(names[:_NAMES_ANNOUNCED])]
        if len(names) > _NAMES_ANNOUNCED:
            lines.append(f"... and {len(names) - _NAMES_ANNOUNCED} more; view with :ll")
        write_message("".join([line + "\n" for line in lines if line]))

    def load(self, root: Input, path: str = "") -> None:
        def make_set() -> Value:
            interpreter = self.scope.interpreter
            arguments = self.scope.inputs.query.argument_set(interpreter)
            return auto_call(select(root.value(interpreter), path, arguments), arguments)

        self.add(Step(make_set, root.name))

    def load_file(self, name: str) -> None:
        if len(name) > 1 and name[0] == name[-1] == '"':
            name = name[1:-1]
        if name.startswith("~/"):
            name = path_from_native(os.path.expanduser("~")) + name[1:]
        self.scope.reload(lambda error: None, name)  # It may have changed since it was last read.
        self.load(File(name, self.scope.folder))

    def load_flake(self, reference: str) -> None:
        from nixpoly.flakes.outputs import flake_output, get_flake

        self.scope.reload(lambda error: None)
        find = flake_output if "#" in reference else get_flake
        self.add(Step(lambda: find(reference, {}), reference))

    def add_set(self, text: str) -> None:
        self.add(Step(lambda: self.scope.evaluate(text, is_step=True)))

    def reload(self, _: str) -> None:
        self.scope.reload(self.report)
        for label, step in {step.label: step for step in self.scope.steps if step.label}.items():
            write_message(f'Loading "{label}"...\n')
            self.announce(step)

    def list_loaded(self, _: str) -> None:
        if self.last_loaded is None:
            raise NixError("nothing has been loaded yet")
        write_output("".join([name + "\n" for name in self.last_loaded]))

    def print_whole(self, text: str) -> None:
        def describe(value: Value) -> str:
            if isinstance(value, str):
                return value
            return display(value, whole=True, colour=self.colour)

        self.answer(text, describe)

    def print_type(self, text: str) -> None:
        self.answer(text, show_type)

    def print_documentation(self, text: str) -> None:
        run = self.scope.interpreter.run
        write_output(run(lambda: document_expression(text, self.scope)) + "\n")

    def switch_traces(self, text: str) -> None:
        if text not in ("", "true", "false"):
            raise NixError(f"unexpected argument '{text}' to :te")
        self.options.show_trace = text == "true" if text else not self.options.show_trace
        write_output(f"{'' if self.options.show_trace else 'not '}showing error traces\n")

    def print_help(self, _: str) -> None:
        rows = [("EXPR", "evaluate and print an expression"), ("NAME = EXPR", "bind a variable")]
        for names, parameter, _action, description in self.table:
            rows.append((f"{names.replace(' ', ', ')} {parameter}", description))
        write_output("".join([f"  {usage:33}{description}\n" for usage, description in rows]))

    def quit(self, _: str) -> None:
        self.over = True


_TABLE: tuple[Row, ...] = (
    (":a :add", "EXPR", Session.add_set, "add a set's attributes to the scope"),
    (":l :load", "FILE", Session.load_file, "add a file's attributes to the scope"),
    (":lf :load-flake", "REF", Session.load_flake, "add a flake and its outputs to the scope"),
    (":ll :last-loaded", "", Session.list_loaded, "list the variables that were added last"),
    (":r :reload", "", Session.reload, "read all files again"),
    (":p :print", "EXPR", Session.print_whole, "print a value in full, or a string as it is"),
    (":t :type", "EXPR", Session.print_type, "print a value's type"),
    (":doc", "EXPR", Session.print_documentation, "print a function's documentation"),
    (":te :trace-enable", "[true|false]", Session.switch_traces, "show whole traces, or not"),
    (":? :help", "", Session.print_help, "print this help"),
    (":q :quit", "", Session.quit, "leave"),
)
