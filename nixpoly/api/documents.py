"""The calls that evaluate a value in full: `loads`, `load`, `watch`, `to_python` and `dumps`."""

from __future__ import annotations

from nixpoly.api.callbacks import enter
from nixpoly.api.evaluator import Evaluator, source_of
from nixpoly.api.loading import Loading, Target
from nixpoly.api.strings import path_for_nix
from nixpoly.api.views.base import View
from nixpoly.api.views.lazy import from_python
from nixpoly.formats.rendering import render
from nixpoly.runtime.errors import CancelledError, NixError
from nixpoly.runtime.text import to_host
from nixpoly.runtime.values import Lazy, force

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping
    from typing import Any, Literal, TypeVar, overload

    from nixpoly.api.option_checks import AnyPath
    from nixpoly.interpreter import Interpreter

    Shape = TypeVar("Shape")

_FORMATS = ("nix", "json", "toml", "yaml")

if TYPE_CHECKING:

    @overload
    def loads(
        text: str | bytes,
        into: type[Shape],
        attr: str | None = None,
        args: Mapping[str, object] | None = None,
        *,
        ignore_unknown: bool = False,
        eval_cache: bool = False,
        **settings: Any,
    ) -> Shape: ...
    @overload
    def loads(
        text: str | bytes,
        into: object = None,
        attr: str | None = None,
        args: Mapping[str, object] | None = None,
        *,
        ignore_unknown: bool = False,
        eval_cache: bool = False,
        **settings: Any,
    ) -> Any: ...


def loads(
    text: str | bytes,
    into: object = None,
    attr: str | None = None,
    args: Mapping[str, object] | None = None,
    *,
    ignore_unknown: bool = False,
    eval_cache: bool = False,
    **settings: Any,
) -> Any:
    """Evaluate Nix code in full, into dicts, lists and scalars, or into the type `into`.

    attr: an attribute path such as "services.web". Only that part is evaluated.
    args: arguments for the functions on the way there, and for the selected value if it is one.
    ignore_unknown: leave unevaluated any attribute that a class in `into` has no field for.
    eval_cache: take the value from the evaluation cache, if nothing that it rests on has changed.

    Other keywords are the options of `Evaluator`, which is closed by default.

    `into` may be generic, and `NewType` and `Annotated` stand for the type that they wrap. pydantic
    checks the constraints in an `Annotated`, and its message lists every fault. A `timedelta` has
    no months or years, and a `Decimal` reads a float as it is printed. A value that does not fit,
    or a `ValueError` from `__post_init__`, raises `ValidationError`, at the nearest attribute whose
    place is known. A type that is not supported raises `TypeError`.
    """
    source = source_of(text, None)
    nix = Evaluator(**settings)
    loading = Loading(into, attr, args, ignore_unknown, eval_cache)
    return loading.load_text(nix, source)


if TYPE_CHECKING:

    @overload
    def load(
        path: AnyPath,
        into: type[Shape],
        attr: str | None = None,
        args: Mapping[str, object] | None = None,
        *,
        ignore_unknown: bool = False,
        eval_cache: bool = False,
        **settings: Any,
    ) -> Shape: ...
    @overload
    def load(
        path: AnyPath,
        into: object = None,
        attr: str | None = None,
        args: Mapping[str, object] | None = None,
        *,
        ignore_unknown: bool = False,
        eval_cache: bool = False,
        **settings: Any,
    ) -> Any: ...


def load(
    path: AnyPath,
    into: object = None,
    attr: str | None = None,
    args: Mapping[str, object] | None = None,
    *,
    ignore_unknown: bool = False,
    eval_cache: bool = False,
    **settings: Any,
) -> Any:
    """Do what `loads` does, for a file or a folder's `default.nix`. It may read its own folder."""
    entry = path_for_nix(path)
    nix = Evaluator(**settings)
    return Loading(into, attr, args, ignore_unknown, eval_cache).load_file(nix, entry)


def watch(
    path: AnyPath,
    into: object = None,
    attr: str | None = None,
    args: Mapping[str, object] | None = None,
    *,
    ignore_unknown: bool = False,
    eval_cache: bool = False,
    **settings: Any,
) -> Iterator[Any]:
    """Yield what `load` gives: at once, and then whenever something that it observed has changed.

    A `NixError` is yielded in the place of a value, and not raised, so the loop goes on.
    """
    entry = path_for_nix(path)
    loading = Loading(into, attr, args, ignore_unknown, eval_cache)
    return _watch(entry, loading, Evaluator(**{"incremental": not eval_cache, **settings}))


def _watch(entry: str, loading: Loading, nix: Evaluator) -> Iterator[Any]:
    from nixpoly.tools.watching.loop import Watch

    live, watching = nix._live, Watch(nix._live, nix.cancel)

    def load_once() -> Any:
        try:
            result = live.answer(lambda _: loading.load_file(nix, entry))
        except NixError as error:
            if watching.is_overtaken and isinstance(error, CancelledError):
                raise
            result = error
        live.repeat_warnings()
        return result

    for result in watching.answers(load_once):
        yield result
        live.tidy()


if TYPE_CHECKING:

    @overload
    def to_python(value: object, into: type[Shape], *, ignore_unknown: bool = False) -> Shape: ...
    @overload
    def to_python(value: object, into: object = None, *, ignore_unknown: bool = False) -> Any: ...


def to_python(value: object, into: object = None, *, ignore_unknown: bool = False) -> Any:
    """Evaluate what an `Evaluator` gave in full, into plain data or into the type `into`."""
    target = Target(into, ignore_unknown)
    interpreter, lazy = with_evaluator(value)
    return enter(interpreter, lambda: target.convert(force(lazy), None, None))


def dumps(value: object, format: Literal["nix", "json", "toml", "yaml"] = "nix") -> str:
    """Write Python data, or what an `Evaluator` gave, as text.

    Text in the format "nix" evaluates to the same data again. In every format a path is written as
    its name, and nothing is copied to the store.
    """
    if format not in _FORMATS:
        raise ValueError(f"format must be one of {', '.join(map(repr, _FORMATS))}, not {format!r}")
    interpreter, lazy = with_evaluator(value)
    written = "source" if format == "nix" else format
    text = enter(interpreter, lambda: render(lazy, written, copy=False))
    return to_host(interpreter.for_host(text))


def with_evaluator(value: object) -> tuple[Interpreter, Lazy]:
    """Return a lazy value with its own evaluator, or Python data with a new, closed one."""
    if isinstance(value, View):
        return value._interpreter, value._value
    interpreter = Evaluator()._interpreter
    return interpreter, from_python(interpreter, value, "the value")
