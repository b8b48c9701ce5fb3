"""The commands that go through their inputs once and print something for each.

After an error, `--parse` goes on to the next file, and the status is 1.
"""

from __future__ import annotations

import sys

from nixpoly.cli.configuration import is_lazy
from nixpoly.cli.inputs import Inputs, keep_printed, make_interpreter, make_question
from nixpoly.cli.options import EXPLAINING
from nixpoly.cli.process import DIFFERENT
from nixpoly.cli.streams import wants_colour, write_output, write_raw
from nixpoly.formats.attr_paths import split_path
from nixpoly.formats.rendering import render
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import NixError, is_hard_limit
from nixpoly.runtime.evaluation.boundary import as_nix_error
from nixpoly.runtime.evaluation.hooks import NO_HOOKS
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.positions import Source
from nixpoly.runtime.text import from_bytes
from nixpoly.tools.evaluating.inputs import Selected
from nixpoly.tools.evaluating.selection import note_printed_path, select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.options import Options
    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.values import Value


def run_command(options: Options, settings: Settings) -> None:
    inputs, profiler = Inputs(options), None
    if options.profile is not None:
        from nixpoly.cli.profile import run_profiled
        from nixpoly.tools.measuring.profiling import Profiler

        profiler = Profiler()
    interpreter = make_interpreter(options, settings, profiler.hooks if profiler else NO_HOOKS)

    def run(write: Callable[[str], None]) -> None:
        note_status = _status_noter(options)

        printed: list[str] = []

        def print_one(text: str) -> None:
            printed.append(interpreter.answer_for_host(text))
            write(printed[-1])

        def print_all() -> None:
            if _print_all(interpreter, inputs, print_one):
                note_status("differs")
            keep_printed(options, interpreter, printed)

        if profiler is not None and options.profile is not None:
            run_profiled(profiler, interpreter, options.profile, print_all)
        elif options.output_tree is None and (
            question := make_question(options, interpreter, _has_colour(options))
        ):
            write = question.recording("output", write)
            note_status = question.recording("status", note_status)
            interpreter.run(lambda: question.answer_by_writing(print_all))
        else:
            interpreter.run(print_all)

    if options.output is None:
        run(write_raw if options.format == "raw" else write_output)
    else:
        from nixpoly.files.user_files import replacing

        with replacing(options.output) as write:
            run(write)


def _status_noter(options: Options) -> Callable[[str], None]:
    """The status goes the way of the output, so that the evaluation cache repeats both."""
    return lambda _: setattr(options, "status", DIFFERENT if options.exit_code else 0)


def _has_colour(options: Options) -> bool:
    return options.command in EXPLAINING and options.output is None and wants_colour(sys.stdout)


def _print_all(interpreter: Interpreter, inputs: Inputs, write: Callable[[str], None]) -> bool:
    """Return whether the command has compared two values that differ."""
    command = inputs.options.command
    if command == "find-file":
        for root in inputs.roots:
            write(interpreter.resources.search_path.find(root.name) + "\n")
    elif command in ("parse", "emit-python"):
        _print_translations(interpreter, inputs, write)
    elif command == "precompile":
        from nixpoly.tools.caching.precompiling import precompile

        write(from_bytes(precompile(interpreter, inputs.roots)))
    elif command in EXPLAINING:
        from nixpoly.cli.explaining import answer

        return answer(interpreter, inputs, _has_colour(inputs.options), write)
    elif inputs.options.output_tree is not None:
        _write_tree(interpreter, inputs, inputs.options.output_tree)
    elif command == "evaluate":
        _print_values(interpreter, inputs, write)
    else:
        _print_derivations(interpreter, inputs, write)
    return False


def _print_translations(
    interpreter: Interpreter, inputs: Inputs, write: Callable[[str], None]
) -> None:
    """Go on to the next file after an error. The last error ends the command."""
    show = _syntax_tree if inputs.options.command == "parse" else Interpreter.emit_python
    failure = None
    for root in inputs.roots:
        try:
            text = show(interpreter, root.source(interpreter))
        except NixError as error:
            if is_hard_limit(error):
                raise
            if failure is not None:
                from nixpoly.cli.diagnostics import report_failure

                report_failure(failure, inputs.options)
            failure = as_nix_error(error)
        else:
            write(text.removesuffix("\n") + "\n")
    if failure is not None:
        raise failure


def _syntax_tree(interpreter: Interpreter, source: Source) -> str:
    """Return a source's syntax tree as `nix-instantiate --parse` writes it."""
    from nixpoly.runtime.operations.paths import resolve_literal
    from nixpoly.syntax.printer import show

    return show(interpreter.check(source), lambda text: resolve_literal(source, text))


def _print_values(interpreter: Interpreter, inputs: Inputs, write: Callable[[str], None]) -> None:
    options, query = inputs.options, inputs.query
    arguments = query.argument_set(interpreter)
    for root in inputs.roots:
        whole = root.value(interpreter)
        for path in query.paths:
            value = select(whole, path, arguments)
            if arguments.attrs:
                value = auto_call(value, arguments)
            value = query.applied(interpreter, value)
            steps = split_path(path) if query.function is None else []
            try:
                text = _render(value, options)
            except (NixError, RecursionError) as failure:
                error = as_nix_error(failure)
                raise note_printed_path(error, value, steps, options.show_trace) from None
            write(text)


def _write_tree(interpreter: Interpreter, inputs: Inputs, name: str) -> None:
    from nixpoly.tools.files.output_files import fingerprint, output_of, write_output_tree

    query = inputs.query
    value = Selected(inputs.roots[0], query, query.paths[0]).value(interpreter)
    tree, watching = output_of(query.applied(interpreter, value)), inputs.options.watching
    if watching is not None and watching.is_rehearsal:
        return
    if interpreter.aliases is not None:
        interpreter.aliases.check()
    write_output_tree(name, tree, watching and watching.written_tree)
    if watching is not None:
        watching.written_tree = fingerprint(name)


def _render(value: Value, options: Options) -> str:
    text = render(
        value,
        options.format,
        strict=not is_lazy(options),
        locations=options.locations,
        brief=options.flake is not None and not options.like_nix,
    )
    return text + "\n" * (options.format in ("nix", "json"))


def _print_derivations(
    interpreter: Interpreter, inputs: Inputs, write: Callable[[str], None]
) -> None:
    from nixpoly.tools.evaluating import derivations

    query, as_json = inputs.query, inputs.options.command == "show-derivation"
    arguments = query.argument_set(interpreter)
    paths = []
    for root in inputs.roots:
        whole = root.value(interpreter)
        for path in query.paths:
            value = query.applied(interpreter, select(whole, path, arguments))
            for derivation in derivations.derivations_in(value, arguments):
                if as_json:
                    paths.append(derivations.derivation_path(derivation))
                else:
                    write(derivations.path_with_output(derivation) + "\n")
    if as_json:
        write(derivations.derivations_as_json(paths) + "\n")
