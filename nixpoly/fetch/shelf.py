"""The shelf: the store objects whose paths a command has printed, kept for later commands.

One file holds the closure of what one command printed, so a closure is there whole or not at all.
Its first line lists the hashes of its paths. Derivations and other text are kept as they are. Of a
source only its place is kept, and what is found there later must still give the same store path.
"""

from __future__ import annotations

import marshal
import os
import posixpath
import re
import zlib

from nixpoly.files import disk
from nixpoly.files.trees import Link, Slice, SourceFile, TextFile, map_leaves
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.state import cannot_be_repeated, is_incremental
from nixpoly.runtime.text import to_bytes
from nixpoly.store.hashes import parse_hash
from nixpoly.store.paths import hash_part
from nixpoly.system.caches.checksums import checksum
from nixpoly.system.caches.entries import cache_folder, trim
from nixpoly.system.drafts import Draft
from nixpoly.system.platform.native import path_from_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Iterator
    from typing import Any, TypeAlias

    from nixpoly.fetch.cache import Cache
    from nixpoly.files.trees import File, Node
    from nixpoly.store.store import Store

    # By store path: the references, the outputs if it is a derivation, and the description.
    Bundle: TypeAlias = dict[str, tuple[list[str], list[str], Any]]

MAX_BYTES = 512 << 20
_MOST_FILES = 1000  # A search for a path that is not there reads the first line of each.
_FORMAT = b"shelf 1"
_NAME = re.compile(r"([0-9a-df-np-sv-z]{32})-")
# Each description of a file, or of a whole tree in the download cache, starts with one of these.
_TEXT, _LINK, _ON_DISK, _DOWNLOAD, _TREE, _IN_TREE = range(6)


class Shelf:
    def __init__(self, store: Store, cache: Callable[[], Cache]) -> None:
        self._store = store
        self._cache = cache
        self._bundles: dict[str, Bundle] = {}  # By file.
        self._missing: set[str] = set()
        self._written: dict[str, Collection[str]] = {}  # By file, what this evaluator put there.

    def keep_named_in(self, text: str) -> None:
        """Keep the objects that a text names, and for an output its derivation."""
        if not (hashes := set(_NAME.findall(text))):
            return
        store = self._store
        named = [it.path for path, it in store.makers.items() if hash_part(path) in hashes]
        named += [path for path in store.files.mounts if hash_part(path) in hashes]
        try:
            self._keep(named)
        except OSError:
            return  # A later command will say that it does not know the path.
        for file in () if is_incremental() else self._written:
            disk.kind(path_from_native(file))  # An answer is repeated only while these are there.

    def _keep(self, pending: list[str]) -> None:
        if not all(map(_touch, self._written)):
            self._written = {}
        store, bundle, describe = self._store, {}, _Describer(self._cache)
        seen = {path for paths in self._written.values() for path in paths}
        while pending:
            path = pending.pop()
            if path in seen or path in store.makers or path not in store.files.mounts:
                continue
            seen.add(path)
            references = sorted(map(str, store.references(path)))
            made = store.derivations.get(path)
            outputs = list(filter(None, made.outputs.values())) if made else []
            if (description := describe(store.files.mounts[path])) is not None:
                bundle[str(path)] = references, outputs, description
            pending += references
        if bundle:
            self._written[_write(bundle)] = set(bundle)

    def references(self, path: str) -> Collection[str] | None:
        return next((each[path][0] for each in self._bundles_with(path) if path in each), None)

    def deriver(self, output: str) -> str | None:
        for bundle in self._bundles_with(output):
            for path, (_, outputs, _) in bundle.items():
                if output in outputs:
                    return path
        return None

    def node(self, path: str) -> Node | None:
        """Return an object, or raise if none of the places that it came from still has it."""
        from nixpoly.store.addresses import address_of

        place = None
        for bundle in filter(lambda each: path in each, self._bundles_with(path)):
            references, _, description = bundle[path]
            try:
                node = map_leaves(description, self._leaf)
                is_sure = type(description) is tuple and description[0] in (_TEXT, _TREE)
                if is_sure or address_of(path, node, references) is not None:
                    return node  # type: ignore[no-any-return]
            except EvalError:
                pass
            place = place or _place_of(description)
        if place is None:
            return None
        raise EvalError(
            f"path '{path}' came from {place}, which has changed or is gone. "
            "Run again the command that printed the path."
        )

    def _leaf(self, description: tuple[Any, ...]) -> Node:
        kind, name, *rest = description
        node: Node | None
        if kind == _LINK:
            return Link(name)
        if kind == _TEXT:
            node = TextFile(name)
        elif kind == _ON_DISK:
            info = disk.status(name)
            node = SourceFile(name, info) if info and disk.kind_of(info) == disk.REGULAR else None
        elif kind == _DOWNLOAD:
            node = self._cache().file(parse_hash(name))
        else:
            node = self._cache().tree(parse_hash(name))
        if node is None:
            raise EvalError("a source is gone")
        if kind in (_DOWNLOAD, _IN_TREE):
            return Slice(_pack_of(node) or "", *rest)
        if kind == _TEXT:
            node.executable = rest[0]  # type: ignore[union-attr]
        return node

    def _bundles_with(self, path: str) -> Iterator[Bundle]:
        """Yield those in memory, and then the files that list a path, the latest first."""
        cannot_be_repeated()
        yield from list(self._bundles.values())
        if path in self._missing:
            return
        for file in [each for each in _files() if each not in self._bundles]:
            if (bundle := _read(file, to_bytes(hash_part(path)))) is not None:
                self._bundles[file] = bundle
                yield bundle
        self._missing.add(path)


