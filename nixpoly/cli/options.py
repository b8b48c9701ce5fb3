"""The command's options: one table, which both the parser and `--help` read.

`argparse` would double the time of a short run. Arguments arrive here as byte strings. Options that
are also Nix settings are only collected, in order, for `configuration` to apply.
"""

from __future__ import annotations

import os

from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.hooks import NO_HOOKS
from nixpoly.runtime.text import to_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence
    from typing import TypeAlias

    from nixpoly.interpreter import Interpreter
    from nixpoly.tools.measuring.coverage import Collector

    Action: TypeAlias = "Callable[[Options, list[str]], None]"
    Row: TypeAlias = tuple[str, str, Action, str]  # Flags, their parameters, action and help.

EXPLAINING = ("why", "diff", "check", "list-options", "json-schema", "sbom", "show-file")

_MOST_JOBS = 1024
_FLAKE_SCHEMES = ("path:", "github:", "gitlab:", "sourcehut:", "git+", "tarball+", "file+")


class UsageError(NixError):
    """The command line makes no sense."""

    kind = "usage"


class Watching:
    """What the commands need to know when they run under `--watch`."""

    interpreter: Interpreter | None = None  # The incremental one, if the command can use one.
    is_overtaken: Callable[[], bool]  # It tells whether a new save has cancelled this run.
    is_rehearsal = False  # Nothing is to be written (see `restarting`).
    written_tree: object = None  # It describes what `--write-output` has written last.


class Options:
    """What a command line asks for."""

    program = "nixpoly"
    command = "evaluate"
    like_nix = False  # Flags such as `--eval` select the defaults of nix-instantiate.
    strict = False
    expressions = False
    flake: str | None = None
    apply: str | None = None
    format = "nix"
    locations = True
    output: str | None = None
    output_tree: str | None = None
    explained: tuple[str, ...] = ()
    compared: tuple[str, ...] = ()
    exit_code = False
    is_read_only = False  # Then no store path that is printed is kept for later commands.
    status = 0  # The command ends with this, unless it fails.
    precompiled: str | None = None
    error_format = "text"
    show_trace = False
    keep_going = False
    traceback = False
    profile: str | None = None
    junit: str | None = None
    coverage: str | None = None
    debugger = False
    dap = False
    watch = False
    hooks = NO_HOOKS  # Watching, coverage and the debuggers add theirs, for each evaluator.
    watching: Watching | None = None  # It is what `--watch` keeps from one run to the next.
    collector: Collector | None = None  # It gathers the counts for `--coverage`.
    jobs = 1
    scheduler: str | None = None
    worker_memory = 4 << 30
    force_recurse = False
    meta = False
    input_derivations = False

    def __init__(self) -> None:
        self.operands: list[str] = []
        self.attributes: list[str] = []
        self.includes: list[str] = []
        self.arguments: dict[str, tuple[str, str]] = {}  # The kind and text of each, by name.
        self.overrides: dict[str, str] = {}
        self.settings: list[tuple[str, str]] = []
        self.piped: dict[str, str] = {}  # What each pipe gave, by operand, since it gives it once.

    def flags(self) -> Mapping[str, Row]:
        """Return the flags that may come next on the command line."""
        return FLAGS

    def wants_traceback(self) -> bool:
        return self.traceback or bool(os.environ.get("NIXPOLY_TRACEBACK"))

    def reads_argument(self) -> bool:
        """Tell whether an argument's value is to be read from standard input."""
        return "stdin" in [kind for kind, _ in self.arguments.values()]

    def reads_flake(self) -> bool:
        return self.flake is not None or any(map(self.names_flake, self.compared))

    def names_flake(self, operand: str) -> bool:
        """With `--diff`, a folder that could be a file or a flake is what the other operand is."""
        if self.command != "diff" or self.expressions:
            return self.flake is not None
        is_either = os.path.exists(to_host(f"{operand}/flake.nix"))
        return any(map(_is_only_flake, self.compared if is_either else [operand]))

    def add_operand(self, text: str) -> None:
        self.operands.append(text)


def _is_only_flake(operand: str) -> bool:
    """Tell whether an operand can mean nothing but a flake, or an output of one."""
    path = to_host(operand)
    if os.path.exists(path):
        return os.path.exists(f"{path}/flake.nix") and not os.path.exists(f"{path}/default.nix")
    folder, query, _ = path.partition("?")
    return "#" in path or path.startswith(_FLAKE_SCHEMES) or bool(query and os.path.isdir(folder))


def parse_count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise ValueError("a whole number")
    return int(text)


