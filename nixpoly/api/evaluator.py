"""`Evaluator`, which evaluates Nix lazily. The rest of the Python API is built on it."""

from __future__ import annotations

import os
from functools import partial

from nixpoly.api import option_checks
from nixpoly.api.callbacks import enter
from nixpoly.api.strings import path_for_nix, path_for_python
from nixpoly.api.views.lazy import from_python, view
from nixpoly.files.nix_path import split_search_path
from nixpoly.interpreter import Interpreter
from nixpoly.modules.tracking import tracking
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import VARIABLE, Record
from nixpoly.runtime.positions import STRING_ORIGIN, Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import decode_source
from nixpoly.runtime.values import Value
from nixpoly.system.caches.checksums import checksum_of
from nixpoly.system.platform.native import from_native, path_to_native
from nixpoly.tools.watching.live import LiveEvaluator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import Any, NoReturn

    from nixpoly.api.flakes import LockChange
    from nixpoly.api.option_checks import AnyPath


class Evaluator:
    """Evaluates Nix, with its own options, imported files and store.

    It is closed by default: Nix code reads only under the folder of a file given to `eval_file`,
    the search path and `allow_paths`, and has no environment and no network. Threads may share
    one evaluator and its values, and then take turns. It keeps the files that it has imported.

    Text crosses as UTF-8. Other bytes become lone surrogates, and go back unchanged. A member of an
    `Enum` goes in as its value, an object with `__index__` as an integer, and dates, durations and
    the like as text. Anything that Nix cannot hold is a `NixTypeError` when Nix reads it. Another
    evaluator's value may go in too, and its code then runs there, with that one's permissions and
    limits.

    A callback takes one Nix argument for each required positional parameter, and at least one. If
    it has required keyword-only parameters, or only keywords, a last argument gives them as a set.
    Limits apply when it returns. Its `RecursionError` becomes Nix's stack overflow. Callbacks that
    call back into Nix nest up to 2,048 deep, or on CPython 200 deep outside the main thread, unless
    Python's own limit on the C stack comes first.

    Two deadlocks end in a `NixError` within a few seconds. In one, the callbacks of two threads
    need each other's evaluator. In the other, which only CPython detects, a callback waits with no
    timeout for a thread that needs its evaluator.
    """

    def __init__(
        self,
        *,
        trusted: bool = False,
        allow_paths: Iterable[AnyPath] = (),
        allowed_uris: Iterable[str] = (),
        pure_eval: bool = False,
        restrict_eval: bool = False,
        offline: bool = False,
        search_path: Iterable[AnyPath] | Mapping[str, AnyPath] = (),
        features: Iterable[str] = (),
        extensions: bool = True,
        system: str | None = None,
        builtins: Mapping[str, object] | None = None,
        import_hook: Callable[[str], str | bytes | None] | None = None,
        on_trace: Callable[[str], object] | None = None,
        max_call_depth: int = Settings.max_call_depth,
        max_tail_calls: int = Settings.max_tail_calls,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        code_cache: bool = True,
        precompiled: AnyPath | None = None,
        trace_verbose: bool = False,
        abort_on_warn: bool = False,
        access_tokens: Mapping[str, str] | Iterable[str] = (),
        netrc_file: AnyPath | None = None,
        ssl_cert_file: AnyPath | None = None,
        connect_timeout: int | None = None,
        stalled_download_timeout: int | None = None,
        download_attempts: int = Settings.download_attempts,
        download_cache_size: int | None = None,
        tarball_ttl: int | None = None,
        allow_import_from_derivation: bool = True,
        substitute: bool = True,
        substituters: Iterable[str] | None = None,
        require_sigs: bool = True,
        trusted_public_keys: Iterable[str] | None = None,
        allow_dirty: bool = True,
        warn_dirty: bool = True,
        allow_dirty_locks: bool = False,
        use_registries: bool = True,
        flake_registry: str | None = None,
        incremental: bool = False,
    ) -> None:
        """`docs/settings.md` explains every option. These are the commonest:

        trusted: open all files, the environment, `NIX_PATH` and the network, as the command does.
        allow_paths, allowed_uris: files and folders, and prefixes of URLs, that Nix code may read.
        search_path: where `<name>` is looked up: entries as `-I` takes them, or a mapping.
        import_hook: takes an absolute path, and returns its content, or None to use the disk.
        builtins: Python values and functions to add to `builtins`.
        on_trace: takes each trace and warning, which otherwise go to standard error.
        time_limit, memory_limit: seconds and bytes, for each call from Python into Nix.
        """
        settings = option_checks.settings_from(locals())
        self._builtins = dict(settings.extra_builtins)  # These are as the user gave them.
        self._entries: dict[str, None] = {}  # The files whose folders `eval_file` has opened.
        self._make = partial(_new_interpreter, settings, self._entries)
        self._live = LiveEvaluator(self._make, settings.incremental, enter)

    @property
    def _interpreter(self) -> Interpreter:
        return self._live.interpreter

    def eval(self, text: str | bytes, *, folder: AnyPath | None = None) -> Any:
        """Evaluate Nix code to a scalar, a lazy mapping, a lazy sequence or a callable.

        Relative paths start from `folder`, by default the working one. That opens no files.
        """
        source = source_of(text, folder)
        self._live.expect_edits(source.folder)
        return self._view_of(lambda interpreter: interpreter.evaluate(source))

    def eval_file(self, path: AnyPath) -> Any:
        """Do what `eval` does, for a file or a folder's `default.nix`.

        From now on, Nix code in this evaluator may read under the file's folder. As with `import`,
        one evaluator reads a file only once.
        """
        entry = path_for_nix(path)
        return self._view_of(lambda _: self._import(entry))

    def eval_flake(
        self, reference: AnyPath, override_inputs: Mapping[str, AnyPath] | None = None
    ) -> Any:
        """Return a flake's outputs, lazily. No lock file is written.

        `reference` is a path, or text as `--flake` takes it, perhaps with `#attribute`.
        `override_inputs` holds other references for inputs such as "nixpkgs" or "utils/systems".
        The local flakes that you name here need no permission, but other inputs do.
        """
        from nixpoly.api.flakes import flake_outputs

        return self._view_of(flake_outputs(reference, override_inputs or {}))

    def lock_flake(self, reference: AnyPath, update: Iterable[str] | bool = ()) -> list[LockChange]:
        """Write a local flake's `flake.lock`, as `nix flake lock` does, and return the changes.

        The inputs that `update` names, or all if it is True, are moved to their newest versions.
        An `incremental` evaluator is then refreshed.
        """
        from nixpoly.api.flakes import write_lock

        if self._interpreter.marks is None:
            return write_lock(self._interpreter, reference, update)
        # Locking fetches the flake again, which an incremental evaluator does only in a refresh.
        changes = write_lock(self._make(Hooks(record=Record())), reference, update)
        self.refresh()
        return changes

    @property
    def files_read(self) -> list[str]:
        """The paths that have mattered so far, in that order, including virtual ones.

        They are the files that were read, the folders that were listed, the links that were
        followed, and the paths that were looked for, even in vain. Environment variables and
        downloads are not among them, so `has_changed` notices more than a file watcher would.
        """
        paths = self._interpreter.turn.hold(lambda: list(self._live.record.paths))
        return [path_for_python(path) for path in paths]

    def has_changed(self) -> bool:
        """Tell whether anything that this evaluator has observed is different now.

        If so, its values may be stale until `refresh` is called.
        """
        from nixpoly.tools.caching.staleness import has_changed

        interpreter = self._interpreter
        return enter(interpreter, lambda: has_changed(self._live.record, interpreter.settings))

    def refresh(self) -> bool:
        """Take in all changes, and say whether there were any. Ask again afterwards.

        If there were, the lazy values from before can no longer be used. An `incremental` evaluator
        then evaluates only what the changes touch, and any other starts afresh.

        The clock and an expired download count as changes. To evaluate an editor's unsaved text,
        give it through the `import_hook`, and refresh after each change.
        """
        self._live.tidy()
        return self._live.refresh()

    def cancel(self) -> None:
        """Make the call that is running raise `CancelledError`. Any thread may ask."""
        self._interpreter.cancel()

    def __copy__(self) -> Evaluator:
        """Return another handle on the same evaluator."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce__(self) -> NoReturn:
        raise TypeError("an Evaluator cannot be pickled or deeply copied; make one in each process")

    def _view_of(self, evaluate: Callable[[Interpreter], Value]) -> Any:
        return self._live.answer(lambda it: enter(it, lambda: view(it, evaluate(it))))

    def _import(self, entry: str) -> Value:
        self._entries[entry] = None
        self._live.expect_edits(entry)
        _open_folder_of(entry, self._interpreter)
        return self._interpreter.import_file(entry)


def _new_interpreter(settings: Settings, entries: Iterable[str], hooks: Hooks) -> Interpreter:
    if settings.trusted:
        inherited = from_native(os.environ.get("NIX_PATH", ""))
        places = [*settings.search_path, *split_search_path(inherited)]
        settings = settings.changed(search_path=places)
        assert hooks.record is not None
        fixed = Record()  # No refresh can change the search path, so this must be no input.
        fixed.note((VARIABLE, "NIX_PATH"), checksum_of(inherited))
        hooks.record.absorb(fixed)
    interpreter = Interpreter(settings, hooks + tracking())
    if settings.extra_builtins:  # Their values in Nix need the interpreter.
        values = {
            name: from_python(interpreter, thing, f"builtin '{name}'")
            for name, thing in settings.extra_builtins.items()
        }
        interpreter.reconfigure(settings.changed(extra_builtins=values))
    for entry in entries:
        enter(interpreter, partial(_open_folder_of, entry, interpreter))
    return interpreter


def _open_folder_of(entry: str, interpreter: Interpreter) -> None:
    policy = interpreter.resources.policy
    policy.allow_path(entry)
    name = path_to_native(entry)
    if os.path.isdir(name):
        name = os.path.join(name, "default.nix")
    # A mistyped name must not open a folder. Relative paths start where a link leads.
    if os.path.isfile(name):
        for file in (name, os.path.realpath(name)):
            policy.allow_path(path_for_nix(os.path.dirname(file)))


def source_of(text: str | bytes, folder: AnyPath | None) -> Source:
    code = decode_source(option_checks.source_text(text))
    return Source(code, STRING_ORIGIN, path_for_nix("." if folder is None else folder))
