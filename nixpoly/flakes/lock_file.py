"""`flake.lock` as a graph, from its text and back. Nothing here touches a file."""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.fetch.documents import MALFORMED, parse_document, write_document
from nixpoly.fetch.fetcher import PinMismatchError
from nixpoly.flakes import references
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError, NixError, relay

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
    if "\n<<<<<<< " in "\n" + text:
        raise EvalError(
            f"Could not parse '{path}': it has merge-conflict markers; resolve the conflict first"
        )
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
    for name, target in (nodes[key].get("inputs") or {}).items():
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
    if not (inputs.is_locked(source) or inputs.is_relative(source)):
        if "narHash" not in source:
            raise EvalError(f"Lock file contains unlocked input '{locked}'.")
        warn(
            f"Lock file entry '{locked}' is unlocked (e.g. lacks a Git revision) "
            "but is checked by NAR hash. Nobody else may be able to fetch it."
        )
    parent = _read_route(node["parent"]) if "parent" in node else None
    if not isinstance(is_flake := node.get("flake", True), bool):
        raise TypeError
    return Lock(references.from_attrs(node["original"]), locked, is_flake, parent)


def lock_document(edges: dict[str, Edge]) -> dict[str, Any]:
    """The lock file for a root with these inputs, as plain data."""
    nodes: dict[str, Any] = {"root": {}}
    _write_inputs(edges, nodes["root"], nodes, {})
    return {"nodes": nodes, "root": "root", "version": _VERSIONS[-1]}


def lock_text(edges: dict[str, Edge]) -> str:
    """Byte for byte as Nix writes it, less the final newline."""
    return write_document(lock_document(edges), pretty=True)


def _write_inputs(
    edges: dict[str, Edge], owner: dict[str, Any], nodes: dict[str, Any], keys: dict[Lock, str]
) -> None:
    """Nodes are named depth first, after their input, and numbered from 2 where that is taken."""
    for name, edge in sorted(edges.items()):
        if isinstance(edge, Lock) and edge not in keys:
            key, number = name, 1
            while key in nodes:
                number += 1
                key = f"{name}_{number}"
            keys[edge], nodes[key] = key, _write_lock(edge)
            _write_inputs(edge.inputs, nodes[key], nodes, keys)
        owner.setdefault("inputs", {})[name] = keys[edge] if isinstance(edge, Lock) else list(edge)


def _write_lock(lock: Lock) -> dict[str, Any]:
    node: dict[str, Any] = {"locked": lock.locked.to_attrs(), "original": lock.original.to_attrs()}
    if not lock.is_flake:
        node["flake"] = False
    if lock.parent is not None:
        node["parent"] = list(lock.parent)
    return node


def locks_below(lock: Lock) -> list[Lock]:
    found = []
    for edge in lock.inputs.values():
        if isinstance(edge, Lock):
            found += [edge, *locks_below(edge)]
    return found


def follow(root: Lock, edge: Edge, trail: list[Route] | None = None) -> Lock | None:
    """The input that an edge leads to in the end, if there is one.

    Nix takes any route that it meets twice for a cycle, and refuses such a lock file.
    """
    if isinstance(edge, Lock):
        return edge
    trail = trail or []
    if edge in trail:
        cycle = " -> ".join([show_route(route) for route in (*trail[trail.index(edge) :], edge)])
        raise EvalError(f"follow cycle detected: [{cycle}]")
    trail.append(edge)
    lock: Lock | None = root
    for name in edge:
        if lock is None or name not in lock.inputs:
            return None
        lock = follow(root, lock.inputs[name], trail)
    return lock


def route_to(root: Lock, wanted: Lock) -> Route | None:
    """Return the names that lead from one lock to another below it."""
    for name, edge in root.inputs.items():
        if edge is wanted:
            return (name,)
        if isinstance(edge, Lock) and (rest := route_to(edge, wanted)):
            return (name, *rest)
    return None


def with_advice_to_update(error: NixError, route: Route) -> NixError:
    """Pass on an error from fetching a locked input (see `framed`), with advice if it has moved."""
    if isinstance(error, PinMismatchError):
        name = show_route(route)
        error._text += (
            f"\nThe input '{name}' has changed since it was locked. "
            f"To take it as it is now, run 'nixpoly-nix flake update {name}'."
        )
    return relay(error)
