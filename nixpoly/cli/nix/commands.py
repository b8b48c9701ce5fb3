"""The table of subcommands, and what a command line asks of one."""

from __future__ import annotations

from nixpoly.cli.nix import flags
from nixpoly.cli.options import Options, UsageError, by_flag
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import NixError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from nixpoly.cli.options import Row


class Command:
    """One subcommand.

    `runner` names a module of this package and its function. In `operands`, brackets mark what may
    be left out, and dots what may be repeated. A command without a `summary` is not listed.
    """

    def __init__(self, runner: str, operands: str, summary: str, *rows: Row) -> None:
        self.runner = runner
        self.operands = operands.split()
        self.summary = summary
        self.rows = rows


# fmt: off
COMMANDS = {
    "eval": Command(
        "evaluate.run", "[INSTALLABLE]", "evaluate an expression or a flake's output",
        *flags.EVAL, *flags.INSTALLABLE),
    "repl": Command(
        "repl.run", "[INSTALLABLE...]", "evaluate interactively",
        flags.STDIN, *flags.INSTALLABLE),
    "search": Command(
        "search.run", "INSTALLABLE [REGEX...]", "search for packages by name and description",
        flags.EXCLUDE, *flags.JSON, *flags.INSTALLABLE),
    "derivation show": Command(
        "derivations.run", "[INSTALLABLE...]", "print derivations as JSON",
        flags.RECURSIVE, flags.STDIN, *flags.PRETTY, *flags.INSTALLABLE),
    "path-info": Command(
        "graph.path_info", "[INSTALLABLE...]", "describe derivations, and all that they depend on",
        *flags.PATH_INFO, *flags.INSTALLABLE),
    "why-depends": Command(
        "graph.why_depends", "PACKAGE DEPENDENCY", "show how one derivation depends on another",
        *flags.WHY_DEPENDS, *flags.INSTALLABLE),
    "flake check": Command(
        "flake_check.run", "[FLAKE]", "check that a flake's outputs evaluate",
        *flags.CHECK, *flags.FLAKE),
    "flake init": Command(
        "templates.run", "", "copy a template into this folder",
        flags.TEMPLATE, *flags.EVALUATING),
    "flake lock": Command(
        "locks.lock", "[FLAKE]", "add what is missing to the lock file",
        *flags.LOCKING, flags.NO_UPDATE, *flags.EVALUATING),
    "flake metadata": Command(
        "flake_metadata.metadata", "[FLAKE]", "show a flake's source and inputs",
        *flags.JSON, *flags.FLAKE),
    "flake new": Command(
        "templates.run", "FOLDER", "copy a template into a folder",
        flags.TEMPLATE, *flags.EVALUATING),
    "flake prefetch": Command(
        "flake_metadata.prefetch", "[FLAKE]", "fetch a source, and print its hash",
        *flags.JSON, *flags.FLAKE),
    "flake show": Command(
        "flake_show.run", "[FLAKE]", "show a flake's outputs",
        flags.ALL_SYSTEMS, flags.LEGACY, *flags.JSON, *flags.FLAKE),
    "flake update": Command(
        "locks.update", "[INPUT...]", "update some inputs in the lock file, or all",
        flags.WHICH_FLAKE, *flags.LOCKING, *flags.EVALUATING),
    "hash convert": Command(
        "hashes.convert", "[HASH...]", "write hashes in another format", *flags.HASH_CONVERT),
    "hash file": Command("hashes.compute", "[FILE...]", "hash the bytes of files", *flags.HASH),
    "hash path": Command(
        "hashes.compute", "[PATH...]", "hash files and folders as the store does",
        *flags.HASH_PATH, *flags.HASH),
    **{
        f"hash to-{name}": Command("hashes.convert", "[HASH...]", "", flags.HASH[0])
        for name in ("base16", "base32", "base64", "sri")
    },
    "completion": Command(
        "completion.print_script", "SHELL", "print completion for bash, zsh or fish"),
}
# fmt: on
_ALIASES = {
    "flake info": "flake metadata",
    "hash-file": "hash file",
    "hash-path": "hash path",
    "show-derivation": "derivation show",
    **{f"to-{name}": f"hash to-{name}" for name in ("base16", "base32", "base64", "sri")},
}
_BUILDING = "build, bundle, develop, env, fmt, formatter, print-dev-env, profile, run, shell"
_UNSUPPORTED = (
    "config, copy, daemon, derivation add, edit, flake archive, flake clone, "
    "flake prefetch-inputs, key, log, nar, realisation, registry, show-config, store, "
    "upgrade-nix"
)


