"""The way from a value down to one of its members, for messages."""

from __future__ import annotations

from nixpoly.runtime.literals import show_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    # The last step, a name or an index, and the trail before it. Linked, so that a step is cheap.
    Trail: TypeAlias = "tuple[str | int, Trail] | None"
else:
    Trail = object

_MOST_SHOWN = 24


def steps(trail: Trail) -> list[str | int]:
    found = []
    while trail is not None:
        step, trail = trail
        found.append(step)
    return found[::-1]


def show_trail(trail: Trail) -> str:
    """Such as `servers[2].port`."""
    parts = [f"[{s}]" if isinstance(s, int) else f".{show_name(s)}" for s in steps(trail)]
    if len(parts) > _MOST_SHOWN:
        parts[_MOST_SHOWN // 2 : -_MOST_SHOWN // 2] = [".(...)"]
    return "".join(parts).removeprefix(".")
