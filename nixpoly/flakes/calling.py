"""Makes the value of a locked flake. An input is fetched and called when it is first used."""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.flakes.lock_file import Lock, follow, route_to, show_route, with_advice_to_update
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import EvalError, framed
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.operations.checks import force_attrs, force_string, required
from nixpoly.runtime.values import (
    AttrSet,
    Lazy,
    Thunk,
    canonical,
    context_of,
    delay,
    force,
    make_set,
    with_context,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.flakes.lock_file import Edge


class Caller:
    def __init__(self, root: Lock, is_modified: bool) -> None:
        """A flake whose lock file `is_modified` is not what its commit says, so it has no `rev`."""
        self._root = root
        self._is_modified = is_modified
        self._results: dict[Lock, Thunk] = {}
        self._sources: dict[Lock, Any] = {}  # Each is a thunk, so that a cycle is found.

    def result(self, edge: Edge) -> Thunk:
        lock = self._follow(edge)
        if lock not in self._results:
            self._results[lock] = delay(self._call, lock)
        return self._results[lock]

    def _follow(self, edge: Edge) -> Lock:
        lock = follow(self._root, edge)
        if lock is None:
            assert not isinstance(edge, Lock)
            raise EvalError(f"the lock file refers to a non-existent input '{show_route(edge)}'")
        return lock

    def _source(self, lock: Lock) -> tuple[AttrSet, str]:
        """An input's `sourceInfo`, and its own `outPath`, which may lie deeper."""
        if lock not in self._sources:
            self._sources[lock] = delay(self._locate, lock)  # type: ignore[arg-type]
        source: tuple[AttrSet, str] = self._sources[lock].force()
        return source

    def _locate(self, lock: Lock) -> tuple[AttrSet, str]:
        source = lock.locked.source
        if lock.place is not None:
            fetched, folder = lock.place
            with_revision = not (lock is self._root and self._is_modified)
            info = fetched.source_info(with_revision=with_revision)
            if not fetched.path:  # It is not in the store.
                info.attrs["outPath"] = folder
        elif inputs.is_relative(source):
            info, base = self._source(self._follow(lock.parent or ()))
            folder = "/".join(filter(None, (base, source["path"], lock.locked.folder)))
        else:
            resources = current_resources()
            resources.policy.check_reference(str(inputs.to_url(source)))
            fetched = framed(
                lambda: resources.fetcher.tree(source, final=True),
                lambda error: with_advice_to_update(error, route_to(self._root, lock) or ()),
            )
            info = fetched.source_info()
            folder = "/".join(filter(None, (fetched.path, lock.locked.folder)))
        return info, with_context(folder, context_of(force_string(info.attrs["outPath"])))

    def _call(self, lock: Lock) -> AttrSet:
        info, folder = self._source(lock)
        own: dict[str, Lazy] = {**info.attrs, "outPath": folder, "sourceInfo": info}
        if not lock.is_flake:
            return make_set(own)
        flake = force_attrs(current_state().import_file(canonical(f"{folder}/flake.nix")))
        given = {name: self.result(edge) for name, edge in lock.inputs.items()}
        arguments = make_set({**given, "self": self.result(lock)})
        outputs = force_attrs(call(force(required(flake, "outputs")), arguments))
        own.update(inputs=make_set(dict(given)), outputs=outputs, _type="flake")
        return make_set({**outputs.attrs, **own}, outputs.origin)
