"""The download cache: trees and files under their hashes, and records of what a URL last gave.

Each entry is one file, which is written under another name and then renamed, so concurrent runs
and kills leave nothing half done. A damaged entry counts as missing. Every entry is named by a
hash: no text from Nix code or from an archive becomes a path.
"""

from __future__ import annotations

import json
import os
import time

from nixpoly.fetch.packs import PackWriter, read_pack
from nixpoly.fetch.pruning import Hold, link, mark_used, prune, remove_with, sweep
from nixpoly.files import disk
from nixpoly.files.trees import Slice
from nixpoly.runtime.errors import EvalError
from nixpoly.store.hashes import Hash, hash_chunks, hash_text
from nixpoly.store.nar import nar_hash
from nixpoly.system.caches.entries import cache_folder
from nixpoly.system.drafts import Draft
from nixpoly.system.platform.native import path_from_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    from nixpoly.files.trees import Node

    Key: TypeAlias = tuple[str | bool, ...]
    Record: TypeAlias = dict[str, Any]

_RECORDS = "2"  # The version of what records mean.
_PRUNINGS = 16  # While one evaluator adds as much as the cache holds.


class Cache:
    """Paths here are the host's. Methods may raise `OSError`, which `fetcher` reports."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._bytes_to_pruning = 0
        self._root: str | None = None
        self._hold: Hold | None = None
        self._trees: dict[Hash, Node] = {}
        self._files: dict[Hash, Slice] = {}

    @property
    def root(self) -> str:
        if self._root is None:
            try:
                self._root = cache_folder("downloads")
                os.makedirs(os.path.join(self._root, "partial"), 0o700, exist_ok=True)
                sweep(self._root)
            except OSError:
                import tempfile

                self._root = tempfile.mkdtemp(prefix="nixpoly-")
                remove_with(self, self._root)
        return self._root

    def _held(self, path: str) -> str | None:
        self._hold = self._hold or Hold(self.root)
        return self._hold.take(path)

    def make_room(self, added: int) -> None:
        """Call this when the cache has grown, or is about to."""
        self._bytes_to_pruning -= added
        if self._bytes_to_pruning <= 0:
            self._bytes_to_pruning = self._most_bytes // _PRUNINGS
            prune(self.root, max(self._most_bytes - added, 0))

    def _section(self, name: str) -> str:
        folder = os.path.join(self.root, name)
        if not os.path.isdir(folder):
            os.makedirs(folder, 0o700, exist_ok=True)
        return folder

    def path(self, section: str, name: Hash) -> str:
        return os.path.join(self._section(section), name.nix32)

    def keyed_path(self, section: str, key: Key) -> str:
        return self.path(section, hash_text("sha256", json.dumps(key)))

    def scratch(self) -> Draft:
        """A fresh name, for a file or a folder that is gone afterwards unless it was renamed."""
        return Draft(self._section("partial"))

    def record(self, key: Key) -> Record | None:
        """What was last noted under a key, with its `time`."""
        path = self.keyed_path("records", (_RECORDS, *key))
        mark_used(path)
        try:
            with open(path, "rb") as file:
                check, _, body = file.read().partition(b"\n")
        except OSError:
            return None
        record: Record | None = json.loads(body) if check == _checksum(body) else None
        return record

    def note(self, key: Key, record: Record) -> Record:
        record = {**record, "time": time.time()}
        body = json.dumps(record).encode()
        with self.scratch() as partial:
            with open(partial, "wb") as file:
                file.write(_checksum(body) + b"\n" + body)
            os.replace(partial, self.keyed_path("records", (_RECORDS, *key)))
        return record

    def file(self, content: Hash) -> Slice | None:
        if content not in self._files:
            shelved = self.path("files", content)
            path = self._held(shelved) or shelved
            try:
                if hash_chunks("sha256", disk.chunks(path_from_native(path))) == content:
                    self._files[content] = Slice(path_from_native(path), 0, os.path.getsize(path))
            except EvalError:
                return None
        return self._files.get(content)

    def add_file(self, partial: str) -> Hash:
        content = hash_chunks("sha256", disk.chunks(path_from_native(partial)))
        size, shelved = os.path.getsize(partial), self.path("files", content)
        self.make_room(size)
        self._files[content] = Slice(path_from_native(self._held(partial) or shelved), 0, size)
        os.replace(partial, shelved)
        return content

    def tree(self, nar: Hash) -> Node | None:
        if nar not in self._trees:
            shelved = self.path("trees", nar)
            self._read_tree(nar, self._held(shelved) or shelved)
        return self._trees.get(nar)

    def _read_tree(self, nar: Hash, path: str) -> None:
        if (node := read_pack(path)) is not None:
            self._trees[nar] = node

    def contents(self) -> tuple[dict[Hash, Node], dict[Hash, Slice]]:
        """Return the trees and the files that this evaluator has used."""
        return self._trees, self._files

    def add_tree(self, build: Callable[[PackWriter], Node]) -> tuple[Hash, Node]:
        """Keep the tree that `build` returns. It must put every file's bytes into the pack."""
        with self.scratch() as partial:
            with open(partial, "wb") as file:
                pack = PackWriter(file, path_from_native(partial))
                node = build(pack)
                pack.finish(node)
            nar = nar_hash(node)
            # Others may be reading an intact pack of this tree, whose files lie in another order.
            if (known := self.tree(nar)) is not None:
                return nar, known
            self.make_room(pack.size)
            path = self.path("trees", nar)
            own = self._held(partial)
            if not link(partial, path) and self.tree(nar) is None:
                os.replace(partial, path)
            self._read_tree(nar, own or path)
        if (known := self.tree(nar)) is None:
            raise EvalError(f"the download cache lost the file '{path_from_native(path)}'")
        return nar, known


def _checksum(body: bytes) -> bytes:
    return hash_chunks("sha256", (body,)).base16.encode()
