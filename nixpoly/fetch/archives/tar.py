"""Reads a tar file with `tarfile`, and mends where that differs from libarchive.

`tarfile` takes a damaged header for the end, and reads an extended one of any size. Its insides
change between Pythons, so both are caught in the file that it is given.
"""

from __future__ import annotations

import tarfile

from nixpoly.fetch.archives.tree import Tree, unsupported_type
from nixpoly.files.disk import CHUNK_BYTES
from nixpoly.runtime.text import from_bytes, from_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.fetch.compression import Stream

_MAX_HEADER_BYTES = 4 << 20
_GNU_FOLDER, _NO_FILES = b"D", (b"V", b"A")  # A volume's label, and access lists.
_GNU_MAGIC = b"ustar  \0"


class _Source:
    """A stream as a file that only seeks forwards, and that knows what was read last."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._position = 0
        self.last = b""
        self.allowance: float = _MAX_HEADER_BYTES

    def tell(self) -> int:
        return self._position

    def seekable(self) -> bool:
        return True

    def seek(self, position: int) -> None:
        if position < self._position:
            raise tarfile.ReadError("invalid header")
        while self._position < position:
            if not (data := self._stream.read(min(position - self._position, CHUNK_BYTES))):
                raise tarfile.ReadError("unexpected end of data")
            self._position += len(data)

    def read(self, size: int) -> bytes:
        self.allowance -= size
        if size < 0 or self.allowance < 0:
            raise tarfile.ReadError("invalid header")
        self.last = self._stream.read(size)
        self._position += len(self.last)
        return self.last


class _NoGlobals(dict[str, str]):
    """libarchive ignores a global header, where `tarfile` applies it to each member."""

    def __setitem__(self, name: str, value: str) -> None:
        pass


def read_tar(stream: Stream, tree: Tree) -> None:
    source: Any = _Source(stream)
    with tarfile.TarFile(fileobj=source, encoding="utf-8", pax_headers=_NoGlobals()) as tar:
        while member := tar.next():
            tar.members.clear()  # type: ignore[attr-defined]  # They would pile up.
            source.allowance = float("inf")
            if member.type not in _NO_FILES:
                _add(tar, member, _name(member, source.last), tree)
            source.allowance = _MAX_HEADER_BYTES
    if any(source.last):
        raise tarfile.ReadError("damaged header")
    for _ in stream.chunks():  # The checksum of the compression comes last.
        pass


def _name(member: tarfile.TarInfo, header: bytes) -> str:
    """GNU tar keeps times where POSIX has the start of the name, and `tarfile` takes them so."""
    name = from_host(member.pax_headers.get("path", member.name))
    if header[257:265] != _GNU_MAGIC:
        return name
    times = header[345:500].partition(b"\0")[0]
    return name.removeprefix(from_bytes(times) + "/") if times else name


def _add(tar: tarfile.TarFile, member: tarfile.TarInfo, name: str, tree: Tree) -> None:
    tree.note_time(member.mtime)
    if member.issym():
        tree.add_link(name, from_host(member.linkname))
    elif member.islnk():
        tree.add_hard_link(name, from_host(member.linkname))
    elif member.isdir() or member.type == _GNU_FOLDER or name.endswith("/"):
        tree.add_folder(name)
    elif member.size < 0:
        raise tarfile.ReadError("invalid header")
    elif (content := tar.extractfile(member)) is not None:
        tree.add_file(name, content, member.size, member.mode)
    else:
        raise unsupported_type(name)
