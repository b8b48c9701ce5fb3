"""Decides what each input of a flake is, from its `flake.nix`, its lock file and overrides.

An input that the lock file still describes is kept, and is not fetched until it is used. Any other
is fetched and locked in memory. `writing` writes the result to the lock file.
"""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.fetch.fetcher import Fetched
from nixpoly.files.filesystem import split_store_path
from nixpoly.flakes import registry
from nixpoly.flakes.lock_file import (
    Lock,
    follow,
    parse_lock_file,
    show_route,
    with_advice_to_update,
)
from nixpoly.flakes.locked import LockedFlake
from nixpoly.flakes.manifest import Declared, FlakeFile
from nixpoly.flakes.references import FlakeRef, by_name
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError, NixError, framed, within
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import MAX_DOCUMENT_BYTES
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import canonical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.flakes.lock_file import Edge, Route


class _Scope:
    """Where some inputs were declared, and what a lock file has for them.

    `lock_route` leads to the flake that owns that lock file. If `from_lock`, the inputs were
    taken from it, and no `flake.nix` was read.
    """

    def __init__(
        self, route: Route, folder: str, old: dict[str, Edge], lock_route: Route, from_lock: bool
    ) -> None:
        self.route = route
        self.folder = folder
        self.old = old
        self.lock_route = lock_route
        self.from_lock = from_lock

    def parent_of(self, old: Lock) -> Route | None:
        """From the root, where the lock file has it from its own flake."""
        return None if old.parent is None else self.lock_route + old.parent


class LockRequest:
    """How the user wants a flake to be locked. `overrides` win over those of any flake."""

    allow_unlocked = True
    update_all = False
    old: dict[str, Edge] | None = None  # Stands in for the flake's own lock file.

    writes = False  # Whether changes go to the lock file, or stay in memory.
    must_write = False  # Whether an input that cannot be pinned is an error, and not a warning.
    may_change = True
    commits = False
    output_file: str | None = None  # Written in the place of the flake's own lock file.

    def __init__(self) -> None:
        self.overrides: dict[Route, FlakeRef] = {}
        self.updates: set[Route] = set()


