"""All that one evaluator can reach outside itself: files, the store, the environment, the network.

Every evaluation of a file comes here, so hashing, derivations and fetchers are imported only when
they are first used. Paths are canonical byte strings.
"""

from __future__ import annotations

from nixpoly.files.disk import DIRECTORY, SYMLINK
from nixpoly.files.filesystem import FileSystem, join
from nixpoly.files.policy import Policy
from nixpoly.files.search_path import Finder, is_remote, parse_entry
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.sizes import MAX_STRING_BYTES
from nixpoly.runtime.values import canonical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.fetch.fetcher import Fetcher
    from nixpoly.runtime.settings import Settings
    from nixpoly.store.derivations import Derivation
    from nixpoly.store.store import Store

_MAX_LINKS = 1024


class World:
    def __init__(self, settings: Settings, policy: Policy | None = None) -> None:
        self.settings = settings
        self.policy = policy or Policy(settings)
        self.files = FileSystem(self.policy, settings.import_hook)
        entries = () if settings.pure_eval else settings.search_path
        self.search_path = [parse_entry(entry) for entry in entries]  # Prefixes and places.
        for _, place in self.search_path:
            if not is_remote(place):
                self.policy.allow_path(place)
        self._finder = Finder(self)
        self._copies: dict[str, str] = {}
        self._store: Store | None = None
        self._fetcher: Fetcher | None = None

    @property
    def store(self) -> Store:
        if self._store is None:
            from nixpoly.store.store import Store

            self._store = Store(self.files)
        return self._store

    @property
    def fetcher(self) -> Fetcher:
        if self._fetcher is None:
            from nixpoly.fetch.fetcher import Fetcher

            self._fetcher = Fetcher(self.settings, self.policy, self.store)
        return self._fetcher

    @property
    def files_read(self) -> list[str]:
        """The files that were read or hashed, in that order, outside the virtual store."""
        return list(self.files.read)

    def derivation(self, path: str) -> Derivation:
        """The derivation with this `drvPath`. See `show` for ways to print it."""
        return self.store.derivation(path)

    def allow_path(self, path: str) -> None:
        self.policy.allow_path(path)

    def get_env(self, name: str) -> str:
        return self.policy.get_env(name)

    def read_file(self, path: str, limit: int = MAX_STRING_BYTES) -> str:
        return self.files.text(self.files.resolve(path), limit)

    def find_file(self, name: str, entries: Iterable[tuple[str, str]] | None = None) -> str:
        """The path of `<name>`, in the evaluator's own search path unless given another."""
        return self._finder.find(self.search_path if entries is None else entries, name)

    def resolve_import(self, path: str) -> str:
        """The file that importing a path reads, under the name that its relative paths start from.

        As in Nix's `resolveExprPath`, only links in the last name are followed.
        """
        files = self.files
        for _ in range(_MAX_LINKS):
            real = files.resolve(path, last=False)
            default = join(path, "default.nix")
            kind = files.kind(real)
            if kind is None:
                kind = DIRECTORY if files.hooked(default) else files.existing_kind(real)
            if kind != SYMLINK:
                return default if kind == DIRECTORY else path
            target = files.read_link(real)
            path = canonical(target if target.startswith("/") else f"{path}/../{target}")
        raise EvalError(f"too many symbolic links encountered while traversing the path '{path}'")

    def copy_to_store(self, path: str) -> str:
        """The store path of a source file or folder, which can then be read there."""
        stored = self._copies.get(path)
        if stored is None:
            if path.endswith(".drv"):
                raise EvalError("file names are not allowed to end in '.drv'")
            node = self.files.snapshot(self.files.resolve(path, last=False))
            stored = self._copies[path] = self.store.add_tree(path.rpartition("/")[2], node)
        return stored
