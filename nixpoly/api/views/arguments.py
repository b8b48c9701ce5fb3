"""Python values as Nix sees them.

Conversion is lazy: a container is read when Nix needs it, and each member when Nix needs that. A
value that Nix cannot hold is an error only then. A view that belongs to another evaluator is
treated as any mapping, sequence or callable, so its code runs there, with that one's permissions.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress

from nixpoly.api.callbacks import leave
from nixpoly.api.strings import NixPath, NixString, path_for_nix, text_for_nix
from nixpoly.api.views.base import View
from nixpoly.api.views.callables import make_callback
from nixpoly.formats.attr_paths import MemberPath, show_path
from nixpoly.runtime.errors import NixError, NixTypeError
from nixpoly.runtime.limits.sizes import check_list_length
from nixpoly.runtime.text import printable
from nixpoly.runtime.values import (
    MAX_INT,
    MIN_INT,
    AttrSet,
    Lazy,
    Path,
    Value,
    delay,
    force,
    make_set,
    without_context,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from nixpoly.interpreter import Interpreter

_MOST_EAGER = 100
_FIELDS = ("__dataclass_fields__", "model_fields")  # The second marks a pydantic model.


class Unfit:
    """Stands for a value of another language's that Nix cannot hold."""

    def __init__(self, name: str, reason: str) -> None:
        self.name = name
        self.reason = reason


def _why_unfit(thing: object) -> str:
    if isinstance(thing, Unfit):
        return printable(thing.reason)
    if hasattr(type(thing), "__await__") or hasattr(type(thing), "add_done_callback"):
        return "Nix cannot wait for it, so await it or take its result first"
    return "Nix has no such type"


def _is_ready(thing: Any) -> bool:
    kind = type(thing)
    if kind is int:
        return bool(MIN_INT <= thing <= MAX_INT)
    if kind is str:
        return bool(thing.isascii()) and "\0" not in thing
    return thing is None or kind is bool or kind is float


def _is_plain(thing: object) -> bool:
    """Tell whether an object can be converted without running any of the user's code."""
    return type(thing) in (dict, list, tuple, str, bytes, NixString, NixPath)


