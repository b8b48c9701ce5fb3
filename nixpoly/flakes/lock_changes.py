"""What differs between two lock files, as Nix sums it up."""

from __future__ import annotations

import time

from nixpoly.fetch.sizes import LAST_SECOND
from nixpoly.flakes.lock_file import Lock, lock_document, show_route
from nixpoly.runtime.text import from_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.fetch.inputs import Input
    from nixpoly.flakes.lock_file import Edge, Route

_BULLET, _ARROW = from_host("•"), from_host("→")


def differ(old: dict[str, Edge], new: dict[str, Edge]) -> bool:
    before, after = lock_document(old)["nodes"], lock_document(new)["nodes"]
    for key, node in after.items():
        if "locked" in node and key in before:
            node["locked"] = _filled(node["locked"], before[key]["locked"])
    return bool(before != after)


def changes(
    old: dict[str, Edge], new: dict[str, Edge]
) -> list[tuple[Route, Edge | None, Edge | None]]:
    """Return each input that differs, with what it was and what it is. None means absent."""
    before, after = _by_route(old, (), set()), _by_route(new, (), set())
    return [
        (route, before.get(route), after.get(route))
        for route in sorted({*before, *after})
        if not _is_same(before.get(route), after.get(route))
    ]


def summary(old: dict[str, Edge], new: dict[str, Edge]) -> str:
    lines = []
    for route, before, after in changes(old, new):
        name = show_route(route)
        if after is None:
            lines.append(f"{_BULLET} Removed input '{name}'")
        elif before is None:
            lines += [f"{_BULLET} Added input '{name}':", f"    {_describe(after)}"]
        else:
            lines += [f"{_BULLET} Updated input '{name}':", f"    {_describe(before)}"]
            lines.append(f"  {_ARROW} {_describe(after)}")
    return "\n".join(lines)


def dated(lock: Lock, pattern: str) -> str:
    """The time of an input's last change, in brackets, if it is known."""
    modified = lock.locked.source.get("lastModified")
    if modified is None:
        return ""
    return f" ({time.strftime(pattern, time.gmtime(min(modified, LAST_SECOND)))})"


def _by_route(edges: dict[str, Edge], above: Route, done: set[Lock]) -> dict[Route, Edge]:
    found = {}
    for name, edge in sorted(edges.items()):
        found[*above, name] = edge
        if isinstance(edge, Lock) and edge not in done:
            done.add(edge)
            found.update(_by_route(edge.inputs, (*above, name), done))
    return found


def _describe(edge: Edge) -> str:
    if isinstance(edge, Lock):
        return f"'{edge.locked}'{dated(edge, '%Y-%m-%d')}"
    return f"follows '{show_route(edge)}'"


def _is_same(old: Edge | None, new: Edge | None) -> bool:
    if isinstance(old, Lock) and isinstance(new, Lock):
        known = old.locked.to_attrs()
        return known == _filled(new.locked.to_attrs(), known)
    return old == new


def _filled(new: Input, old: Input) -> Input:
    """A fresh commit lacks what takes long to learn (`Fetched.complete`), which is no change."""
    late = ("ref", "revCount") if new["type"] == "git" else ()
    return {**{name: old[name] for name in late if name in old}, **new}
