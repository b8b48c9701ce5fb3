"""Paths to the members of a value: as a command line spells them, and as messages show them."""

from __future__ import annotations

from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values.literals import show_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import TypeAlias

    # The last step and the path before it. It is a linked list, so that adding a step is cheap.
    MemberPath: TypeAlias = "tuple[str | int, MemberPath] | None"
else:
    MemberPath = object

_MOST_SHOWN = 24


def split_path(path: str) -> list[str]:
    """The steps of `a."b.c".0`."""
    pieces = path.split('"')
    if len(pieces) % 2 == 0:
        raise NixError(f"missing closing quote in selection path '{path}'")
    steps = [""]
    for index, piece in enumerate(pieces):
        first, *rest = [piece] if index % 2 else piece.split(".")
        steps[-1] += first
        steps += rest
    return steps if steps[-1] else steps[:-1]


def join_path(steps: Sequence[str]) -> str:
    return ".".join([step if is_index(step) else show_name(step) for step in steps])


def is_index(step: str) -> bool:
    return step.isascii() and step.isdigit() and len(step) < 10


def without_outputs(installable: str) -> str:
    """Drop a final `^out,dev` or `^*`. It chooses what to build, which makes no difference here."""
    if "^" not in installable:
        return installable
    rest, _, outputs = installable.rpartition("^")
    if outputs != "*" and not all(outputs.split(",")):
        raise NixError(f"invalid extended outputs specifier '{installable}'")
    return rest


def extended(path: MemberPath, keys: Sequence[str | int]) -> MemberPath:
    for key in keys:
        path = (key, path)
    return path


def keys_of(path: MemberPath) -> list[str | int]:
    found = []
    while path is not None:
        step, path = path
        found.append(step)
    return found[::-1]


def show_path(path: MemberPath, *, abridged: bool = True) -> str:
    """Return a path as a message shows it, such as `servers[2].port`."""
    parts = [f"[{s}]" if isinstance(s, int) else f".{show_name(s)}" for s in keys_of(path)]
    if abridged and len(parts) > _MOST_SHOWN:
        parts[_MOST_SHOWN // 2 : -_MOST_SHOWN // 2] = [".(...)"]
    return "".join(parts).removeprefix(".")
