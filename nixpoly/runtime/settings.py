"""Everything that can be set on an evaluator. Strings are byte strings (see `text`)."""

from __future__ import annotations

from nixpoly.runtime.limits.sizes import DEFAULT_CALL_DEPTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence

    from nixpoly.runtime.values import Lazy


class Settings:
    """The defaults are closed: no files, environment, processes or network."""

    # The language.
    features: frozenset[str] = frozenset()  # Experimental ones, such as "pipe-operators".
    lints: Mapping[str, str] = {}  # "url-literals" and the like, to "warn" or "fatal".
    extensions: bool = True
    extra_builtins: Mapping[str, Lazy] = {}
    search_path: Sequence[str] = ()  # Entries as `-I` takes them.
    system: str | None = None  # None for this machine's.
    trace_verbose: bool = False
    abort_on_warn: bool = False
    ignore_try: bool = False  # A debugger does not stop at what `tryEval` will see.
    debugger_on_trace: bool = False
    debugger_on_warn: bool = False
    log: Callable[[str], None] | None = None  # Takes traces and warnings; None for standard error.

    # The sandbox.
    trusted: bool = False  # Open everything that `pure_eval` and `restrict_eval` leave open.
    pure_eval: bool = False
    restrict_eval: bool = False
    allow_paths: Sequence[str] = ()
    allowed_uris: Sequence[str] = ()
    offline: bool = False
    import_hook: Callable[[str], str | None] | None = None  # A path to a virtual file's content.

    # Fetchers. Times are in seconds.
    tarball_ttl: float = 3600  # How long a download that no hash pins counts as current.
    connect_timeout: float = 15
    stalled_download_timeout: float = 60
    download_attempts: int = 5
    access_tokens: Sequence[str] = ()  # For Git forges, each `HOST=TOKEN` or `HOST/OWNER=TOKEN`.
    netrc_file: str = ""  # Empty for Nix's usual one.
    ssl_cert_file: str = ""  # Empty for the environment's, or else the system's.
    download_cache_size: int = 4 << 30
    allow_dirty: bool = True
    warn_dirty: bool = True
    require_sigs: bool = True
    trusted_public_keys: Sequence[str] = (
        "cache.nixos.org-1:6NCHdD59X431o0gWypbMrAURkbJ16ZPMQFGspcDShjY=",
    )
    use_registries: bool = True
    flake_registry: str = "https://channels.nixos.org/flake-registry.json"  # Or a file, or empty.
    registry_entries: Sequence[tuple[Mapping[str, object], Mapping[str, object]]] = ()  # Go first.

    # Lock files, for the one command that writes them.
    accept_flake_config: bool = False
    allow_dirty_locks: bool = False
    commit_lock_file_summary: str = ""

    # Limits.
    max_call_depth: int = DEFAULT_CALL_DEPTH
    max_tail_calls: int = 10_000_000
    time_limit: float | None = None  # Seconds, for each call from the host.
    memory_limit: int | None = None  # Bytes.

    # The compiler.
    optimise: bool = True
    speculate: bool = True  # Off, nothing is evaluated that Nix would leave unevaluated.
    coverage: bool = False  # Compile with counters.
    debugging: bool = False  # Compile for the evaluator's `observer`.
    code_cache: bool = True
    disk_cache: bool = True  # Off, compiled code is shared only within the process.

    def __init__(self, **settings: object) -> None:
        for name, value in settings.items():
            if not hasattr(Settings, name):
                raise TypeError(f"unknown setting {name!r}")
            setattr(self, name, value)
