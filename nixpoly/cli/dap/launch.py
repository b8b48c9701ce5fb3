"""Turns a launch configuration into the options of a command line."""

from __future__ import annotations

import os

from nixpoly.cli.dap.wire import Message, RequestError, field
from nixpoly.cli.options import Options, parse_options
from nixpoly.system.platform.native import from_native, path_from_native


def launch_options(words: list[str], arguments: Message) -> Options:
    """`words` are those that the adapter itself was started with."""
    program, folder = field(arguments, "program", str, None), field(arguments, "cwd", str, ".")
    given = field(arguments, "args", list, [])
    if not all(type(word) is str and "\0" not in word for word in given):
        raise RequestError("the argument 'args' must be a list of strings")
    try:
        os.chdir(folder)
    except (OSError, ValueError):
        raise RequestError(f"cannot work in the folder '{folder}'") from None
    options = Options()
    parse_options([*words, *map(from_native, given)], options)
    if program is not None:
        if not os.path.exists(program):
            raise RequestError(f"the program '{program}' does not exist")
        options.operands.append(path_from_native(os.path.abspath(program)))
    if not options.operands and options.flake is None:
        raise RequestError("name a 'program', or give '-E' or '--flake' in 'args'")
    if "-" in options.operands or options.reads_argument():
        raise RequestError("standard input belongs to the editor")
    return options