class Converter:
    """Converts one object and all that is reached through it. `view` converts the other way."""

    def __init__(
        self, interpreter: Interpreter, role: str, view: Callable[[Interpreter, Lazy], Any]
    ) -> None:
        self.interpreter = interpreter
        self.role = role
        self.view = view
        # Containers by id, so that a cycle in Python is a cycle in Nix, which `deepSeq` can finish.
        self.containers: dict[int, tuple[object, Value]] = {}
        # An incremental evaluator can tell that a call is repeated only if its arguments are known.
        self.eager = 0 if interpreter.marks is None else _MOST_EAGER

    def is_ready(self, thing: Any) -> bool:
        return _is_ready(thing) and (self.interpreter.aliases is None or type(thing) is not str)

    def inward(self, text: str) -> str:
        aliases = self.interpreter.aliases
        return text if aliases is None else aliases.inward(text)

    def held(self, data: tuple[object, MemberPath]) -> Value:
        return self.convert(data[0], data[1])

    def fetched(self, data: tuple[Callable[[Any], object], object, MemberPath]) -> Value:
        fetch, key, where = data
        return self.convert(leave(lambda: fetch(key)), where)

    def hold(self, thing: Any, where: MemberPath) -> Lazy:
        """Runs none of the user's code."""
        if isinstance(thing, View) and thing._interpreter is self.interpreter:
            return thing._slot
        if self.is_ready(thing):
            return thing
        if self.eager > 0 and _is_plain(thing):
            self.eager -= 1
            with suppress(NixError):  # It is raised again if the value is needed.
                return self.convert(thing, where)
        return delay(self.held, (thing, where))

    def convert(self, thing: Any, where: MemberPath) -> Value:
        if self.is_ready(thing):
            return thing
        if isinstance(thing, View) and thing._interpreter is self.interpreter:
            return thing._value
        if isinstance(thing, NixPath | os.PathLike):
            return self.path(thing, where)
        if isinstance(thing, str | bytes | bytearray):
            return self.text(thing, where)
        if isinstance(thing, float):
            return float.__float__(thing)
        if isinstance(thing, int):
            return self.integer(int.__index__(thing), where)
        if getattr(type(thing), "__pydantic_root_model__", False):
            return self.convert(thing.root, where)
        is_record = any(hasattr(type(thing), name) for name in _FIELDS) and not callable(thing)
        if is_record or isinstance(thing, Mapping | Sequence):
            key = id(thing._value if isinstance(thing, View) else thing)
            if key not in self.containers:
                self.containers[key] = thing, self.container(thing, where)
            return self.containers[key][1]
        if "enum" in sys.modules and isinstance(thing, sys.modules["enum"].Enum):
            return self.convert(thing.value, where)
        if callable(thing):
            return make_callback(thing, self.argument, self.result)
        if hasattr(type(thing), "__index__"):
            return self.integer(leave(lambda: range(thing).stop), where)
        from nixpoly.api.parsed_types import as_text

        if (text := leave(lambda: as_text(thing))) is not None:
            return self.text(text, where)
        raise self.refusal(thing, where, _why_unfit(thing))

    def argument(self, lazy: Lazy) -> Any:
        force(lazy)
        return self.view(self.interpreter, lazy)

    def result(self, thing: object, role: str) -> Value:
        return Converter(self.interpreter, role, self.view).convert(thing, None)

    def refusal(self, thing: object, where: MemberPath, reason: str) -> NixTypeError:
        place = f"'{show_path(where)}' of {self.role}" if where else self.role
        name = printable(
            thing.name if isinstance(thing, Unfit) else f"Python {type(thing).__name__}"
        )
        return NixTypeError(f"cannot convert the {name} in {place}: {reason}", at_site=True)

    def integer(self, number: int, where: MemberPath) -> int:
        if not MIN_INT <= number <= MAX_INT:
            raise self.refusal(number, where, "it does not fit in 64 bits")
        return number

    def text(self, text: str | bytes | bytearray, where: MemberPath) -> str:
        try:
            return self.inward(text_for_nix(text))
        except ValueError as reason:
            raise self.refusal(text, where, str(reason)) from None

    def path(self, path: Any, where: MemberPath) -> Path:
        name = leave(lambda: os.fspath(path))
        try:
            return Path(self.inward(path_for_nix(name)))
        except (OSError, ValueError) as reason:
            raise self.refusal(path, where, printable(str(reason))) from None

    def container(self, thing: Any, where: MemberPath) -> Value:
        kind = type(thing)
        if kind is list or kind is tuple:
            check_list_length(len(thing))
            return [self.hold(item, (index, where)) for index, item in enumerate(thing)]
        if kind is dict:
            names = self.names(thing, list(thing), where)
            return make_set({name: self.hold(thing[key], (name, where)) for name, key in names})
        if isinstance(thing, Sequence):
            length = leave(thing.__len__)
            check_list_length(length)
            fetch = thing.__getitem__
            return [delay(self.fetched, (fetch, index, (index, where))) for index in range(length)]
        if isinstance(thing, Mapping):
            names = self.names(thing, leave(lambda: list(thing)), where)
            return self.fetching_set(thing.__getitem__, names, where)
        by_name = _fields_by_name(thing)
        names = self.names(thing, list(by_name), where)
        return self.fetching_set(lambda key: getattr(thing, by_name[key]), names, where)

    def names(
        self, owner: object, keys: list[object], where: MemberPath
    ) -> list[tuple[str, object]]:
        """The attribute name for each key."""
        names: list[tuple[str, object]] = []
        for key in keys:
            if isinstance(key, Unfit):
                raise self.refusal(key, where, printable(key.reason))
            if not isinstance(key, str):
                kind = printable(type(key).__name__)
                raise self.refusal(owner, where, f"its keys must be strings, but one is {kind}")
            names.append((without_context(self.text(key, where)), key))
        return names

    def fetching_set(
        self, fetch: Callable[[Any], object], names: list[tuple[str, object]], where: MemberPath
    ) -> AttrSet:
        return make_set(
            {name: delay(self.fetched, (fetch, key, (name, where))) for name, key in names}
        )


def _fields_by_name(record: Any) -> dict[str, str]:
    """Return the fields of a dataclass or a pydantic model, by the names that `into` reads."""
    kind = type(record)
    declared = getattr(kind, "__pydantic_fields__", None) or getattr(kind, "model_fields", None)
    aliases = {
        name: field.validation_alias
        for name, field in (declared or {}).items()
        if isinstance(field.validation_alias, str)
    }
    if not hasattr(kind, "__dataclass_fields__"):
        names = [*(declared or ()), *(record.model_extra or ())]
        return {aliases.get(name, name): name for name in names}
    from dataclasses import fields

    return {
        aliases.get(field.name) or field.metadata.get("nix", field.name): field.name
        for field in fields(record)
    }