class Locker:
    """Locks one flake: first `open` it, and then `lock` it."""

    def __init__(self, request: LockRequest) -> None:
        self._resources = current_resources()
        self._request = request
        self._overrides: dict[Route, tuple[Declared, _Scope]] = {}
        self._seen: set[Route] = set()
        self._above: list[FlakeRef] = []

    def open(self, reference: FlakeRef) -> LockedFlake:
        root = Lock(reference, reference)
        resolved = registry.resolve(
            reference, self._resources.fetcher, use=self._request.allow_unlocked
        )
        return LockedFlake(root, resolved, self._open(root, resolved, (), "/"))

    def open_folder(self, folder: str) -> LockedFlake:
        """A flake that is read where it is, without being fetched."""
        reference = FlakeRef({"type": "path", "path": folder})
        root = Lock(reference, reference)
        root.place = (Fetched(split_store_path(folder)[0], {"type": "path"}), folder)
        return LockedFlake(root, reference, FlakeFile(folder, folder, ()))

    def lock(self, flake: LockedFlake) -> LockedFlake:
        request, file = self._request, flake.file
        flake.old = self._read_lock_file(file) if request.old is None else request.old
        kept = {} if request.update_all else flake.old
        self._lock_inputs(flake.root, file.inputs, _Scope((), file.folder, kept, (), False))
        for route in sorted(request.overrides.keys() - self._seen):
            flag = f"--override-input {show_route(route)} {request.overrides[route]}"
            warn(f"the flag '{flag}' does not match any input")
        for route in sorted(request.updates - self._seen):
            warn(f"'{show_route(route)}' does not match any input of this flake")
        self._check_follows(flake.root, flake.root, ())
        return flake

    def _read_lock_file(self, flake: FlakeFile) -> dict[str, Edge]:
        files = self._resources.files
        path = files.resolve(canonical(f"{flake.folder}/flake.lock"))
        if files.kind(path) is None:
            return {}
        return parse_lock_file(files.text(path, MAX_DOCUMENT_BYTES), files.shown(path))

    def _fetch(self, lock: Lock, reference: FlakeRef, base: str, final: bool = False) -> str:
        """Set an input's place, and return its folder. A relative path starts from `base`."""
        source = reference.source
        if inputs.is_relative(source):
            folder = canonical(f"{base}/{source['path']}")
            tree = split_store_path(base)[0]
            if split_store_path(folder)[0] != tree:
                raise EvalError(f"relative input '{reference}' leads out of its flake's source")
            fetched = Fetched(tree, source)
        else:
            fetched = self._resources.fetcher.tree(source, final=final)
            folder = fetched.path
        if lock.is_flake:
            folder = canonical(folder + canonical("/" + reference.folder))
        lock.place = (fetched, folder)
        lock.locked = reference if final else FlakeRef(fetched.locked, reference.folder)
        return folder

    def _open(
        self, lock: Lock, reference: FlakeRef, route: Route, base: str, final: bool = False
    ) -> FlakeFile:
        flake = FlakeFile(self._fetch(lock, reference, base, final), str(reference), route)
        source = {**reference.source, **flake.own}
        if source["type"] != "git" or source == reference.source:
            return flake
        # An input is fetched again at the commit that was found. The root keeps its working tree.
        if route and "rev" in lock.locked.source:
            source.update({k: v for k, v in lock.locked.source.items() if k in ("ref", "rev")})
        source.pop("narHash", None)
        folder = self._fetch(lock, FlakeRef(source, reference.folder), base)
        return FlakeFile(folder, str(reference), route)

    def _note_overrides(self, declared: Declared, route: Route, scope: _Scope) -> None:
        for name, override in declared.overrides.items():
            if override.reference is not None or override.follows is not None:
                self._overrides.setdefault((*route, name), (override, scope))
            self._note_overrides(override, (*route, name), scope)

    def _lock_inputs(self, owner: Lock, declared: dict[str, Declared], scope: _Scope) -> None:
        for name, each in declared.items():
            self._note_overrides(each, (*scope.route, name), scope)
        for route in self._overrides:
            if route[:-1] == scope.route and route[-1] not in declared:
                warn(
                    f"input '{show_route(scope.route)}' has an override "
                    f"for a non-existent input '{route[-1]}'"
                )
        for name in sorted(declared):
            route = (*scope.route, name)
            try:
                owner.inputs[name] = self._lock_input(route, declared[name], scope)
                continue
            except NixError:
                error = caught()
            raise within(error, f"while updating the flake input '{show_route(route)}'")

    def _lock_input(self, route: Route, declared: Declared, scope: _Scope) -> Edge:
        if alarms:
            poll()
        self._seen.add(route)
        chosen, origin = self._overrides.get(route, (declared, scope))
        if route in self._request.overrides:
            chosen = Declared(self._request.overrides[route])
        if chosen.follows is not None:
            return chosen.follows
        reference = chosen.reference or by_name(route[-1])
        parent = origin.route if inputs.is_relative(reference.source) else None
        lock = Lock(reference, reference, declared.is_flake, parent)
        old = None if route in self._request.updates else scope.old.get(route[-1])
        if route in self._request.overrides:
            lock.original = declared.reference or reference
        elif isinstance(old, Lock) and old.original == reference:
            if scope.parent_of(old) == parent:
                return self._keep(old, route, scope, origin.folder)
            # The path is read again, from where it starts now, but what is pinned below it stays.
            return self._lock_afresh(lock, route, origin.folder, (old.inputs, scope.lock_route))
        return self._lock_afresh(lock, route, origin.folder)

    def _keep(self, old: Lock, route: Route, scope: _Scope, base: str) -> Lock:
        lock = Lock(old.original, old.locked, old.is_flake, scope.parent_of(old))
        declared = {}
        is_certain = not any(each[: len(route)] == route for each in self._request.updates)
        for name, edge in old.inputs.items():
            if isinstance(edge, Lock):
                declared[name] = Declared(edge.original, edge.is_flake)
                # A relative input that is to be locked again needs the folder that it starts from.
                is_stale = (
                    inputs.is_relative(edge.original.source) and scope.parent_of(edge) != route
                )
                is_certain &= not is_stale or (*route, name) in self._overrides
            else:
                declared[name] = Declared(follows=scope.lock_route + edge)
                # Only the input's own `flake.nix` tells if this is left from a removed override.
                is_certain &= scope.from_lock or (*route, name) in self._overrides
        if not is_certain:
            flake = framed(
                lambda: self._open(lock, old.locked, route, base, final=True),
                lambda error: with_advice_to_update(error, route),
            )
            declared, base, lock.locked = flake.inputs, flake.folder, old.locked
        inner = _Scope(route, base, old.inputs, scope.lock_route, is_certain)
        self._lock_inputs(lock, declared, inner)
        return lock

    def _lock_afresh(
        self, lock: Lock, route: Route, base: str, pins: tuple[dict[str, Edge], Route] | None = None
    ) -> Lock:
        """Its inputs are pinned by its own lock file, unless `pins` are given, with their owner."""
        reference = lock.locked
        source = reference.source
        if not (
            self._request.allow_unlocked or inputs.is_locked(source) or inputs.is_relative(source)
        ):
            raise EvalError(
                f"cannot update unlocked flake input '{show_route(route)}' in pure mode"
            )
        resolved = registry.resolve(
            reference,
            self._resources.fetcher,
            use=self._request.allow_unlocked,
            is_input=route not in self._request.overrides,
        )
        if not lock.is_flake:
            self._fetch(lock, resolved, base)
            return lock
        flake = self._open(lock, resolved, route, base)
        here = FlakeRef({"type": "path", "path": flake.folder})
        if here in self._above:
            raise EvalError(f"found circular import of flake '{reference}'")
        self._above.append(here)
        old, owner = pins or (self._read_lock_file(flake), route)
        self._lock_inputs(lock, flake.inputs, _Scope(route, flake.folder, old, owner, False))
        self._above.pop()
        return lock

    def _check_follows(self, root: Lock, lock: Lock, route: Route) -> None:
        for name, edge in lock.inputs.items():
            if isinstance(edge, Lock):
                self._check_follows(root, edge, (*route, name))
            elif follow(root, edge) is None:
                raise EvalError(
                    f"input '{show_route((*route, name))}' follows a non-existent input "
                    f"'{show_route(edge)}'"
                )
