"""The Python API's entry points: `Evaluator`, `loads`, `load` and `to_python`."""

from __future__ import annotations

import os

from nixpoly.api import option_checks
from nixpoly.api.host_calls import enter
from nixpoly.api.plain import plain
from nixpoly.api.strings import path_for_nix, path_for_python
from nixpoly.api.view_base import View
from nixpoly.api.views import from_python, view
from nixpoly.files.nix_path import split_search_path
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.positions import STRING_ORIGIN, Position, Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import decode_source
from nixpoly.runtime.values import Value, force
from nixpoly.system.native import from_native, path_to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import Any, NoReturn, TypeVar, overload

    from nixpoly.api.option_checks import AnyPath

    Shape = TypeVar("Shape")


class Evaluator:
    """Evaluates Nix, with its own options, imported files and store.

    It is closed by default: Nix code reads only under the folder of a file given to `eval_file`,
    the search path and `allow_paths`, and has no environment and no network. Threads may share
    one evaluator and its values, and then take turns.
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
    ) -> None:
        """
        trusted: open files, the environment, `NIX_PATH` and the network, as the command does.
        allow_paths, allowed_uris: files and folders, and prefixes of URLs, that Nix code may read.
        pure_eval, restrict_eval, offline: as the command's flags of those names.
        search_path: where `<name>` is looked up: entries as `-I` takes them, or a mapping.
        features: experimental features, such as "pipe-operators" and "flakes".
        extensions: whether to have the builtins that Nix lacks.
        system: the value of `builtins.currentSystem`.
        builtins: Python values and functions to add to `builtins`.
        import_hook: takes an absolute path, and returns a virtual file's content or None.
        on_trace: takes each trace and warning, which otherwise go to standard error.
        max_call_depth, max_tail_calls: when recursion counts as a stack overflow.
        time_limit, memory_limit: seconds and bytes, for each call from Python into Nix.
        code_cache: whether to keep compiled code in the user's cache folder.
        precompiled: a file that `nixpoly --precompile` wrote. It is code, so name only your own.
        """
        settings = Settings(
            trusted=option_checks.flag("trusted", trusted),
            allow_paths=list(map(path_for_nix, option_checks.several("allow_paths", allow_paths))),
            allowed_uris=option_checks.words("allowed_uris", allowed_uris),
            pure_eval=option_checks.flag("pure_eval", pure_eval),
            restrict_eval=option_checks.flag("restrict_eval", restrict_eval),
            offline=option_checks.flag("offline", offline),
            search_path=option_checks.search_entries(search_path),
            features=frozenset(option_checks.words("features", features)),
            extensions=option_checks.flag("extensions", extensions),
            max_call_depth=option_checks.positive("max_call_depth", max_call_depth),
            max_tail_calls=option_checks.positive("max_tail_calls", max_tail_calls),
            code_cache=option_checks.flag("code_cache", code_cache),
        )
        if trusted:
            inherited = split_search_path(from_native(os.environ.get("NIX_PATH", "")))
            settings.search_path = [*settings.search_path, *inherited]
        if system is not None:
            [settings.system] = option_checks.words("system", [system])
        if import_hook is not None:
            settings.import_hook = option_checks.hook_for_nix(import_hook)
        if on_trace is not None:
            settings.log = option_checks.log_for_nix(on_trace)
        if time_limit is not None:
            settings.time_limit = option_checks.positive("time_limit", time_limit, whole=False)
        if memory_limit is not None:
            settings.memory_limit = option_checks.positive("memory_limit", memory_limit)
        # The interpreter needs the names at once, and the values need the interpreter.
        given = {} if builtins is None else builtins
        extras = dict(zip(option_checks.words("builtins", given), given.values(), strict=True))
        settings.extra_builtins = extras
        self._interpreter = Interpreter(settings)
        if precompiled is not None:
            from nixpoly.compiler.loading.precompiled import read_precompiled

            file = path_for_nix(precompiled)
            self._interpreter.loader.precompiled = read_precompiled(path_to_native(file), file)
        for name, thing in extras.items():
            extras[name] = from_python(self._interpreter, thing, f"builtin '{name}'")

    def eval(self, text: str | bytes, *, folder: AnyPath | None = None) -> Any:
        """The value of Nix code: a scalar, or a lazy mapping, lazy sequence or callable.

        Relative paths start from `folder`, by default the working one. That opens no files.
        """
        source = source_of(text, folder)
        interpreter = self._interpreter
        return view(interpreter, enter(interpreter, lambda: interpreter.evaluate(source)))

    def eval_file(self, path: AnyPath) -> Any:
        """As `eval`, for a file or a folder's `default.nix`. Opens the file's folder for good.

        As with `import`, one evaluator reads a file only once.
        """
        entry = path_for_nix(path)
        interpreter = self._interpreter
        return view(interpreter, enter(interpreter, lambda: self._import(entry)))

    @property
    def files_read(self) -> list[str]:
        """The files that have been read so far, in that order, including virtual ones."""
        interpreter = self._interpreter
        read = interpreter.turn.hold(lambda: list(interpreter.resources.files.read))
        return [path_for_python(file) for file in read]

    def cancel(self) -> None:
        """Make the call that is running raise `CancelledError`. Any thread may ask."""
        self._interpreter.cancel()

    def __copy__(self) -> Evaluator:
        """Another handle on the same evaluator."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce__(self) -> NoReturn:
        raise TypeError("an Evaluator cannot be pickled or deeply copied; make one in each process")

    def _import(self, entry: str) -> Value:
        resources = self._interpreter.resources
        resources.policy.allow_path(entry)
        name = path_to_native(entry)
        if os.path.isdir(name):
            name = os.path.join(name, "default.nix")
        # A mistyped name must not open a folder. Relative paths start where a link leads.
        if os.path.isfile(name):
            for file in (name, os.path.realpath(name)):
                resources.policy.allow_path(path_for_nix(os.path.dirname(file)))
        return self._interpreter.import_file(entry)


