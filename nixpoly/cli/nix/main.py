"""Runs the subcommand that a command line names. Only its own module is imported."""

from __future__ import annotations

from importlib import import_module

from nixpoly.cli.instruments import with_instruments
from nixpoly.cli.nix.commands import COMMANDS, NixOptions
from nixpoly.cli.nix.settings import configure
from nixpoly.cli.options import parse_options
from nixpoly.cli.process import command_line, end_process, status_of
from nixpoly.cli.streams import environment, write_output
from nixpoly.system.platform.native import from_native
from nixpoly.system.process.own_process import collect_rarely

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def main() -> int:
    """Run the command as the owner of the process, which it may end without returning."""
    return end_process(run(command_line(), owns_process=True))


def run(arguments: Sequence[str], *, owns_process: bool = False) -> int:
    """Run one command line on `sys`'s streams, and return its exit status."""
    options = NixOptions()
    words = [from_native(argument) for argument in arguments]
    return status_of(lambda: _carry_out(words, options, owns_process), options)


def _carry_out(words: list[str], options: NixOptions, owns_process: bool) -> None:
    if (index := environment("NIX_GET_COMPLETIONS")) is not None:
        from nixpoly.cli.nix.completion import print_completions

        print_completions(words, index)
        return
    parse_options(words, options)
    if options.wants_help:
        from nixpoly.cli.nix.help import help_text

        write_output(help_text(options.command))
    elif options.wants_version:
        from nixpoly import __version__

        write_output(f"nix (Nix) 2.36.0+nixpoly-{__version__}\n")  # Scripts take the third word.
    else:
        options.finish()
        settings = configure(options)
        if owns_process and options.command != "repl":
            collect_rarely()
        module, _, function = COMMANDS[options.command].runner.partition(".")
        runner = getattr(import_module(f"nixpoly.cli.nix.{module}"), function)
        with_instruments(options, settings, runner)
