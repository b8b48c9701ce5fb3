"""A flake whose inputs have been decided, beside the lock file that it had before."""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.flakes import lock_changes
from nixpoly.flakes.calling import Caller
from nixpoly.flakes.lock_file import Lock, locks_below
from nixpoly.flakes.references import FlakeRef
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.evaluation.state import unmarked
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.values import AttrSet, Thunk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.fetch.fetcher import Fetched
    from nixpoly.flakes.lock_file import Edge
    from nixpoly.flakes.manifest import FlakeFile


class LockedFlake:
    """`resolved` is the root's reference once the registries have been asked."""

    def __init__(self, root: Lock, resolved: FlakeRef, file: FlakeFile) -> None:
        self.root = root
        self.resolved = resolved
        self.file = file
        self.old: dict[str, Edge] = {}
        self._is_unwritten = False

    @property
    def source(self) -> Fetched:
        assert self.root.place is not None
        return self.root.place[0]

    def is_modified(self) -> bool:
        return lock_changes.differ(self.old, self.root.inputs)

    def summary(self) -> str:
        return lock_changes.summary(self.old, self.root.inputs)

    def leave_unwritten(self) -> LockedFlake:
        """Go on with the inputs that are in memory, and say so if the lock file has others."""
        if self.is_modified():
            self._is_unwritten = True
            name = self.root.original
            text = f"not writing modified lock file of flake '{name}':\n{self.summary()}"
            unmarked(lambda: warn(text))  # It is not repeated, since an edit may outdate its text.
        return self

    def unlocked_input(self, allow_dirty: bool) -> FlakeRef | None:
        """One that could not be fetched again. With `allow_dirty`, a hash is enough."""
        for lock in locks_below(self.root):
            source = lock.locked.source
            is_pinned = inputs.is_locked(source) or (allow_dirty and "narHash" in source)
            if not (is_pinned or inputs.is_relative(source)):
                return lock.locked
        return None

    def value(self) -> AttrSet:
        """What `getFlake` gives."""
        return force_attrs(self.lazy_value())

    def lazy_value(self) -> Thunk:
        return Caller(self.root, self._is_unwritten).result(self.root)

    def outputs(self) -> AttrSet:
        return force_attrs(self.value().attrs["outputs"])


def complete(locks: list[Lock]) -> None:
    """Give freshly fetched inputs all that a lock file says of them."""
    for lock in locks:
        if lock.place is not None and lock.place[0].locked is lock.locked.source:
            lock.locked = FlakeRef(lock.place[0].complete(), lock.locked.folder)
