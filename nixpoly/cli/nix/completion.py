"""Completion by Nix's protocol, so that Nix's own shell scripts work too.

`NIX_GET_COMPLETIONS` is the number of the word to complete. The answer's first line says whether
the others are `normal`, `filenames` or `attrs`; each of those has a word, a tab and a description.
"""

from __future__ import annotations

import glob
import os
from contextlib import suppress

from nixpoly.cli.nix.commands import COMMANDS, NixOptions, subcommands
from nixpoly.cli.nix.completion_scripts import SCRIPTS
from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation
from nixpoly.cli.nix.locks import lock_flake, named_flake
from nixpoly.cli.nix.settings import configure
from nixpoly.cli.nix_settings import setting_flags
from nixpoly.cli.options import UsageError, parse_options
from nixpoly.cli.streams import write_output
from nixpoly.flakes import registry
from nixpoly.flakes.locking import Locker, LockRequest
from nixpoly.flakes.outputs import find_outputs, package_sets
from nixpoly.flakes.references import parse_typed
from nixpoly.formats.attr_paths import join_path, split_path
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.diagnostics.report import has_controls
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.system.platform.native import from_native, to_native
from nixpoly.tools.flakes.templates import PREFIXES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import TypeAlias

    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.values import Value

    Answer: TypeAlias = tuple[str, Iterable[str]]


def print_script(options: NixOptions, settings: Settings) -> None:
    if options.operands[0] not in SCRIPTS:
        raise UsageError(f"there is completion for {', '.join(SCRIPTS)}, but no other shell")
    write_output(SCRIPTS[options.operands[0]])


def print_completions(words: list[str], number: str) -> None:
    if not (number.isascii() and number.isdigit() and 0 < int(number[:9]) <= len(words) + 1):
        raise UsageError("NIX_GET_COMPLETIONS is not the number of a word")
    before, word = words[: int(number) - 1], "".join(words[int(number) - 1 :][:1])
    options = NixOptions()
    with suppress(NixError):  # The command line is unfinished.
        parse_options(before, options)
    kind, found = "normal", {}
    if word.startswith("-") and _parameter(before, options) is None:
        found = dict.fromkeys(setting_flags(), "") if word.startswith("--") else {}
        found.update({flag: row[3] for flag, row in options.flags().items()})
    else:
        with suppress(NixError):
            kind, names = _complete(before, word, options)
            found = dict.fromkeys(names, "")
    offered = [name for name in sorted(found) if name.startswith(word) and not has_controls(name)]
    lines = [f"{name}\t{found[name]}" for name in offered]
    write_output("\n".join([kind, *lines]) + "\n")


def _parameter(before: list[str], options: NixOptions) -> str | None:
    """Return the name, as `--help` has it, of the flag parameter that comes next."""
    for distance, flag in enumerate(reversed(before[-2:])):
        if (row := options.flags().get(flag)) and distance < len(row[1].split()):
            return row[1].split()[distance]
    return None


def _complete(before: list[str], word: str, options: NixOptions) -> Answer:
    wanted = _parameter(before, options)
    if wanted is None and options.command not in COMMANDS:
        return "normal", subcommands(options.command)
    if wanted is None:
        expected = COMMANDS[options.command].operands or [""]
        wanted = expected[min(len(options.operands), len(expected) - 1)].strip("[.]")
    if wanted in ("FILE", "PATH", "FOLDER"):
        return "filenames", _paths(word, "*")
    if wanted == "SHELL":
        return "normal", SCRIPTS
    if wanted not in ("INSTALLABLE", "FLAKE", "REF", "REF#NAME", "INPUT") or options.file == "-":
        return "normal", ()
    options.write_lock, options.operands_from_stdin = False, False
    settings = configure(options).changed(precompiled=None)
    call = Invocation(options, Interpreter(settings, Hooks(is_quiet=True)))
    return call.interpreter.run(lambda: _evaluated(call, wanted, word))


def _paths(word: str, pattern: str) -> list[str]:
    """Return the paths that start with a word. A `~` stays as it was typed."""
    start = os.path.expanduser(to_native(word))
    paths = glob.glob(glob.escape(start) + pattern)
    return [word + from_native(path[len(start) :]) for path in paths]


def _evaluated(call: Invocation, wanted: str, word: str) -> Answer:
    options, resources = call.options, call.interpreter.resources
    call.extend_registry()
    if wanted == "INPUT":
        name = options.flake or "." if options.command == "flake update" else named_flake(options)
        reference = parse_typed(_home(name.partition("#")[0] or "."), resources.policy)
        return "normal", Locker(LockRequest()).open(reference).file.inputs
    if wanted == "INSTALLABLE" and (installables := Installables(options)).root is not None:
        above = word[: word.rfind(".") + 1]
        owner = auto_call(
            installables.one(call, above), installables.query.argument_set(call.interpreter)
        )
        return "attrs", [above + name for name in _names_in(owner)]
    if "#" in word and wanted in ("INSTALLABLE", "REF#NAME"):
        prefixes = package_sets() if wanted == "INSTALLABLE" else PREFIXES
        return "attrs", _outputs(call, word, prefixes)
    folders = [path.rstrip("/") for path in _paths(word, "*/")]
    return "filenames", [".", *folders, *registry.names(resources.fetcher)]


def _outputs(call: Invocation, word: str, prefixes: list[list[str]]) -> list[str]:
    reference, _, attribute = word.partition("#")
    above = attribute[: attribute.rfind(".") + 1]
    steps = split_path(above.removeprefix("."))
    paths = [[*prefix, *steps] for prefix in ([[]] if above[:1] == "." else [*prefixes, []])]
    outputs = lock_flake(call, _home(reference)).outputs()
    names = []
    for _, owner in find_outputs(outputs, paths, reference, only_first=False):
        names += [f"{reference}#{above}{name}" for name in _names_in(owner)]
    return names


def _names_in(owner: Value) -> list[str]:
    return [join_path([name]) for name in force_attrs(owner).attrs if not has_controls(name)]


def _home(reference: str) -> str:
    return from_native(os.path.expanduser(to_native(reference)))
