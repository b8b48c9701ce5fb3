"""Copies of Nix values as plain data, in which a mark stands for whatever is no data.

A snapshot is made of None, Booleans, numbers, byte strings, lists and dicts. It belongs to no
evaluator, so two evaluators' snapshots can be compared.
"""

from __future__ import annotations

from math import isfinite

from nixpoly.formats.fold import Fold
from nixpoly.modules.attempts import attempt, member, message_of, text
from nixpoly.runtime.diagnostics.describe import marked, show_scalar
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.aliases import outward
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.operations.deep import member_at
from nixpoly.runtime.text import to_readable
from nixpoly.runtime.values import AttrSet, Function, Lazy, Path, Thunk, force, is_pending
from nixpoly.runtime.values.literals import show_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, TypeAlias

    Snapshot: TypeAlias = Any

# How much a snapshot evaluates: nothing more, all but the paths of derivations, or all.
KNOWN, NO_PACKAGES, EVERYTHING = range(3)

_DEEPEST = 100
_MOST_IN_AN_OPTION = 200_000
_MOST_REPEATED = 20_000  # So many members of shared sets and lists are copied a second time.
_MACHINERY = {
    "pkgs": "package set",
    "option": "option",
    "option-type": "option type",
    "configuration": "configuration",
}


class Mark(str):
    """Text that stands for a value, and is shown without quotes."""


class Failed(Mark):
    """An error took the place of the value."""

    message: str


class Unread(Mark):
    """The value was left alone, so it might be anything."""


ABSENT = Mark("absent")
UNREAD = Unread(marked("not evaluated"))
FUNCTION = Mark(marked("function"))
_REPEATED = Mark(marked("repeated"))


def snapshot(lazy: Lazy) -> Snapshot:
    """Evaluate all of a value. A mark stands for a system, and for what is repeated very often."""
    return _Copier(float("inf"), False, EVERYTHING).convert(lazy)


def option_snapshot(
    lazy: Lazy, effort: int = EVERYTHING, *, enters_systems: bool = True
) -> Snapshot:
    """Evaluate an option's value, but for package sets and the like, which have no useful end.

    Without `enters_systems`, nothing more is evaluated of a nested system, such as a container.
    """
    return _Copier(_MOST_IN_AN_OPTION, True, effort, enters_systems).convert(lazy)


def definition_snapshot(lazy: Lazy) -> Snapshot:
    """Do the same for a definition, and show what each `mkIf`, `mkForce` or the like holds."""
    return _DefinitionCopier(_MOST_IN_AN_OPTION, True, EVERYTHING, False).convert(lazy)


def failed(error: NixError) -> Failed:
    return failure(message_of(error))


def failure(message: str) -> Failed:
    mark = Failed(marked("error: " + message.partition("\n")[0]))
    mark.message = message
    return mark


def counts_as_string(value: AttrSet, is_option: bool) -> bool:
    """Outside of options, only derivations and fetched trees stand for their paths."""
    attrs = value.attrs
    is_opaque = is_option or "drvPath" in attrs or "narHash" in attrs
    return is_opaque and ("outPath" in attrs or "__toString" in attrs)


def machinery_in(value: AttrSet) -> str | None:
    """Say what a set is, if it is a package set or a part of the module system."""
    if "callPackage" in value.attrs and isinstance(
        member(value, "callPackage"), Function | AttrSet
    ):
        return "package set"
    return _MACHINERY.get(text(value, "_type")) if "_type" in value.attrs else None


def is_nested_system(value: AttrSet) -> bool:
    return "assertions" in value.attrs and "warnings" in value.attrs


