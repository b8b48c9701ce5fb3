"""The names and indexes that lead from a value down to one of its members, for messages."""

from __future__ import annotations

from nixpoly.runtime.values.literals import show_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    # The last step and the path before it. It is a linked list, so that adding a step is cheap.
    MemberPath: TypeAlias = "tuple[str | int, MemberPath] | None"
else:
    MemberPath = object

_MOST_SHOWN = 24


def steps(path: MemberPath) -> list[str | int]:
    found = []
    while path is not None:
        step, path = path
        found.append(step)
    return found[::-1]


def show_path(path: MemberPath) -> str:
    """Return a path as text, such as `servers[2].port`."""
    parts = [f"[{s}]" if isinstance(s, int) else f".{show_name(s)}" for s in steps(path)]
    if len(parts) > _MOST_SHOWN:
        parts[_MOST_SHOWN // 2 : -_MOST_SHOWN // 2] = [".(...)"]
    return "".join(parts).removeprefix(".")
