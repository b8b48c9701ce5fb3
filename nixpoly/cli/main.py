"""The `nixpoly` command: runs what the options ask for.

Start-up time counts, so each command's module is imported only when it is chosen.
"""

from __future__ import annotations

import sys

from nixpoly.cli.configuration import configure
from nixpoly.cli.instruments import with_instruments
from nixpoly.cli.options import EXPLAINING, Options, UsageError, parse_options
from nixpoly.cli.process import command_line, end_process, status_of
from nixpoly.cli.streams import write_output
from nixpoly.system import IS_GRAALPY
from nixpoly.system.platform.native import from_native
from nixpoly.system.process.own_process import collect_rarely

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.runtime.settings import Settings

_TAKE_NO_VALUE = ("parse", "emit-python", "precompile", "find-file", "lsp")
_PRINT_ONLY_JSON = ("each", "show-derivation", *EXPLAINING)


def main() -> int:
    """Run the command as the owner of the process, which it may end without returning."""
    return end_process(run(command_line(), owns_process=True))


def run(arguments: Sequence[str], *, owns_process: bool = False) -> int:
    """Run one command line on `sys`'s streams, and return its exit status."""
    options = Options()

    def start() -> None:
        words = [from_native(argument) for argument in arguments]
        parse_options(words, options)
        if options.dap and options.command not in ("help", "version"):
            from nixpoly.cli.dap.adapter import serve

            serve(words, _carry_out)
        else:
            _carry_out(options, owns_process)

    return status_of(start, options)


def _carry_out(options: Options, owns_process: bool = False) -> None:
    settings = configure(options)
    if options.command == "version":
        from nixpoly import __version__

        runtime = "GraalPy" if IS_GRAALPY else "CPython"
        write_output(f"nixpoly {__version__} (Nix 2.36, {runtime} {sys.version.split()[0]})\n")
    elif options.command == "help":
        from nixpoly.cli.help import help_text

        write_output(help_text())
    else:
        _check_combination(options)
        if owns_process and options.command not in ("repl", "lsp"):
            collect_rarely()
        if options.watch:
            from nixpoly.cli.watching import run_watched

            run_watched(options, _run_once, owns_process)
        else:
            _run_once(options, settings)


def _run_once(options: Options, settings: Settings) -> None:
    with_instruments(options, settings, _dispatch)


def _dispatch(options: Options, settings: Settings) -> None:
    if options.command == "repl":
        from nixpoly.cli.inputs import Inputs
        from nixpoly.cli.repl.loop import run_repl

        run_repl(Inputs(options), settings)
    elif options.command == "lsp":
        from nixpoly.cli.language_server import run_language_server

        run_language_server(settings)
    elif options.command == "each":
        from nixpoly.cli.each import run_each

        run_each(options, settings)
    elif options.command == "test":
        from nixpoly.cli.testing import run_tests

        run_tests(options, settings)
    else:
        from nixpoly.cli.commands import run_command

        run_command(options, settings)


def _check_combination(options: Options) -> None:
    """Refuse options that would otherwise be dropped in silence."""
    command = options.command
    for flag, is_given in (
        ("--markdown", options.format == "markdown"),
        ("--exit-code", options.exit_code),
    ):
        if is_given and command != "diff":
            raise UsageError(f"'{flag}' needs '--diff'")
    clash = None
    if options.flake is not None and command in (*_TAKE_NO_VALUE, "diff"):
        clash = "--flake"
    elif options.apply is not None and command in (*_TAKE_NO_VALUE, "repl"):
        clash = "--apply"
    elif options.profile is not None and command in ("repl", "each", "test"):
        clash = "--profile"
    elif options.debugger and command in ("each", "precompile"):
        clash = "--debugger"
    elif options.dap and command in ("each", "precompile", "repl", "lsp"):
        clash = "--dap"
    elif options.coverage is not None and command == "precompile":
        clash = "--coverage"
    elif options.format != "nix" and command in ("test", "write-output", "show-file"):
        clash = f"--{options.format}"
    elif options.watch and command in ("repl", "lsp"):
        clash = "--watch"
    elif options.output is not None and command in ("repl", "write-output"):
        clash = "--output"
    elif options.format not in ("nix", "json", "markdown") and command in _PRINT_ONLY_JSON:
        clash = f"--{options.format}"
    elif options.attributes and command == "precompile":
        clash = "--attr"
    if clash is not None:
        raise UsageError(f"'--{command}' and '{clash}' cannot be used together")
    if options.flake is not None and options.operands:
        raise UsageError("'--flake' cannot be used with a file or an expression")
    if command == "precompile" and (options.output is None or not options.operands):
        raise UsageError("'--precompile' needs files or folders, and '--output FILE'")
    if command == "lsp" and options.operands:
        raise UsageError("'--lsp' takes no file, since the editor names them")
    if command == "diff" and options.operands:
        raise UsageError(
            "'--diff' takes two files, expressions or flake outputs, and no third; "
            "options such as '-E' go before it or after those two"
        )
    has_several = len(options.operands) > 1 or len(options.attributes) > 1
    if has_several and command in ("write-output", *EXPLAINING):
        raise UsageError(f"'--{command}' takes one file or expression, and at most one '-A'")
    if options.junit is not None and command != "test":
        raise UsageError("'--junit' needs '--test'")
    if options.dap and options.debugger:
        raise UsageError("'--dap' and '--debugger' cannot be used together")
    if options.watch and (options.dap or options.debugger):
        raise UsageError("'--watch' cannot be used with a debugger")
    if options.overrides and not options.reads_flake():
        raise UsageError("'--override-input' needs '--flake'")
    of_each = {
        "--scheduler": options.scheduler is not None,
        "--force-recurse": options.force_recurse,
        "--meta": options.meta,
        "--show-input-drvs": options.input_derivations,
    }
    for flag, is_given in of_each.items():
        if is_given and command != "each":
            raise UsageError(f"'{flag}' needs '--each'")