def parse_size(text: str) -> int:
    """Parse a number of bytes. A suffix such as `M`, `MB` or `MiB` is a power of 1024."""
    number = text.rstrip("KMGTBkmgtbi")
    unit = text[len(number) :].upper().removesuffix("B").removesuffix("I")
    try:
        return max(int(_positive(number) * 1024 ** ("", "K", "M", "G", "T").index(unit)), 1)
    except ValueError:
        raise ValueError("a size such as 512M or 2G") from None


def parse_seconds(text: str) -> float:
    try:
        return _positive(text.removesuffix("s"))
    except ValueError:
        raise ValueError("a number of seconds above 0") from None


def _positive(text: str) -> float:
    if not 0 < float(text) < 1e18:
        raise ValueError
    return float(text)


def _parse_jobs(text: str) -> int:
    if text == "auto":
        return os.cpu_count() or 1
    return min(max(parse_count(text), 1), _MOST_JOBS)


def one_of(*choices: str) -> Callable[[str], str]:
    def choose(text: str) -> str:
        if text not in choices:
            raise ValueError(" or ".join([f"'{choice}'" for choice in choices]))
        return text

    return choose


def sets(name: str, value: object = True) -> Action:
    return lambda options, _: setattr(options, name, value)


def stores(name: str, convert: Callable[[str], object] = str) -> Action:
    return lambda options, values: setattr(options, name, convert(values[0]))


def appends(name: str) -> Action:
    return lambda options, values: getattr(options, name).append(values[0])


def _setting(name: str, value: str = "true") -> Action:
    return lambda options, values: options.settings.append((name, values[0] if values else value))


def _argument(kind: str) -> Action:
    return lambda options, values: options.arguments.update({values[0]: (kind, values[-1])})


def _command(name: str, *, like_nix: bool = False) -> Action:
    def choose(options: Options, _: list[str]) -> None:
        if options.command in ("help", "version"):
            return
        if options.command not in ("evaluate", name) and name not in ("help", "version"):
            raise UsageError(f"'--{options.command}' and '--{name}' cannot be used together")
        options.command = name
        options.like_nix |= like_nix

    return choose


def _write_output(options: Options, values: list[str]) -> None:
    _command("write-output")(options, values)
    options.output_tree = values[0]


def _why(options: Options, values: list[str]) -> None:
    _command("why")(options, values)
    options.explained += (values[0],)


def _show_file(options: Options, values: list[str]) -> None:
    _command("show-file")(options, values)
    options.explained += (values[0],)


def _diff(options: Options, values: list[str]) -> None:
    _command("diff")(options, values)
    options.compared = tuple(values)


def _any_setting(options: Options, values: list[str]) -> None:
    options.settings.append((values[0], values[1]))


def _override(options: Options, values: list[str]) -> None:
    options.overrides[values[0]] = values[1]


def ignore(options: Options, values: list[str]) -> None:
    pass


