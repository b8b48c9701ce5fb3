"""The one declaration of everything that can be set on an evaluator.

Strings are byte strings (see `text`). After a change here, run `docs/generate_settings.py`.
"""

from __future__ import annotations

from nixpoly.runtime.declared_settings import (
    COUNT,
    DECLARED,
    FILE,
    FLAG,
    NUMBER,
    PYTHON,
    SECONDS,
    SIZE,
    SPECIAL,
    TEXT,
    WORDS,
    Absent,
    Setting,
    setting,
)
from nixpoly.runtime.frozen import Frozen
from nixpoly.runtime.limits.sizes import DEFAULT_CALL_DEPTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Mapping, Sequence

    from nixpoly.runtime.values import Lazy

_NO_HOST_CODE = Absent("The command has no code of the user's to call.")
_ALWAYS_TRUSTED = Absent("The command is always trusted; `restrict-eval` confines it.")
_BY_PERMISSIONS = Absent("The context's permissions decide this, or else `allowPath`.")
_NO_NETWORK = Absent("Pyodide has no sockets and cannot run Git.")
_NO_LOCKING = Absent("Only `nixpoly-nix` and Python write lock files.")
_ONLY_LAZY = Absent("Its values are lazy, so there is no whole answer to keep.")
_BY_CODE_CACHE = Absent("Switching off the code cache also keeps code off the disk.")


def _command_only(reason: str) -> dict[str, Absent]:
    return dict.fromkeys(("python", "java", "node"), Absent(reason))


_FOR_AUTHORS = _command_only("This is a tool for whoever writes Nix code, and is in the command.")
_FOR_NIX_COMMAND = _command_only("Only `nixpoly-nix` reads a flake's `nixConfig`, or commits.")