def source_of(text: str | bytes, folder: AnyPath | None) -> Source:
    code = decode_source(option_checks.source_text(text))
    return Source(code, STRING_ORIGIN, path_for_nix("." if folder is None else folder))


if TYPE_CHECKING:

    @overload
    def loads(text: str | bytes, *, into: type[Shape], **settings: Any) -> Shape: ...
    @overload
    def loads(text: str | bytes, *, into: object = None, **settings: Any) -> Any: ...


def loads(text: str | bytes, *, into: object = None, **settings: Any) -> Any:
    """Evaluate Nix code in full, into dicts, lists and scalars, or into the type `into`.

    Other keywords are the options of `Evaluator`, which is closed by default.
    """
    source = source_of(text, None)
    interpreter = Evaluator(**settings)._interpreter
    start = Position(source, 0)
    return enter(interpreter, lambda: _complete(interpreter.evaluate(source), into, start))


if TYPE_CHECKING:

    @overload
    def load(path: AnyPath, *, into: type[Shape], **settings: Any) -> Shape: ...
    @overload
    def load(path: AnyPath, *, into: object = None, **settings: Any) -> Any: ...


def load(path: AnyPath, *, into: object = None, **settings: Any) -> Any:
    """As `loads`, for a file or a folder's `default.nix`, which may read under its own folder."""
    entry = path_for_nix(path)
    nix = Evaluator(**settings)

    def read() -> Any:
        value = nix._import(entry)
        source = nix._interpreter.read_source(
            nix._interpreter.resources.files.resolve_import(entry)
        )
        return _complete(value, into, Position(source, 0))

    return enter(nix._interpreter, read)


if TYPE_CHECKING:

    @overload
    def to_python(value: object, *, into: type[Shape]) -> Shape: ...
    @overload
    def to_python(value: object, *, into: object = None) -> Any: ...


def to_python(value: object, *, into: object = None) -> Any:
    """Evaluate what an `Evaluator` gave in full, into plain data or into the type `into`."""
    if isinstance(value, View):
        return enter(value._interpreter, lambda: _complete(value._value, into))
    interpreter = Evaluator()._interpreter
    lazy = from_python(interpreter, value, "the value")
    return enter(interpreter, lambda: _complete(force(lazy), into))


def _complete(value: Value, into: object, position: Position | None = None) -> Any:
    """As `to_python`, inside an evaluator. Errors that have no better place take `position`."""
    if into is None:
        return plain(value, None, position)
    from nixpoly.api.typed import read_as

    return read_as(into, value, position)