class _Copier(Fold):
    def __init__(
        self, budget: float, is_option: bool, effort: int, enters_systems: bool = True
    ) -> None:
        super().__init__()
        self._budget = budget
        self._is_option = is_option
        self._effort = effort
        self._enters_systems = enters_systems
        self._copied: dict[int, object] = {}
        self._spare = _MOST_REPEATED

    def member(self, owner: Any, key: str | int) -> Snapshot:
        return self.convert(member_at(owner, key))  # An error becomes a mark, and needs no frame.

    def members(self, owner: Any, names: Sequence[str] | None = None) -> Snapshot:
        if id(owner) in self._copied and names is None:
            size = len(owner if type(owner) is list else owner.attrs)
            if size > self._spare:
                return _REPEATED
            self._spare -= size
        self._copied[id(owner)] = owner
        return super().members(owner, names)

    def convert(self, lazy: Lazy) -> Snapshot:
        self._budget -= 1
        if self._budget < 0 or (self._effort == KNOWN and type(lazy) is Thunk and is_pending(lazy)):
            return UNREAD
        value = attempt(force, lazy)
        if isinstance(value, NixError):
            return failed(value)
        if isinstance(value, Function):
            return FUNCTION
        if type(value) is Path:
            return Mark(outward(current_state().with_real_places(value.text)))
        if isinstance(value, str):
            return outward(value)
        if not isinstance(value, list | AttrSet):
            return value
        if self.is_cycle(value):
            return _REPEATED
        if len(self.steps) > _DEEPEST:
            if not self._is_option:
                raise NixError(f"the value is nested more than {_DEEPEST} levels deep")
            return UNREAD
        return self._copy_set(value) if isinstance(value, AttrSet) else self.members(value)

    def _copy_set(self, value: AttrSet) -> Snapshot:
        attrs, effort = value.attrs, self._effort
        if counts_as_string(value, self._is_option):
            path = attrs.get("outPath")
            if effort < EVERYTHING and type(path) is Thunk and is_pending(path):
                return UNREAD
            string = attempt(_as_string, value)
            return failed(string) if isinstance(string, NixError) else string
        if not self._is_option and {"options", "config", "extendModules"} <= attrs.keys():
            return Mark(marked("configuration"))
        if self._is_option:
            if kind := machinery_in(value):
                return Mark(marked(kind))
            if not self._enters_systems and is_nested_system(value):
                self._effort = KNOWN
        copied = self.members(value)
        self._effort = effort
        return copied


class _DefinitionCopier(_Copier):
    def _copy_set(self, value: AttrSet) -> Snapshot:
        kind = text(value, "_type")
        if kind == "if" and member(value, "condition") is False:
            return Mark(marked("switched off"))
        if kind in ("if", "override", "order"):
            return self.members(value, ["content"])["content"] if "content" in value.attrs else None
        return super()._copy_set(value)


def _as_string(value: AttrSet) -> str:
    string = outward(coerce_to_string(value, copy=False))
    return (
        Mark(string) if text(value, "type") == "derivation" and text(value, "drvPath") else string
    )


def as_data(shot: Snapshot) -> Any:
    """Return a snapshot, or data with snapshots in it, as JSON can hold it and in Python's text."""
    if isinstance(shot, str):
        return to_readable(shot)
    if isinstance(shot, list):
        return [as_data(item) for item in shot]
    if isinstance(shot, dict):
        return {to_readable(name): as_data(item) for name, item in shot.items()}
    return str(shot) if type(shot) is float and not isfinite(shot) else shot


def marks_in(shot: Snapshot) -> list[Mark]:
    """Return all that stands for something else in a snapshot."""
    if isinstance(shot, list | dict):
        items = shot.values() if isinstance(shot, dict) else shot
        return [mark for item in items for mark in marks_in(item)]
    return [shot] if isinstance(shot, Mark) else []


def in_one_line(shot: Snapshot) -> str:
    """Return a snapshot in Nix's syntax."""
    if isinstance(shot, list):
        return " ".join(["[", *map(in_one_line, shot), "]"])
    if isinstance(shot, dict):
        bindings = [f"{show_name(name)} = {in_one_line(item)};" for name, item in shot.items()]
        return " ".join(["{", *bindings, "}"])
    if type(shot) is float and isfinite(shot):  # Nix prints six digits, which may hide a change.
        digits, _, exponent = repr(shot).partition("e")
        return digits + ".0" * ("." not in digits) + f"e{exponent}" * bool(exponent)
    return shot if isinstance(shot, Mark) else show_scalar(shot)


def in_lines(shot: Snapshot, width: int = 80) -> list[str]:
    """Do the same, with a line for each member of what is wider than `width`."""
    if type(shot) is not Failed and isinstance(shot, str) and "\n" in shot.rstrip("\n"):
        return ["''", *["  " + line for line in shot.removesuffix("\n").split("\n")], "''"]
    line = in_one_line(shot)
    if len(line) <= width or not isinstance(shot, list | dict) or not shot:
        return [line]
    if isinstance(shot, list):
        return ["[", *["  " + line for item in shot for line in in_lines(item, width - 2)], "]"]
    lines = []
    for name, item in shot.items():
        first, *rest = in_lines(item, width - 2)
        lines += [f"{show_name(name)} = {first}", *rest]
        lines[-1] += ";"
    return ["{", *["  " + line for line in lines], "}"]


def abridged(lines: list[str], most: int) -> list[str]:
    if len(lines) <= most + 1:
        return lines
    return [*lines[:most], marked(f"{len(lines) - most} more lines")]
