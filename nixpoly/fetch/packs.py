"""A tree in one file: the bytes of its files, then an index, its offset, and a checksum of all.

The names in a tree exist only in the index. That is why an archive cannot write outside its
folder, and why trees stay exact on file systems that fold case or have no symbolic links.
"""

from __future__ import annotations

import json
import os
import zlib

from nixpoly.fetch.sizes import check_entries, check_unpacked_size
from nixpoly.files import disk
from nixpoly.files.trees import Link, Slice, map_leaves
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.system.platform.native import path_from_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import BinaryIO

    from nixpoly.files.trees import File, Node

_OFFSET_BYTES, _CHECKSUM_BYTES = 8, 4


class PackWriter:
    def __init__(self, file: BinaryIO, path: str) -> None:
        self._file = file
        self._path = path
        self._checksum = 0
        self._files = 0
        self.size = 0

    def _write(self, data: bytes) -> None:
        self._file.write(data)
        self._checksum = zlib.crc32(data, self._checksum)
        self.size += len(data)

    def add(self, chunks: Iterable[bytes], executable: bool = False) -> Slice:
        """A file for the tree. It can be read once the pack is finished."""
        self._files += 1
        check_entries(self._files)
        start = self.size
        for chunk in chunks:
            if alarms:
                poll()
            check_unpacked_size(self.size + len(chunk))
            self._write(chunk)
        return Slice(self._path, start, self.size - start, executable)

    def copy(self, leaf: File | Link) -> Slice | Link:
        """Return a file or a link of another tree, as a part of this one."""
        return leaf if isinstance(leaf, Link) else self.add(leaf.chunks(), leaf.executable)

    def finish(self, root: Node) -> None:
        start = self.size
        self._write(json.dumps(map_leaves(root, _to_index), separators=(",", ":")).encode())
        self._write(start.to_bytes(_OFFSET_BYTES, "little"))
        self._file.write(self._checksum.to_bytes(_CHECKSUM_BYTES, "little"))


def _to_index(leaf: Slice | Link) -> object:
    return leaf.target if isinstance(leaf, Link) else [leaf.offset, leaf.size, leaf.executable]


def read_pack(native_path: str) -> Node | None:
    """The tree, or None if the pack is missing or damaged."""
    path = path_from_native(native_path)

    def read(offset: int, size: int) -> bytes:
        return b"".join(disk.chunks(path, offset, size))

    try:
        end = os.path.getsize(native_path) - _CHECKSUM_BYTES - _OFFSET_BYTES
        if end <= 0:
            return None
        checksum = 0
        for chunk in disk.chunks(path, 0, end + _OFFSET_BYTES):
            checksum = zlib.crc32(chunk, checksum)
        if checksum != int.from_bytes(read(end + _OFFSET_BYTES, _CHECKSUM_BYTES), "little"):
            return None
        start = int.from_bytes(read(end, _OFFSET_BYTES), "little")
        index = json.loads(read(start, end - start))
        tree: Node = map_leaves(index, lambda it: Link(it) if type(it) is str else Slice(path, *it))
        return tree
    except (OSError, EvalError, ValueError):
        return None