# fmt: off
SECTIONS: dict[str, tuple[Row, ...]] = {
    "Input": (
        ("-E --expr", "", sets("expressions"), "take the operands as expressions, not as files"),
        ("-A --attr", "PATH", appends("attributes"), "select an attribute path, such as a.b.0"),
        ("--apply", "EXPR", stores("apply"), "apply a function to the selected value"),
        ("--arg", "NAME EXPR", _argument("expression"), "call a top-level function with this"),
        ("--argstr", "NAME TEXT", _argument("string"), "the same, with a string"),
        ("--arg-from-file", "NAME FILE", _argument("file"), "the same, with a file's content"),
        ("--arg-from-stdin", "NAME", _argument("stdin"), "the same, with standard input"),
        ("-I --include", "PATH", appends("includes"), "look for <paths> here, before NIX_PATH"),
        ("--flake", "PATH#ATTRIBUTE", stores("flake"), "evaluate an output of a locked flake"),
        ("--override-input", "INPUT REF", _override, "replace one of the flake's inputs"),
    ),
    "Instead of evaluating fully": (
        ("--eval --eval-only", "", sets("like_nix"), "evaluate lazily, as nix-instantiate does"),
        ("--strict", "", sets("strict"), "with --eval, evaluate fully after all"),
        ("--parse --parse-only", "", _command("parse", like_nix=True), "print the syntax tree"),
        ("--instantiate", "", _command("instantiate", like_nix=True), "print derivation paths"),
        ("--show-derivation", "", _command("show-derivation", like_nix=True),
         "print derivations as JSON"),
        ("--write-output", "PATH", _write_output, "put there an output that needs no builder"),
        ("--find-file", "", _command("find-file"), "look the operands up in the search path"),
        ("--emit-python", "", _command("emit-python"), "print the compiled code"),
        ("--precompile", "", _command("precompile"), "compile files and folders into --output"),
        ("--repl", "", _command("repl"), "evaluate interactively"),
        ("--lsp", "", _command("lsp"), "be a language server, on standard input and output"),
        ("--each", "", _command("each"), "print a JSON line for each attribute"),
    ),
    "Explaining a configuration": (
        ("--why", "OPTION", _why, "show an option's value, and every definition with its line"),
        ("--diff", "OLD NEW", _diff, "compare two files, flakes, or outputs such as .#x"),
        ("--exit-code", "", sets("exit_code"), "with --diff, end with status 2 if they differ"),
        ("--check", "", _command("check"), "report all that keeps a system from building"),
        ("--list-options", "", _command("list-options"), "print the options as Markdown or JSON"),
        ("--json-schema", "", _command("json-schema"), "print a schema of what the options accept"),
        ("--sbom", "", _command("sbom"), "print a bill of materials, as CycloneDX"),
        ("--show-file", "NAME", _show_file, "print one of a system's files, such as /etc/hosts"),
    ),
    "Output": (
        ("--json", "", sets("format", "json"), "print JSON"),
        ("--toml", "", sets("format", "toml"), "print TOML"),
        ("--yaml", "", sets("format", "yaml"), "print YAML"),
        ("--xml", "", sets("format", "xml"), "print XML"),
        ("--markdown", "", sets("format", "markdown"), "with --diff, print a comment for a review"),
        ("--no-location", "", sets("locations", False), "leave source positions out of XML"),
        ("--raw", "", sets("format", "raw"), "print a string as it is, with no newline"),
        ("-o --output", "FILE", stores("output"), "replace FILE, only if all goes well"),
    ),
    "When little has changed": (
        ("--eval-cache", "", _setting("eval-cache"), "repeat the last answer if it still holds"),
        ("--no-eval-cache", "", _setting("eval-cache", "false"), "always evaluate"),
        ("--watch", "", sets("watch"), "run again whenever something that was read changes"),
    ),
    "Errors and profiles": (
        ("--show-trace", "", _setting("show-trace"), "show an error's whole trace"),
        ("--error-format", "text|json", stores("error_format", one_of("text", "json")),
         "how errors, warnings and traces are written"),
        ("--trace-verbose", "", _setting("trace-verbose"), "let builtins.traceVerbose print"),
        ("--abort-on-warn", "", _setting("abort-on-warn"), "make builtins.warn an error"),
        ("--traceback", "", sets("traceback"), "show Python's traceback for a bug in nixpoly"),
        ("--profile", "FILE", stores("profile"), "write collapsed stacks, and print the top ten"),
    ),
    "Language": (
        ("--extra-experimental-features", "NAMES", _setting("extra-experimental-features"),
         "enable features, such as pipe-operators"),
        ("--no-extensions", "", _setting("extensions", "false"), "remove builtins that Nix lacks"),
        ("--system --eval-system", "SYSTEM", _setting("system"), "set builtins.currentSystem"),
        ("--lint-url-literals", "LEVEL", _setting("lint-url-literals"),
         "ignore, warn or fatal, for unquoted URLs"),
        ("--lint-short-path-literals", "LEVEL", _setting("lint-short-path-literals"),
         "the same, for paths such as a/b"),
        ("--lint-absolute-path-literals", "LEVEL", _setting("lint-absolute-path-literals"),
         "the same, for paths such as /a and ~/a"),
        ("--option", "NAME VALUE", _any_setting, "set a Nix setting; unknown ones are ignored"),
    ),
    "Sandbox and limits": (
        ("--pure-eval", "", _setting("pure-eval"), "allow only inputs that a hash pins"),
        ("--impure", "", _setting("pure-eval", "false"), "undo that, which --flake implies"),
        ("--restrict-eval", "", _setting("restrict-eval"), "read only inside the search path"),
        ("--allowed-uris", "PREFIXES", _setting("allowed-uris"), "what --restrict-eval may fetch"),
        ("--offline", "", _setting("offline"), "use cached downloads, never the network"),
        ("--time-limit", "SECONDS", _setting("time-limit"), "stop after so long"),
        ("--memory-limit", "SIZE", _setting("memory-limit"), "stop at so much memory, as in 2G"),
        ("--max-call-depth", "N", _setting("max-call-depth"), "nested calls (default 10000)"),
        ("--max-tail-calls", "N", _setting("max-tail-calls"),
         "tail calls in a row (default 10000000)"),
    ),
    "Tests and debugging": (
        ("--test", "", _command("test"), "run tests in nix-unit's format"),
        ("--junit", "FILE", stores("junit"), "with --test, also write JUnit XML"),
        ("--coverage", "FILE", stores("coverage"), "write what was evaluated as LCOV"),
        ("--debugger", "", sets("debugger"), "start a REPL at errors and at builtins.break"),
        ("--ignore-try", "", _setting("ignore-try"), "but not at errors under tryEval"),
        ("--dap", "", sets("dap"), "speak the Debug Adapter Protocol to an editor"),
    ),
    "With --each": (
        ("-j --jobs", "N", stores("jobs", _parse_jobs), "use N workers; 'auto' is one per core"),
        ("--force-recurse", "", sets("force_recurse"), "enter every set that is not a derivation"),
        ("--meta", "", sets("meta"), "add each derivation's meta"),
        ("--show-input-drvs", "", sets("input_derivations"), "add the derivations that it uses"),
        ("--worker-memory", "SIZE", stores("worker_memory", parse_size),
         "restart a worker that outgrows this (default 4G)"),
        ("--scheduler", "ADDRESS", stores("scheduler"), "use the workers of a Dask cluster"),
    ),
    "Other": (
        ("--no-cache", "", _setting("code-cache", "false"), "neither read nor write compiled code"),
        ("--no-optimise", "", _setting("optimise", "false"), "use the plain, slow translation"),
        ("--precompiled", "FILE", stores("precompiled"), "use code that --precompile wrote"),
        ("--version", "", _command("version"), "print the version"),
        ("-h --help", "", _command("help"), "print this help"),
    ),
}

