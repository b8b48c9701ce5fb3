"""All that one evaluator can reach outside itself: files, the search path, the store, the network.

Each part is imported when it is first used, since most programs need few. Paths are canonical byte
strings.
"""

from __future__ import annotations

from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.aliases import outward
from nixpoly.runtime.evaluation.state import current_state, unmarked
from nixpoly.runtime.limits.alarms import before_effect
from nixpoly.runtime.values import Thunk, delay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from nixpoly.fetch.fetcher import Fetcher
    from nixpoly.fetch.shelf import Shelf
    from nixpoly.files.policy import Policy
    from nixpoly.outputs.obtaining import Outputs
    from nixpoly.runtime.settings import Settings
    from nixpoly.store.store import Store


class Resources:
    def __init__(
        self, settings: Settings, policy: Policy, fetch_entry: Callable[[Resources, str], str]
    ) -> None:
        """`fetch_entry` gives the folder for an entry of the search path that is no local one."""
        from nixpoly.files.filesystem import FileSystem
        from nixpoly.files.search_path import SearchPath

        self.policy = policy
        self.files = FileSystem(policy, settings.import_hook)
        self.search_path = SearchPath(settings, self.files, lambda place: fetch_entry(self, place))
        self._copies: dict[str, Thunk] = {}
        self._store: Store | None = None
        self._fetcher: Fetcher | None = None
        self._outputs: Outputs | None = None
        self._shelf: Shelf | None = None
        self.sightings: Any = None  # The packages that bills of materials have seen so far.
        self.has_shelf = settings.uses_shelf and not policy.guards_uris
        if self.has_shelf:
            self.files.on_absent_object = lambda path: self.store.on_absent(path)

    @property
    def store(self) -> Store:
        if self._store is None:
            from nixpoly.store.store import Store

            self._store = Store(
                self.files, self._obtain, (lambda: self.shelf) if self.has_shelf else None
            )
        return self._store

    @property
    def shelf(self) -> Shelf:
        if self._shelf is None:
            from nixpoly.fetch.shelf import Shelf

            self._shelf = Shelf(self.store, lambda: self.fetcher.downloads.cache)
        return self._shelf

    def keep_printed(self, text: str) -> None:
        """Let later commands use the store objects that some output names."""
        if self.has_shelf and self._store is not None and "-" in text:
            self.shelf.keep_named_in(text)

    @property
    def fetcher(self) -> Fetcher:
        before_effect()
        if self._fetcher is None:
            from nixpoly.fetch.fetcher import Fetcher

            self._fetcher = Fetcher(self.policy, self.store)
        return self._fetcher

    @property
    def outputs(self) -> Outputs:
        if self._outputs is None:
            from nixpoly.outputs.obtaining import Outputs

            self._outputs = Outputs(self.store, lambda: self.fetcher.downloads)
        return self._outputs

    def _obtain(self, path: str) -> None:
        unmarked(lambda: self.outputs.obtain(path))

    def copy_to_store(self, path: str) -> str:
        """The store path of a source file or folder, which can then be read there."""
        if path not in self._copies:  # A thunk makes each user depend on what the copy has read.
            self._copies[path] = delay(self._copy, path)
        return str(self._copies[path].force())

    def _copy(self, path: str) -> str:
        if path.endswith(".drv"):
            raise EvalError("file names are not allowed to end in '.drv'")
        node = self.files.snapshot(self.files.resolve(path, last=False))
        return self.store.as_seen(self.store.add_tree(outward(path.rpartition("/")[2]), node))


def current_resources() -> Resources:
    """Those of the evaluator that this thread is working for."""
    resources: Resources = current_state().resources
    return resources
