"""`flake.lock` as a graph. nixpoly reads lock files and never writes them."""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.fetch.documents import MALFORMED, parse_document
from nixpoly.flakes import references
from nixpoly.runtime.errors import EvalError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    from nixpoly.fetch.fetcher import Fetched
    from nixpoly.flakes.references import FlakeRef

    Route: TypeAlias = tuple[str, ...]  # Names of inputs, from the root.
    Edge: TypeAlias = "Lock | Route"  # An input of its own, or the one that it follows.

_VERSIONS = (5, 6, 7)


class Lock:
    """A flake, or one of its inputs.

    `original` is what was asked for, and `locked` what that came to. A relative path starts from
    the flake at `parent`. `place` is set once the input has been fetched: its tree and its folder.
    """

    def __init__(
        self,
        original: FlakeRef,
        locked: FlakeRef,
        is_flake: bool = True,
        parent: Route | None = None,
    ) -> None:
        self.original = original
        self.locked = locked
        self.is_flake = is_flake
        self.parent = parent
        self.inputs: dict[str, Edge] = {}
        self.place: tuple[Fetched, str] | None = None


def show_route(route: Route) -> str:
    return "/".join(route)


def parse_route(text: str) -> Route:
    route = tuple([name for name in text.split("/") if name])
    for name in route:
        if not inputs.FLAKE_ID.fullmatch(name):
            raise EvalError(f"invalid flake input attribute path element '{name}'")
    return route


def parse_lock_file(text: str, path: str) -> dict[str, Edge]:
    """The inputs of the root."""
    document = parse_document(text, path)
    try:
        if (version := document.get("version", 0)) not in _VERSIONS:
            raise EvalError(f"lock file '{path}' has unsupported version {version}")
        return _read_inputs(document["nodes"], document["root"], {}, set())
    except MALFORMED:
        raise EvalError(f"lock file '{path}' is malformed") from None


def _read_inputs(nodes: Any, key: str, done: dict[str, Lock], above: set[str]) -> dict[str, Edge]:
    above.add(key)
    edges: dict[str, Edge] = {}
    for name, target in nodes[key].get("inputs", {}).items():
        if isinstance(target, list):
            edges[name] = _read_route(target)
            continue
        if target in above:
            raise EvalError(f"lock file contains cycle to node '{target}'")
        if target not in nodes:
            raise EvalError(f"lock file references missing node '{target}'")
        if target not in done:
            done[target] = _read_lock(nodes[target])
            done[target].inputs = _read_inputs(nodes, target, done, above)
        edges[name] = done[target]
    above.remove(key)
    return edges


def _read_route(names: Any) -> Route:
    """An input may have any name, though `follows` in a `flake.nix` cannot spell every one."""
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise TypeError
    return tuple(names)


def _read_lock(node: Any) -> Lock:
    locked = references.from_attrs({**node["locked"], **node.get("info", {})})
    source = locked.source
    if not (inputs.is_locked(source) or inputs.is_relative(source) or "narHash" in source):
        raise EvalError(f"Lock file contains unlocked input '{locked}'.")
    parent = _read_route(node["parent"]) if "parent" in node else None
    return Lock(references.from_attrs(node["original"]), locked, node.get("flake", True), parent)


def follow(root: Lock, edge: Edge, trail: tuple[Route, ...] = ()) -> Lock | None:
    """The input that an edge leads to in the end, if there is one."""
    if isinstance(edge, Lock):
        return edge
    if edge in trail:
        cycle = " -> ".join([show_route(route) for route in (*trail[trail.index(edge) :], edge)])
        raise EvalError(f"follow cycle detected: [{cycle}]")
    lock: Lock | None = root
    for name in edge:
        if lock is None or name not in lock.inputs:
            return None
        lock = follow(root, lock.inputs[name], (*trail, edge))
    return lock


def changes(old: dict[str, Edge], new: dict[str, Edge], above: Route = ()) -> list[str]:
    """A line for each input in which two lock files differ."""
    lines = []
    for name in sorted({*old, *new}):
        route = (*above, name)
        before, after = old.get(name), new.get(name)
        if after is None:
            lines.append(f"Removed input '{show_route(route)}'")
        elif isinstance(before, Lock) and isinstance(after, Lock) and _is_same(before, after):
            lines += changes(before.inputs, after.inputs, route)
        elif before != after:
            now = f"'{after.locked}'" if isinstance(after, Lock) else f"'{show_route(after)}'"
            verb = "Added" if before is None else "Updated"
            lines.append(f"{verb} input '{show_route(route)}': {now}")
    return lines


def _is_same(old: Lock, new: Lock) -> bool:
    """What is fetched afresh lacks the attributes that take long to learn, until they are used."""
    late = ("ref", "revCount") if new.locked.source["type"] == "git" else ()
    known = {name: value for name, value in old.locked.source.items() if name in late}
    locked = references.FlakeRef({**known, **new.locked.source}, new.locked.folder)
    return (old.locked, old.original, old.is_flake) == (locked, new.original, new.is_flake)