class Settings(Frozen):
    """The defaults are closed: Nix code has no files, environment, processes or network."""

    # fmt: off
    # The language.
    features: Collection[str] = setting(
        WORDS, (), "Experimental features to enable, such as `pipe-operators`.",
        command="experimental-features")
    extensions: bool = setting(FLAG, True, "Whether to have the builtins that Nix lacks.")
    search_path: Sequence[str] = setting(
        WORDS, (), "Where `<name>` is looked up, as entries of the form `[NAME=]PLACE`.",
        command="nix-path")
    system: str | None = setting(
        TEXT, None, "The value of `builtins.currentSystem`, if it is not to be this machine's.")
    trace_verbose: bool = setting(FLAG, False, "Whether `builtins.traceVerbose` prints.")
    abort_on_warn: bool = setting(FLAG, False, "Whether `builtins.warn` is an error.")
    extra_builtins: Mapping[str, Lazy] = setting(
        SPECIAL, {}, "The host's own values and functions, to add to `builtins` or replace there.",
        command=_NO_HOST_CODE, python="builtins", node="builtins",
        java=Absent("Use `Context.getBindings`, whose members are variables in Nix code."))
    log: Callable[[str], None] | None = setting(
        SPECIAL, None, "A function that takes each trace and warning, instead of standard error.",
        command=_NO_HOST_CODE, python="on_trace", node="onTrace",
        java=Absent("Traces and warnings go to the context's error stream, or to `onTrace`."))

    # The sandbox.
    trusted: bool = setting(
        FLAG, False, "Whether Nix code may use all files, the environment and the network.",
        command=_ALWAYS_TRUSTED, java=_BY_PERMISSIONS)
    allow_paths: Sequence[str] = setting(
        SPECIAL, (), "Files and folders that Nix code may read.",
        command=_ALWAYS_TRUSTED, java=_BY_PERMISSIONS)
    allowed_uris: Sequence[str] = setting(
        WORDS, (), "Prefixes of the URLs that a closed or restricted evaluator may fetch.")
    pure_eval: bool = setting(FLAG, False, "Whether to allow only inputs that a hash pins.")
    restrict_eval: bool = setting(FLAG, False, "Whether to read only inside the search path.")
    import_hook: Callable[[str], str | None] | None = setting(
        SPECIAL, None,
        "A function from an absolute path to a virtual file's content, or to nothing for the disk.",
        command=_NO_HOST_CODE, java=Absent("Give the context a `FileSystem` of your own."))

    # Limits.
    time_limit: float | None = setting(
        SECONDS, None, "How many seconds each call from the host into Nix may take.")
    memory_limit: int | None = setting(
        SIZE, None, "By how many bytes each such call may grow the memory in use.")
    max_call_depth: int = setting(COUNT, DEFAULT_CALL_DEPTH, "How deeply calls may nest.")
    max_tail_calls: int = setting(COUNT, 10_000_000, "How long a chain of tail calls may be.")

    # Fetchers and flakes.
    offline: bool = setting(FLAG, False, "Whether to use only cached downloads.")
    tarball_ttl: float = setting(
        NUMBER, 3600, "For how many seconds a download or a branch that no hash pins is current.")
    download_cache_size: int = setting(
        NUMBER, 4 << 30, "How many bytes the download cache keeps. Nix has no such setting.")
    use_registries: bool = setting(FLAG, True, "Whether a flake's name is looked up in registries.")
    flake_registry: str = setting(
        TEXT, "https://channels.nixos.org/flake-registry.json",
        "The URL or absolute path of the global flake registry. If it is empty, there is none.")
    access_tokens: Sequence[str] = setting(
        WORDS, (),
        "Tokens for Git forges, each `HOST=TOKEN` or `HOST/OWNER=TOKEN`. "
        "A token for GitLab starts with `PAT:`, `OAuth2:` or a header such as `JOB-TOKEN:`.",
        node=_NO_NETWORK)
    netrc_file: str = setting(
        FILE, "",
        "A file of passwords in curl's format, instead of `/etc/nix/netrc`. "
        "A closed evaluator reads neither.",
        node=_NO_NETWORK)
    ssl_cert_file: str = setting(
        FILE, "", "A file of certificates, instead of the environment's or the system's.",
        node=_NO_NETWORK)
    connect_timeout: float = setting(
        NUMBER, 15, "How many seconds to wait for an HTTP connection, or 0 for no limit.",
        node=_NO_NETWORK)
    stalled_download_timeout: float = setting(
        NUMBER, 60, "How many seconds to wait for the next byte, or 0 for no limit.",
        node=_NO_NETWORK)
    download_attempts: int = setting(
        COUNT, 5, "How often one download is tried.", node=_NO_NETWORK)
    allow_dirty: bool = setting(
        FLAG, True, "Whether a Git tree with uncommitted changes is accepted.", node=_NO_NETWORK)
    warn_dirty: bool = setting(
        FLAG, True, "Whether such a tree causes a warning.", node=_NO_NETWORK)
    allow_import_from_derivation: bool = setting(
        FLAG, True, "Whether Nix code may [read the output of a derivation](store.md#outputs).")
    substitute: bool = setting(
        FLAG, True, "Whether outputs are fetched from binary caches.", node=_NO_NETWORK)
    substituters: Sequence[str] = setting(
        WORDS, ("https://cache.nixos.org/",), "The URLs of those binary caches.", node=_NO_NETWORK)
    require_sigs: bool = setting(
        FLAG, True, "Whether an input-addressed path from a binary cache needs a signature.",
        node=_NO_NETWORK)
    trusted_public_keys: Sequence[str] = setting(
        WORDS, ("cache.nixos.org-1:6NCHdD59X431o0gWypbMrAURkbJ16ZPMQFGspcDShjY=",),
        "The keys whose signatures are accepted.", node=_NO_NETWORK)
    allow_dirty_locks: bool = setting(
        FLAG, False, "Whether a lock file may pin an input by its hash alone.",
        java=_NO_LOCKING, node=_NO_LOCKING)
    accept_flake_config: bool = setting(
        FLAG, False, "Whether all of a flake's `nixConfig` is trusted.", **_FOR_NIX_COMMAND)
    commit_lock_file_summary: str = setting(
        TEXT, "", "The subject of the commit that `--commit-lock-file` makes.", **_FOR_NIX_COMMAND)

    # Answers.
    eval_cache: bool = setting(
        FLAG, False,
        "Whether an unchanged question is answered from "
        "[the evaluation cache](how-to/quick-answers.md). "
        "`nixpoly-nix` does so by default for a flake in pure mode.",
        python=Absent("It is an argument of `load`, `loads` and `watch`, which evaluate in full."),
        java=_ONLY_LAZY, node=_ONLY_LAZY)

    incremental: bool = setting(
        FLAG, False,
        "Whether a refresh evaluates [only what a change touches](how-to/quick-answers.md). "
        "Watching and the REPL do so by default.",
        java=Absent("`NixEvaluator.watch` is always incremental."))

    # The compiler.
    code_cache: bool = setting(
        FLAG, True, "Whether compiled code is kept for later evaluators, in memory and on disk.",
        java=Absent("The contexts of an engine always share code; see `nix.DiskCache`."))
    disk_cache: bool = setting(
        FLAG, True, "Whether compiled code is kept in the user's cache folder.",
        command=_BY_CODE_CACHE, python=_BY_CODE_CACHE, node=_BY_CODE_CACHE)
    precompiled: str | None = setting(
        FILE, None, "A file that `nixpoly --precompile` wrote. It is code, so name only your own.",
        command="--precompiled")
    optimise: bool = setting(
        FLAG, True, "Whether to optimise. A result that depends on this is a bug in nixpoly.",
        **_command_only("It only serves to track down bugs in the optimiser."))

    # Checking and debugging Nix code.
    lints: Mapping[str, str] = setting(
        SPECIAL, {}, "For each kind of literal, whether it is accepted, warned of or refused.",
        command="--lint-url-literals", **_FOR_AUTHORS)
    coverage: bool = setting(
        SPECIAL, False, "Whether code is compiled with counters.",
        command="--coverage", **_FOR_AUTHORS)
    debugging: bool = setting(
        SPECIAL, False, "Whether code is compiled for a debugger.",
        command="--debugger", **_FOR_AUTHORS)
    ignore_try: bool = setting(
        FLAG, False, "Whether the debugger skips what happens under `tryEval`.", **_FOR_AUTHORS)
    debugger_on_trace: bool = setting(
        FLAG, False, "Whether the debugger stops at traces and warnings.", **_FOR_AUTHORS)
    debugger_on_warn: bool = setting(
        FLAG, False, "Whether the debugger stops at warnings.", **_FOR_AUTHORS)
    # fmt: on

    # Users cannot set the rest, which nixpoly works out for itself.
    host: str = PYTHON  # Messages spell the names of settings as this host does.
    uses_shelf: bool = False  # If true, store paths that earlier commands printed can be read.
    only_built_outputs: bool = False  # If true, an output is read only from the real store.
    speculate: bool = True  # If false, nothing is evaluated that Nix would leave unevaluated.
    # These pairs of a name and a target come before all flake registries.
    registry_entries: Sequence[tuple[Mapping[str, object], Mapping[str, object]]] = ()

    def is_given(self, name: str) -> bool:
        """Tell whether a setting has been set, if only to its default."""
        return name in vars(self)

    def refusing_outputs_by_default(self) -> Settings:
        """Nix's commands that go through all packages refuse to read outputs, unless told to."""
        is_chosen = self.is_given("allow_import_from_derivation")
        return self if is_chosen else self.changed(allow_import_from_derivation=False)

    def spelt(self, name: str) -> str:
        """Return a setting's name as the user of this evaluator knows it, for a message."""
        return DECLARED[name].spelling(self.host) or name


def offered_by(host: str) -> dict[str, Setting]:
    """Return the settings that a host offers, by their names in that host."""
    return {name: each for each in DECLARED.values() if (name := each.spelling(host))}
