"""A Nix value evaluated in full, as dicts, lists and scalars."""

from __future__ import annotations

from nixpoly.api.strings import path_for_python
from nixpoly.formats.attr_paths import MemberPath
from nixpoly.formats.fold import Fold
from nixpoly.runtime.diagnostics.describe import show_function
from nixpoly.runtime.errors import InfiniteRecursionError, NixTypeError, stack_overflow
from nixpoly.runtime.evaluation.aliases import outward
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.deep import force_member
from nixpoly.runtime.text import to_host
from nixpoly.runtime.values import AttrSet, Function, Path, Value, is_derivation
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.runtime.positions import Position


def plain(value: Value, where: MemberPath, position: Position | None) -> Any:
    """`where` leads to the value, and `position` is that of the last attribute on the way."""
    return _Plain(where, position).convert(value)


def output_of(value: Value) -> Value:
    """A derivation, which holds itself, stands for its output, as it does in JSON."""
    if is_derivation(value) and "outPath" in value.attrs:
        return force_member(value, "outPath")
    return value


class _Plain(Fold):
    def __init__(self, where: MemberPath, position: Position | None) -> None:
        super().__init__()
        self._where = where
        self._start = position
        self._max_depth = current_state().settings.max_call_depth

    def member(self, owner: Any, key: str | int) -> Any:
        """Only the member that fails gets a frame, and those above it do not."""
        return self.convert(force_member(owner, key))

    def convert(self, value: Any) -> Any:
        if type(value) is AttrSet:
            value = output_of(value)
        if isinstance(value, str):
            return to_host(outward(value))
        if type(value) is Path:
            return path_for_python(value.text)
        if isinstance(value, Function):
            text = f"cannot convert a function{self.at(self._where)} to plain data"
            advice = "Use an Evaluator to call it."
            raise NixTypeError(f"{text}: {show_function(value)}\n{advice}", self._position())
        if type(value) is not AttrSet and type(value) is not list:
            return value
        if self.is_cycle(value):
            text = f"cannot convert a value that contains itself{self.at(self._where)}"
            raise InfiniteRecursionError(f"{text} to plain data", self._position())
        if len(self.steps) > self._max_depth:
            raise stack_overflow(self._position())
        members = self.members(value)
        return members if type(value) is list else {to_host(n): members[n] for n in members}

    def _position(self) -> Position | None:
        known = [attr_position(owner, key) for owner, key in self.steps if isinstance(key, str)]
        return next(filter(None, reversed(known)), self._start)
