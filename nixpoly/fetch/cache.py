"""The download cache: trees and files under their hashes, and records of what a URL last gave.

Each entry is one file, which is written under another name and then renamed, so concurrent runs
and kills leave nothing half done. A damaged entry counts as missing. Every name in the cache is a
hash: no text from Nix code or from an archive becomes a path.
"""

from __future__ import annotations

import json
import os
import shutil
import time
import weakref
from contextlib import contextmanager, suppress

from nixpoly.fetch.packs import PackWriter, read_pack
from nixpoly.files import disk
from nixpoly.files.trees import Slice
from nixpoly.runtime.errors import EvalError
from nixpoly.store.hashes import Hash, hash_chunks, hash_text
from nixpoly.store.nar import nar_hash
from nixpoly.system.cache_folder import cache_folder
from nixpoly.system.native import from_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any, TypeAlias

    from nixpoly.files.trees import Node

    Key: TypeAlias = tuple[str | bool, ...]
    Record: TypeAlias = dict[str, Any]

_ABANDONED_SECONDS = 24 * 3600


def _remove(path: str) -> None:
    if os.path.isdir(path):
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            os.remove(path)


class Cache:
    """Paths here are the host's. Methods may raise `OSError`, which `fetcher` reports."""

    def __init__(self) -> None:
        self._root: str | None = None
        self._trees: dict[Hash, Node] = {}

    @property
    def root(self) -> str:
        if self._root is None:
            try:
                self._root = cache_folder("downloads")
                self._sweep(self._root)
            except OSError:
                import tempfile

                self._root = tempfile.mkdtemp(prefix="nixpoly-")
                weakref.finalize(self, _remove, self._root)
        return self._root

    def _sweep(self, root: str) -> None:
        """Remove what killed runs have left behind."""
        folder = os.path.join(root, "partial")
        os.makedirs(folder, 0o700, exist_ok=True)
        for name in os.listdir(folder):
            path = os.path.join(folder, name)
            with suppress(FileNotFoundError):
                if time.time() - os.lstat(path).st_mtime > _ABANDONED_SECONDS:
                    _remove(path)

    def path(self, shelf: str, name: Hash) -> str:
        folder = os.path.join(self.root, shelf)
        if not os.path.isdir(folder):
            os.makedirs(folder, 0o700, exist_ok=True)
        return os.path.join(folder, name.nix32)

    def keyed_path(self, shelf: str, key: Key) -> str:
        return self.path(shelf, hash_text("sha256", json.dumps(key)))

    @contextmanager
    def scratch(self) -> Iterator[str]:
        """A fresh name, for a file or a folder that is gone afterwards unless it was renamed."""
        path = self.path("partial", Hash("sha256", os.urandom(16)))
        try:
            yield path
        finally:
            _remove(path)

    def record(self, key: Key) -> Record | None:
        """What was last noted under a key, with its `time`."""
        try:
            with open(self.keyed_path("records", key), "rb") as file:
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
            os.replace(partial, self.keyed_path("records", key))
        return record

    def file(self, content: Hash) -> Slice | None:
        path = from_native(self.path("files", content))
        try:
            intact = hash_chunks("sha256", disk.chunks(path)) == content
        except EvalError:
            return None
        return Slice(path, 0, os.path.getsize(disk.to_native(path))) if intact else None

    def add_file(self, partial: str) -> Hash:
        content = hash_chunks("sha256", disk.chunks(from_native(partial)))
        os.replace(partial, self.path("files", content))
        return content

    def tree(self, nar: Hash) -> Node | None:
        if nar not in self._trees and (node := read_pack(self.path("trees", nar))) is not None:
            self._trees[nar] = node
        return self._trees.get(nar)

    def add_tree(self, build: Callable[[PackWriter], Node]) -> tuple[Hash, Node]:
        """Keep the tree that `build` returns. It must put every file's bytes into the pack."""
        with self.scratch() as partial:
            with open(partial, "wb") as file:
                pack = PackWriter(file, from_native(partial))
                node = build(pack)
                pack.finish(node)
            nar = nar_hash(node)
            # Others may be reading an intact pack of this tree, whose files lie in another order.
            if (known := self.tree(nar)) is not None:
                return nar, known
            path = self.path("trees", nar)
            if not _link(partial, path) and self.tree(nar) is None:
                os.replace(partial, path)
        if (known := self.tree(nar)) is None:
            raise EvalError(f"the download cache lost the file '{from_native(path)}'")
        return nar, known


def _link(source: str, target: str) -> bool:
    """Give a file a second name, unless that is taken."""
    try:
        os.link(source, target)
    except (OSError, NotImplementedError):
        return False
    return True


def _checksum(body: bytes) -> bytes:
    return hash_chunks("sha256", (body,)).base16.encode()
