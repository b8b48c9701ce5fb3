"""Turns a command line into the inputs, the query and the evaluator that the tools take."""

from __future__ import annotations

import os
import stat
import sys

from nixpoly.cli.options import EXPLAINING
from nixpoly.cli.streams import read_input, working_folder, write_message
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.evaluation.hooks import NO_HOOKS, Hooks
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES
from nixpoly.runtime.positions import STDIN_ORIGIN
from nixpoly.runtime.text import decode_source
from nixpoly.runtime.values import canonical_from
from nixpoly.system.platform.native import path_to_native, typed_path
from nixpoly.system.process.console import END_OF_INPUT, is_terminal
from nixpoly.tools.evaluating.inputs import (
    AMONG_SYSTEMS,
    AT_TOP,
    File,
    FileContent,
    FlakeOutput,
    Input,
    Query,
    Text,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

    from nixpoly.cli.options import Options
    from nixpoly.runtime.settings import Settings
    from nixpoly.tools.caching.eval_cache import Question
    from nixpoly.tools.evaluating.inputs import Argument
    from nixpoly.tools.watching.live import LiveEvaluator

_FLAKE_PLACES = {"test": AT_TOP, **dict.fromkeys(EXPLAINING, AMONG_SYSTEMS)}


class Inputs:
    """The `roots` that a command line names, and the `query` to put to each of them.

    Pipes are read at once, so that their text can be evaluated again or sent to another process,
    and so that no time limit runs while somebody types.
    """

    def __init__(self, options: Options, operands: list[str] | None = None) -> None:
        self.options = options
        self.folder = working_folder()
        operands = _operands(options) if operands is None else operands
        if "-" not in options.piped and ("-" in operands or options.reads_argument()):
            if operands == ["-"] and not options.operands and is_terminal(sys.stdin):
                write_message(
                    f"Reading Nix from the terminal until {END_OF_INPUT}. "
                    "See also --repl, --help.\n"
                )
            options.piped["-"] = read_input()
        self._stdin = options.piped.get("-", "")
        roots = {operand: self._root(operand) for operand in dict.fromkeys(operands)}
        self.roots = [roots[operand] for operand in operands]
        self.query = Query(
            options.attributes,
            {name: self._argument(*given) for name, given in options.arguments.items()},
            None if options.apply is None else Text(options.apply, self.folder),
        )

    def _root(self, operand: str) -> Input:
        if self.options.names_flake(operand):
            command = self.options.command
            return FlakeOutput(operand, self.options.overrides, _FLAKE_PLACES.get(command))
        if operand == "-":
            return self._piped(operand, self._stdin)
        if self.options.expressions:
            return Text(operand, self.folder)
        piped = self.options.piped
        # As in `nixpoly <(generate)`, a pipe has no path that Nix could import.
        if operand not in piped and _is_pipe(operand):
            from nixpoly.files.user_files import read_file

            piped[operand] = read_file(operand, MAX_SOURCE_BYTES)
        if operand in piped:
            return self._piped(operand, piped[operand])
        return File(operand, self.folder)

    def _piped(self, name: str, content: str) -> Text:
        return Text(decode_source(content), self.folder, STDIN_ORIGIN, name)

    def _argument(self, kind: str, text: str) -> Argument:
        if kind == "expression":
            return Text(text, self.folder)
        if kind == "file":
            return FileContent(text)
        return self._stdin if kind == "stdin" else text


def _operands(options: Options) -> list[str]:
    if options.flake is not None:
        return [options.flake]
    if options.compared:
        return list(options.compared)
    if options.operands or options.command in ("repl", "find-file", "precompile"):
        return options.operands
    if options.like_nix and not options.expressions and os.path.exists("default.nix"):
        return ["default.nix"]
    return ["-"]


def _is_pipe(name: str) -> bool:
    try:
        return stat.S_ISFIFO(os.stat(path_to_native(name)).st_mode)
    except (OSError, ValueError):
        return False


def make_interpreter(options: Options, settings: Settings, hooks: Hooks = NO_HOOKS) -> Interpreter:
    """Return the evaluator that `--watch` keeps, or else make one."""
    kept = options.watching and options.watching.interpreter
    return kept or _new_interpreter(options, settings, options.hooks + hooks)


def _new_interpreter(options: Options, settings: Settings, hooks: Hooks) -> Interpreter:
    """Its traces and warnings are written as the options say."""

    def log(entry: str) -> None:
        from nixpoly.cli.diagnostics import report_entry

        report_entry(entry, options)

    if options.error_format == "json":
        from nixpoly.modules.tracking import tracking

        hooks += tracking(keeps_all=hooks.marks is None)
    if options.command == "check":
        from nixpoly.modules.checking import AS_STRICT_AS_NIX

        hooks += AS_STRICT_AS_NIX
    return Interpreter(settings.changed(log=log), hooks)


def keep_printed(options: Options, interpreter: Interpreter, printed: list[str]) -> None:
    """Let later commands use the store paths in what this one has printed."""
    if not options.is_read_only and interpreter.has_resources:
        interpreter.resources.keep_printed("\n".join(printed))


def live_evaluator(options: Options, settings: Settings, may_keep_values: bool) -> LiveEvaluator:
    """Make one that expects edits in the working folder, and around the files that are named."""
    from nixpoly.tools.watching.live import LiveEvaluator

    is_given = settings.is_given("incremental")
    is_wanted = settings.incremental if is_given else not settings.eval_cache
    own = options.hooks
    live = LiveEvaluator(
        lambda hooks: _new_interpreter(options, settings, own + hooks),
        is_wanted and may_keep_values,
    )
    names = [] if options.expressions else options.operands
    for name in (".", *[name for name in names if os.path.exists(path_to_native(name))]):
        live.expect_edits(canonical_from(working_folder(), typed_path(name)))
    return live


def make_question(
    options: Options, interpreter: Interpreter, also: object = None, left_out: Collection[str] = ()
) -> Question | None:
    """Return the command line as a question, or None if the evaluation cache is not to be used.

    `also` holds whatever else decides the answer, and `left_out` names the options that do not.
    """
    settings = interpreter.settings
    if not settings.eval_cache or options.profile or settings.coverage or settings.debugging:
        return None
    if interpreter.marks is not None:  # Its record holds more than this one question has read.
        return None
    from nixpoly.tools.caching.eval_cache import Question

    # The settings are in the question anyway.
    left_out = (*left_out, "settings", "watch", "watching", "hooks", "status")
    given = {name: value for name, value in sorted(vars(options).items()) if name not in left_out}
    return Question(interpreter, (options.program, given, also))
