"""Makes the value of a locked flake. An input is fetched and called when it is first used."""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.flakes.lock_file import Lock, follow, route_to, show_route, with_advice_to_update
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import EvalError, framed
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.operations.checks import force_attrs, required
from nixpoly.runtime.values import (
    AttrSet,
    Lazy,
    Thunk,
    Value,
    canonical,
    context_of,
    delay,
    force,
    make_set,
    make_thunk,
    with_context,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.fetch.fetcher import Fetched
    from nixpoly.flakes.lock_file import Edge


class Caller:
    def __init__(self, root: Lock, is_modified: bool) -> None:
        """A flake whose lock file `is_modified` is not what its commit says, so it has no `rev`."""
        self._root = root
        self._is_modified = is_modified
        self._results: dict[Lock, Thunk] = {}
        self._outputs: dict[Lock, Thunk] = {}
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

    def _source(self, lock: Lock) -> tuple[Thunk, str]:
        """An input's `sourceInfo`, and its own `outPath`, which may lie deeper."""
        if lock not in self._sources:
            self._sources[lock] = delay(self._locate, lock)  # type: ignore[arg-type]
        source: tuple[Thunk, str] = self._sources[lock].force()
        return source

    def _locate(self, lock: Lock) -> tuple[Thunk, str]:
        source = lock.locked.source
        if lock.place is None and inputs.is_relative(source):
            info, base = self._source(self._follow(lock.parent or ()))
            folder = "/".join(filter(None, (base, source["path"], lock.locked.folder)))
            return info, with_context(folder, context_of(base))
        if lock.place is not None:
            fetched, folder = lock.place
        else:
            resources = current_resources()
            resources.policy.check_reference(str(inputs.to_url(source)))
            fetched = framed(
                lambda: resources.fetcher.tree(source, final=True),
                lambda error: with_advice_to_update(error, route_to(self._root, lock) or ()),
            )
            folder = "/".join(filter(None, (fetched.path, lock.locked.folder)))
        has_revision = not (lock is self._root and self._is_modified)
        info = make_thunk(_source_info, fetched, folder, has_revision)
        return info, with_context(folder, {fetched.path} - {""})

    def _call(self, lock: Lock) -> AttrSet:
        lazy_info, folder = self._source(lock)
        info = force_attrs(lazy_info)
        own: dict[str, Lazy] = {**info.attrs, "outPath": folder, "sourceInfo": info}
        if not lock.is_flake:
            return make_set(own)
        # The first edit after a commit changes the names in `info`, but need not outdate this.
        if lock not in self._outputs:
            self._outputs[lock] = delay(self._call_outputs, lock)
        outputs = force_attrs(self._outputs[lock])
        own.update(inputs=make_set(self._inputs(lock)), outputs=outputs, _type="flake")
        return make_set({**outputs.attrs, **own}, outputs.origin)

    def _inputs(self, lock: Lock) -> dict[str, Lazy]:
        return {name: self.result(edge) for name, edge in lock.inputs.items()}

    def _call_outputs(self, lock: Lock) -> Value:
        file = canonical(f"{self._source(lock)[1]}/flake.nix")
        flake = force_attrs(current_state().import_file(file))
        arguments = make_set({**self._inputs(lock), "self": self.result(lock)})
        return call(force(required(flake, "outputs")), arguments)


def _source_info(fetched: Fetched, folder: str, has_revision: bool) -> AttrSet:
    info = fetched.source_info(with_revision=has_revision)
    if not fetched.path:  # It is not in the store.
        info.attrs["outPath"] = folder
    return info
