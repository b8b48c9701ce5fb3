"""What the playground shows of a program: its value a level at a time, and its Python."""

from __future__ import annotations

from nixpoly.api.evaluator import source_of
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.diagnostics.describe import show_function, show_scalar
from nixpoly.runtime.operations.deep import force_member
from nixpoly.runtime.text import to_readable
from nixpoly.runtime.values import AttrSet, Function, Lazy, Thunk, Value, peek
from nixpoly.runtime.values.literals import show_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PAGE = 100
_LONGEST_TEXT = 20_000


class Outline:
    """Its methods must run inside the evaluator."""

    def __init__(self, interpreter: Interpreter, text: str) -> None:
        self._interpreter = interpreter
        self._source = source_of(text, "/")
        self._root: list[Value] = []

    def python(self) -> str:
        return to_readable(self._interpreter.emit_python(self._source))

    def page(self, route: list[int], start: int) -> dict[str, object]:
        """Evaluate the member that some positions lead to, and list its own from `start`."""
        self._root = self._root or [self._interpreter.evaluate(self._source)]
        value: Any = self._root[0]
        for index in route:
            value = force_member(value, _keys(value)[index])
        members = [
            {"name": str(key), **_summary(value[key])}
            if isinstance(key, int)
            else {"name": to_readable(show_name(key)), **_summary(value.attrs[key])}
            for key in _keys(value)[start : start + _PAGE]
        ]
        return {**_summary(value), "members": members}


def _keys(value: Value) -> list[str] | range:
    if type(value) is AttrSet:
        return sorted(value.attrs)
    return range(len(value) if type(value) is list else 0)


def _summary(lazy: Lazy) -> dict[str, object]:
    """`text` is None for what has not been evaluated, and `size` counts members."""
    value = peek(lazy)
    if type(value) is Thunk:
        return {"text": None, "size": 0}
    if type(value) is AttrSet:
        return _container("{}", len(value.attrs), "attribute")
    if type(value) is list:
        return _container("[]", len(value), "element")
    text = show_function(value) if isinstance(value, Function) else show_scalar(value)
    rest = f" … {len(text) - _LONGEST_TEXT} more bytes" if len(text) > _LONGEST_TEXT else ""
    return {"text": to_readable(text[:_LONGEST_TEXT]) + rest, "size": 0}


def _container(brackets: str, size: int, noun: str) -> dict[str, object]:
    inside = f" {size} {noun}{'s' * (size > 1)} " if size else " "
    return {"text": inside.join(brackets), "size": size}
