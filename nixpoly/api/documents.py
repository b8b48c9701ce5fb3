"""The calls that evaluate a value in full: `loads`, `load`, `to_python` and `dumps`."""

from __future__ import annotations

from nixpoly.api import option_checks
from nixpoly.api.evaluator import Evaluator, source_of
from nixpoly.api.host_calls import enter
from nixpoly.api.member_paths import MemberPath
from nixpoly.api.plain import plain
from nixpoly.api.strings import path_for_nix
from nixpoly.api.view_base import View
from nixpoly.api.views import from_python
from nixpoly.runtime.calls import auto_call
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.text import to_host
from nixpoly.runtime.values import Lazy, Value, force, make_set
from nixpoly.tools.selection import follow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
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
        **settings: Any,
    ) -> Any: ...


def loads(
    text: str | bytes,
    into: object = None,
    attr: str | None = None,
    args: Mapping[str, object] | None = None,
    *,
    ignore_unknown: bool = False,
    **settings: Any,
) -> Any:
    """Evaluate Nix code in full, into dicts, lists and scalars, or into the type `into`.

    attr: an attribute path such as "services.web". Only that part is evaluated.
    args: arguments for the functions on the way there, and for the selected value if it is one.
    ignore_unknown: leave unevaluated any attribute that a class in `into` has no field for.

    Other keywords are the options of `Evaluator`, which is closed by default.
    """
    source = source_of(text, None)
    interpreter = Evaluator(**settings)._interpreter
    target = _Target(into, ignore_unknown)
    return _load(interpreter, lambda: (interpreter.evaluate(source), source), attr, args, target)


if TYPE_CHECKING:

    @overload
    def load(
        path: AnyPath,
        into: type[Shape],
        attr: str | None = None,
        args: Mapping[str, object] | None = None,
        *,
        ignore_unknown: bool = False,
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
        **settings: Any,
    ) -> Any: ...


def load(
    path: AnyPath,
    into: object = None,
    attr: str | None = None,
    args: Mapping[str, object] | None = None,
    *,
    ignore_unknown: bool = False,
    **settings: Any,
) -> Any:
    """Do what `loads` does, for a file or a folder's `default.nix`. It may read its own folder."""
    entry = path_for_nix(path)
    nix = Evaluator(**settings)
    interpreter = nix._interpreter

    def read() -> tuple[Value, Source]:
        value = nix._import(entry)
        return value, interpreter.read_source(interpreter.resources.files.resolve_import(entry))

    return _load(interpreter, read, attr, args, _Target(into, ignore_unknown))


if TYPE_CHECKING:

    @overload
    def to_python(value: object, into: type[Shape], *, ignore_unknown: bool = False) -> Shape: ...
    @overload
    def to_python(value: object, into: object = None, *, ignore_unknown: bool = False) -> Any: ...


def to_python(value: object, into: object = None, *, ignore_unknown: bool = False) -> Any:
    """Evaluate what an `Evaluator` gave in full, into plain data or into the type `into`."""
    target = _Target(into, ignore_unknown)
    interpreter, lazy = with_evaluator(value)
    return enter(interpreter, lambda: target.convert(force(lazy), None, None))


def dumps(value: object, format: Literal["nix", "json", "toml", "yaml"] = "nix") -> str:
    """Write Python data, or what an `Evaluator` gave, as text. A path is written as its name."""
    if format not in _FORMATS:
        raise ValueError(f"format must be one of {', '.join(map(repr, _FORMATS))}, not {format!r}")
    interpreter, lazy = with_evaluator(value)
    return to_host(enter(interpreter, lambda: _document(lazy, format)))


def with_evaluator(value: object) -> tuple[Interpreter, Lazy]:
    """Return a lazy value with its own evaluator, or Python data with a new, closed one."""
    if isinstance(value, View):
        return value._interpreter, value._value
    interpreter = Evaluator()._interpreter
    return interpreter, from_python(interpreter, value, "the value")


def _document(lazy: Lazy, format: str) -> str:
    if format == "json":
        from nixpoly.formats.json.writer import to_json

        return to_json(lazy, copy=False)
    if format == "toml":
        from nixpoly.formats.toml.writer import to_toml

        return to_toml(lazy, copy=False)
    if format == "yaml":
        from nixpoly.formats.yaml import to_yaml

        return to_yaml(lazy, copy=False)
    from nixpoly.formats.nix_source import to_nix_source

    return to_nix_source(lazy)


class _Target:
    """What a value is to become: plain data, or an instance of the type `into`."""

    def __init__(self, into: object, ignore_unknown: bool) -> None:
        self._into = into
        self._ignore_unknown = option_checks.flag("ignore_unknown", ignore_unknown)

    def convert(self, value: Value, path: MemberPath, position: Position | None) -> Any:
        """`path` leads to the value. Errors that have no better place take `position`."""
        if self._into is None:
            return plain(value, path, position)
        from nixpoly.api.places import Place
        from nixpoly.api.typed import read_as

        return read_as(self._into, value, Place(path, position), self._ignore_unknown)


def _load(
    interpreter: Interpreter,
    read: Callable[[], tuple[Value, Source]],
    attr: str | None,
    args: Mapping[str, object] | None,
    target: _Target,
) -> Any:
    attribute_path = "" if attr is None else option_checks.text("attr", attr)
    given = {} if args is None else option_checks.by_name("args", args)
    arguments = make_set(
        {name: from_python(interpreter, given[name], f"argument '{name}'") for name in given}
    )

    def evaluate() -> Any:
        interpreter.name_order.note(tuple(sorted(given)))
        root, source = read()
        selection = follow(root, attribute_path, arguments)
        value = force(selection.member)
        if args is not None:
            value = auto_call(value, arguments)
        path: MemberPath = None
        for key in selection.keys:
            path = (key, path)
        return target.convert(value, path, selection.position() or Position(source, 0))

    return enter(interpreter, evaluate)