class _Describer:
    """Turns an object into plain data. It gives None for one whose bytes have no lasting place."""

    def __init__(self, cache: Callable[[], Cache]) -> None:
        self._cache = cache
        self._places: dict[object, tuple[int, str]] | None = None

    def __call__(self, node: Node) -> Any:
        try:
            if _pack_of(node) is not None and id(node) in self._in_cache():
                return self._in_cache()[id(node)]
            return map_leaves(node, self._leaf)
        except KeyError:
            return None

    def _leaf(self, leaf: File | Link) -> tuple[Any, ...]:
        if isinstance(leaf, Link):
            return _LINK, str(leaf.target)
        if isinstance(leaf, TextFile):
            return _TEXT, str(leaf.text), leaf.executable
        if isinstance(leaf, SourceFile):
            return _ON_DISK, str(leaf.path)
        assert isinstance(leaf, Slice)
        return *self._in_cache()[leaf.path], leaf.offset, leaf.size, leaf.executable

    def _in_cache(self) -> dict[object, tuple[int, str]]:
        """Name each whole tree by its identity, and each file of the cache by its path."""
        if self._places is None:
            trees, files = self._cache().contents()
            self._places = {
                **{id(tree): (_TREE, nar.sri) for nar, tree in trees.items()},
                **{_pack_of(tree): (_IN_TREE, nar.sri) for nar, tree in trees.items()},
                **{file.path: (_DOWNLOAD, content.sri) for content, file in files.items()},
            }
        return self._places


def _pack_of(node: Node) -> str | None:
    """Return the file of the download cache that holds the first file in a tree, if one does."""
    if isinstance(node, dict):
        return next(filter(None, map(_pack_of, node.values())), None)
    return node.path if type(node) is Slice else None


def _place_of(description: Any) -> str:
    """Name the folder that holds all of an object's files on disk."""
    leaves: list[tuple[Any, ...]] = []
    map_leaves(description, leaves.append)
    paths = [leaf[1] for leaf in leaves if leaf[0] == _ON_DISK]
    return f"'{posixpath.commonpath(paths)}'" if paths else "the download cache"


def _write(bundle: Bundle) -> str:
    """A derivation's path stands for its text, so the name of the file needs only the rest."""
    folder = cache_folder("shelf")
    brief = [(path, None if path.endswith(".drv") else bundle[path][2]) for path in sorted(bundle)]
    file = os.path.join(folder, checksum(_FORMAT + marshal.dumps(brief, 2)).hex())
    if not _touch(file):
        paths = [each for path, (_, outputs, _) in bundle.items() for each in (path, *outputs)]
        with Draft(folder) as draft:
            with open(draft, "xb") as stream:
                stream.write(b"%b %b\n" % (_FORMAT, to_bytes(" ".join(map(hash_part, paths)))))
                stream.write(zlib.compress(marshal.dumps(bundle, 2), 0))  # This adds a checksum.
            os.replace(draft, file)
        trim(folder, MAX_BYTES, MAX_BYTES // _MOST_FILES)
    return file


def _touch(file: str) -> bool:
    try:
        os.utime(file)
    except OSError:
        return False
    return True


def _files() -> list[str]:
    try:
        with os.scandir(cache_folder("shelf")) as entries:
            return [it.path for it in sorted(entries, key=lambda it: -it.stat().st_mtime_ns)]
    except OSError:
        return []


def _read(file: str, wanted: bytes) -> Bundle | None:
    """A damaged file is removed, so that the next command to print its paths writes it again."""
    try:
        with open(file, "rb") as stream:
            line = stream.readline()
            if not line.startswith(_FORMAT + b" ") or wanted not in line:
                return None
            try:
                bundle: Bundle = marshal.loads(zlib.decompress(stream.read()))
            except (zlib.error, ValueError, EOFError):
                os.unlink(file)
                return None
    except OSError:
        return None
    _touch(file)
    return bundle