def subcommands(group: str) -> list[str]:
    """Return the words that may follow a group such as `flake`, or for "" the first words."""
    start = f"{group} " if group else ""
    listed = [name for name, each in COMMANDS.items() if each.summary and name.startswith(start)]
    return sorted({name.removeprefix(start).partition(" ")[0] for name in listed})


class NixOptions(Options):
    """`command` grows word by word, and decides which flags may follow."""

    program = "nixpoly-nix"
    command = ""
    wants_help = False
    wants_version = False
    quiet = False
    # What to evaluate, and how to print it.
    file: str | None = None
    expression: str | None = None
    operands_from_stdin = False
    json = False
    pretty: bool | None = None
    raw = False
    write_to: str | None = None
    recursive = False
    # The graph of derivations.
    derivation = False
    size = False
    closure_size = False
    human_readable = False
    signatures = False
    json_format: int | None = None
    all_chains = False
    precise = False
    # Lock files.
    write_lock = True
    may_update_lock = True
    commit_lock = False
    update_all = False
    output_lock: str | None = None
    reference_lock: str | None = None
    # Other flake commands.
    all_systems = False
    legacy = False
    build = True
    template = "templates"
    # Hashes.
    algorithm: str | None = None
    hash_format = "sri"
    given_format: str | None = None
    hash_mode = "nar"

    def __init__(self) -> None:
        super().__init__()
        self.registry: dict[str, str] = {}
        self.inputs_from: list[str] = []
        self.updates: list[str] = []
        self.excluded: list[str] = []

    def flags(self) -> Mapping[str, Row]:
        own = COMMANDS[self.command].rows if self.command in COMMANDS else ()
        return by_flag(flags.COMMON, flags.UNLISTED, own)

    def add_operand(self, text: str) -> None:
        if self.command in COMMANDS:
            self.operands.append(text)
        elif (self.command, text) == ("", "help"):
            self.wants_help = True
        else:
            self.command = self._extended(text)

    def _extended(self, word: str) -> str:
        name = f"{self.command} {word}".lstrip(" ")
        name = _ALIASES.get(name, name)
        if name in _BUILDING.split(", "):
            raise NixError(f"'nix {name}' needs a builder, and nixpoly never builds; use Nix")
        if name in _UNSUPPORTED.split(", "):
            raise NixError(f"nixpoly does not have 'nix {name}', and never builds")
        if name not in COMMANDS and word not in subcommands(self.command):
            near = closest(word, subcommands(self.command))
            raise UsageError(f"'{word}' is not a recognised command", suggestions=near)
        return name

    def finish(self) -> None:
        """Refuse a command line that is incomplete, or has too much."""
        if self.command not in COMMANDS:
            choices = ", ".join(subcommands(self.command))
            raise UsageError(f"no subcommand specified; choose one of {choices}")
        expected = COMMANDS[self.command].operands
        if len(self.operands) < len([name for name in expected if name[0] != "["]):
            raise UsageError(f"more arguments are required: {' '.join(expected)}")
        if len(self.operands) > len(expected) and "..." not in "".join(expected):
            raise UsageError(f"unexpected argument '{self.operands[len(expected)]}'")
        if self.file is not None and self.expression is not None:
            raise UsageError("'--file' and '--expr' are exclusive")
        if self.raw and self.json:
            raise UsageError("--raw and --json are mutually exclusive")