_UNLISTED: tuple[Row, ...] = (
    ("--warn-short-path-literals", "", _setting("lint-short-path-literals", "warn"), ""),
    ("--readonly-mode", "", sets("is_read_only"), ""),
    # These flags mean nothing without a store or a builder.
    ("--read-write-mode --dry-run --indirect --no-gc-warning --repair -k -K -Q "
     "--no-build-output -v --verbose --quiet --debug --no-write-lock-file --no-update-lock-file",
     "", ignore, ""),
    ("--stdio", "", ignore, ""),  # Some editors pass this to every language server.
    ("--eval-store --add-root --log-format", "VALUE", ignore, ""),
)
# fmt: on


def by_flag(*tables: Sequence[Row]) -> dict[str, Row]:
    return {flag: row for rows in tables for row in rows for flag in row[0].split()}


FLAGS = by_flag(*SECTIONS.values(), _UNLISTED)


def parse_options(arguments: Sequence[str], options: Options) -> None:
    """Fill in `options`. After an error it holds what came before, such as the error format."""
    pending = list(reversed(arguments))
    while pending:
        argument = pending.pop()
        if argument == "--":
            for operand in reversed(pending):
                options.add_operand(operand)
            return
        flags = options.flags()
        flag, equals, attached = argument.partition("=")
        if (row := _row(flag, flags)) and (not equals or (flag.startswith("--") and row[1])):
            pending += [attached] if equals else []
            _apply(options, flag, row, pending)
        elif row := flags.get(argument[:2]):  # `-j2` is `-j 2`, and `-vv` is `-v -v`.
            is_flag = argument[2].isalpha() and not row[1]
            pending.append("-" + argument[2:] if is_flag else argument[2:])
            _apply(options, argument[:2], row, pending)
        elif argument[:1] == "-" and (argument[1:2].isalpha() or argument[1:2] == "-"):
            from nixpoly.runtime.diagnostics.suggestions import closest

            near = closest(flag, flags) if len(flag) > 4 else ()
            raise UsageError(f"unrecognised flag '{argument}'", suggestions=near)
        else:
            options.add_operand(argument)


def _row(flag: str, flags: Mapping[str, Row]) -> Row | None:
    if flag in flags or not flag.startswith("--"):
        return flags.get(flag)
    from nixpoly.cli.nix_settings import setting_of

    if (setting := setting_of(flag)) is None:
        return None
    name, value = setting
    return (flag, "" if value else "VALUE", _setting(name, value or ""), "")


def _apply(options: Options, flag: str, row: Row, pending: list[str]) -> None:
    _, parameters, action, _ = row
    count = len(parameters.split())
    if len(pending) < count:
        raise UsageError(f"flag '{flag}' requires {count} argument(s): {parameters}")
    values = [pending.pop() for _ in range(count)]
    try:
        action(options, values)
    except ValueError as wanted:
        raise UsageError(f"flag '{flag}' takes {wanted}, not '{values[-1]}'") from None
