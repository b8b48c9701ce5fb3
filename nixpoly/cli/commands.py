"""The commands that go through their inputs once and print something for each."""

from __future__ import annotations

from nixpoly.cli.configuration import is_lazy
from nixpoly.cli.inputs import Inputs, make_interpreter
from nixpoly.cli.streams import write_output
from nixpoly.formats.attr_paths import split_path
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.boundary import as_nix_error
from nixpoly.runtime.calls import auto_call
from nixpoly.runtime.errors import NixError
from nixpoly.tools.selection import note_printed_path, select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.options import Options
    from nixpoly.runtime.positions import Source
    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.values import Value


def run_command(options: Options, settings: Settings) -> None:
    inputs = Inputs(options)
    interpreter = make_interpreter(options, settings)

    def run(write: Callable[[str], None]) -> None:
        if options.profile is None:
            interpreter.run(lambda: _print_all(interpreter, inputs, write))
        else:
            from nixpoly.tools.profiling import run_profiled

            run_profiled(
                interpreter, options.profile, lambda: _print_all(interpreter, inputs, write)
            )

    if options.output is None:
        run(write_output)
    else:
        from nixpoly.files.user_files import replacing

        with replacing(options.output) as write:
            run(write)


def _print_all(interpreter: Interpreter, inputs: Inputs, write: Callable[[str], None]) -> None:
    options = inputs.options
    if options.command == "find-file":
        for name in inputs.operands:
            write(interpreter.resources.search_path.find(name) + "\n")
    elif options.command in ("parse", "emit-python"):
        show = _syntax_tree if options.command == "parse" else Interpreter.emit_python
        for operand in inputs.operands:
            write(show(interpreter, inputs.source(interpreter, operand)).removesuffix("\n") + "\n")
    elif options.command == "precompile":
        from nixpoly.tools.precompiling import precompile

        write(precompile(interpreter, inputs))
    elif options.command == "evaluate":
        _print_values(interpreter, inputs, write)
    else:
        from nixpoly.tools.derivations import print_derivations

        print_derivations(interpreter, inputs, write)


def _print_values(interpreter: Interpreter, inputs: Inputs, write: Callable[[str], None]) -> None:
    options = inputs.options
    arguments = inputs.arguments(interpreter)
    for operand in inputs.operands:
        root = inputs.value(interpreter, operand)
        for path in options.attributes or [""]:
            value = select(root, path, arguments)
            if arguments.attrs:
                value = auto_call(value, arguments)
            value = inputs.applied(interpreter, value)
            steps = split_path(path) if options.apply is None else []
            try:
                text = _render(value, options)
            except (NixError, RecursionError) as failure:
                error = as_nix_error(failure)
                raise note_printed_path(error, value, steps, options.show_trace) from None
            write(text)


def _syntax_tree(interpreter: Interpreter, source: Source) -> str:
    from nixpoly.runtime.paths import resolve_literal
    from nixpoly.syntax.printer import show

    return show(interpreter.check(source), lambda text: resolve_literal(source, text))


def _render(value: Value, options: Options) -> str:
    if options.format == "raw":
        from nixpoly.runtime.coerce import coerce_to_string

        return coerce_to_string(value)
    if options.format == "json":
        from nixpoly.formats.json.writer import to_json

        return to_json(value) + "\n"
    if options.format == "toml":
        from nixpoly.formats.toml.writer import to_toml

        return to_toml(value)
    if options.format == "yaml":
        from nixpoly.formats.yaml import to_yaml

        return to_yaml(value)
    if options.format == "xml":
        from nixpoly.formats.xml import to_xml

        return to_xml(value, strict=not is_lazy(options), locations=options.locations)
    from nixpoly.formats.nix import to_nix
    from nixpoly.runtime.deep import force_deep

    if options.flake is not None and not options.like_nix:
        return to_nix(force_deep(value, brief=True), brief=True) + "\n"
    return to_nix(value if is_lazy(options) else force_deep(value)) + "\n"
