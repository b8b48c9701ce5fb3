"""What a command line gives to evaluate: files, expressions, standard input or a flake."""

from __future__ import annotations

import os
import stat
import sys

from nixpoly.cli.streams import read_input, working_folder, write_message
from nixpoly.files.nix_path import is_url
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.calls import call
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES, MAX_STRING_BYTES
from nixpoly.runtime.positions import STDIN_ORIGIN, STRING_ORIGIN, Source
from nixpoly.runtime.text import decode_source
from nixpoly.runtime.values import (
    AttrSet,
    Lazy,
    Value,
    canonical_from,
    delay,
    force,
    make_set,
    new_slot,
)
from nixpoly.system.console import END_OF_INPUT, is_terminal
from nixpoly.system.native import path_to_native, typed_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.options import Options
    from nixpoly.compiler.loading.precompiled import Precompiled
    from nixpoly.runtime.settings import Settings


class Inputs:
    """The inputs of a command line. Pipes are read at once, so that they can be evaluated
    again, or be sent to another process, and no time limit runs while somebody types."""

    def __init__(self, options: Options, operands: list[str] | None = None) -> None:
        self.options = options
        self.folder = working_folder()
        self.operands = _operands(options) if operands is None else operands
        if self.operands == ["-"] and not options.operands and is_terminal(sys.stdin):
            write_message(
                f"Reading Nix from the terminal until {END_OF_INPUT}. See also --repl, --help.\n"
            )
        self.piped: dict[str, str] = {}
        if "-" in self.operands or "stdin" in [kind for kind, _ in options.arguments.values()]:
            self.piped["-"] = read_input()
        for name in () if options.expressions else self.operands:
            if _is_pipe(name):  # As in `nixpoly <(generate)`. It has no path that Nix could import.
                from nixpoly.files.user_files import read_file

                self.piped[name] = read_file(name, MAX_SOURCE_BYTES)

    def source(self, interpreter: Interpreter, operand: str) -> Source:
        if operand in self.piped:
            return Source(decode_source(self.piped[operand]), STDIN_ORIGIN, self.folder)
        if self.options.expressions:
            return Source(operand, STRING_ORIGIN, self.folder)
        return interpreter.read_source(
            interpreter.resources.files.resolve_import(self.locate(interpreter, operand))
        )

    def value(self, interpreter: Interpreter, operand: str) -> Value:
        if self.options.flake is not None:
            from nixpoly.flakes.outputs import flake_output

            return flake_output(operand, self.options.overrides)
        if operand in self.piped or self.options.expressions:
            return interpreter.evaluate(self.source(interpreter, operand))
        return interpreter.import_file(self.locate(interpreter, operand))

    def locate(self, interpreter: Interpreter, name: str) -> str:
        """The absolute path of a file, a `<search/path>` or a tarball's URL."""
        if is_url(name):
            return str(call(force(interpreter.builtins().attrs["fetchTarball"]), name))
        if len(name) > 2 and name[0] == "<" and name[-1] == ">":
            return interpreter.resources.search_path.find(name[1:-1])
        return canonical_from(self.folder, typed_path(name))

    def applied(self, interpreter: Interpreter, value: Value) -> Value:
        """What `--apply` makes of a value."""
        if self.options.apply is None:
            return value
        function = interpreter.evaluate(Source(self.options.apply, STRING_ORIGIN, self.folder))
        return call(function, new_slot(value))

    def arguments(self, interpreter: Interpreter) -> AttrSet:
        """The set that `--arg` and its kin make."""
        attrs: dict[str, Lazy] = {}
        for name, (kind, text) in sorted(self.options.arguments.items()):
            if kind == "expression":
                program = interpreter.load(Source(text, STRING_ORIGIN, self.folder))
                attrs[name] = delay(program.run, None)
            elif kind == "file":
                from nixpoly.files.user_files import read_file

                attrs[name] = read_file(text, MAX_STRING_BYTES)
            else:
                attrs[name] = self.piped["-"] if kind == "stdin" else text
            interpreter.name_order.note((name,))
        return make_set(attrs)


def _operands(options: Options) -> list[str]:
    if options.flake is not None:
        return [options.flake]
    if options.operands or options.command in ("repl", "find-file", "precompile"):
        return options.operands
    if options.like_nix and not options.expressions and os.path.exists("default.nix"):
        return ["default.nix"]
    return ["-"]


def _is_pipe(name: str) -> bool:
    try:
        return name != "-" and stat.S_ISFIFO(os.stat(path_to_native(name)).st_mode)
    except (OSError, ValueError):
        return False


def make_interpreter(options: Options, settings: Settings) -> Interpreter:
    """An evaluator whose traces and warnings go where the options say."""

    def log(entry: str) -> None:
        from nixpoly.cli.diagnostics import report_entry

        report_entry(entry, options)

    settings.log = log
    interpreter = Interpreter(settings)
    interpreter.loader.precompiled = open_precompiled(options)
    for tool in options.tools:
        tool.attach(interpreter)
    return interpreter


def open_precompiled(options: Options) -> Precompiled | None:
    if options.precompiled is None:
        return None
    from nixpoly.compiler.loading.precompiled import read_precompiled

    return read_precompiled(path_to_native(options.precompiled), options.precompiled)
