"""Unpacks a tar or zip file into a pack. As in Nix, `..` in a name stops at the archive's root."""

from __future__ import annotations

import stat
import tarfile
import time
import zipfile

from nixpoly.fetch.compression import Stream, decompressed, detect
from nixpoly.fetch.packs import PackWriter
from nixpoly.fetch.sizes import check_entries, check_unpacked_size
from nixpoly.files.trees import Link, descend, place
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_bytes, from_host, split_at_last
from nixpoly.runtime.values import canonical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO, Any, Self

    from nixpoly.files.trees import Folder, Node

_MAX_TARGET = 4095
_MAX_HEADER = 1 << 20
_ZIP_UTF8, _ZIP_UNIX_TIME = 0x800, b"UT"


class _Header(tarfile.TarInfo):
    """`tarfile` takes a damaged header for the end, and reads an extended one of any size."""

    @classmethod
    def frombuf(cls, buf: bytes | bytearray, encoding: str, errors: str) -> Self:
        try:
            header = super().frombuf(buf, encoding, errors)
        except tarfile.HeaderError as error:
            if any(buf):
                raise tarfile.ReadError(str(error)) from None
            raise
        if header.size < 0 or (header.size > _MAX_HEADER and not header.isreg()):
            raise tarfile.ReadError("invalid header")
        return header


class Unpacker:
    def __init__(self, path: str) -> None:
        self._path = path
        self._root: Folder = {}
        self._entries = 0
        self.last_modified = 0

    def unpack(self, pack: PackWriter) -> Node:
        """The tree, without the one folder that most archives have at the top."""
        with open(self._path, "rb") as file:
            is_zip = file.read(4) in (b"PK\3\4", b"PK\5\6")
        try:
            (self._read_zip if is_zip else self._read_tar)(pack)
        except (
            *(tarfile.TarError, zipfile.BadZipFile, NotImplementedError, RuntimeError),
            *(ValueError, OverflowError, EOFError, IndexError),
        ) as error:
            raise EvalError(f"failed to read archive: {from_host(str(error))}") from None
        top = list(self._root.values())
        return top[0] if len(top) == 1 and isinstance(top[0], dict) else self._root

    def _add(self, name: str, node: Node, modified: float) -> None:
        if alarms:
            poll()
        relative = canonical("/" + name)[1:]
        self._entries += 1 if self._has_parent(relative) else relative.count("/") + 1
        check_entries(self._entries)
        self.last_modified = max(self.last_modified, min(int(modified), 1 << 37))
        if relative or not isinstance(node, dict):
            place(self._root, relative, node)

    def _has_parent(self, relative: str) -> bool:
        return descend(self._root, split_at_last(relative, "/")[0]) is not None

    def _read_tar(self, pack: PackWriter) -> None:
        with decompressed(self._path, detect(self._path)) as stream:
            source: Any = stream
            with tarfile.open(fileobj=source, mode="r|", encoding="utf-8", tarinfo=_Header) as tar:
                while member := tar.next():
                    tar.members.clear()  # type: ignore[attr-defined]  # They would pile up.
                    name = from_host(member.name)
                    self._add(name, self._tar_node(tar, member, name, pack), member.mtime)
            for _ in stream.chunks():  # The checksum of the compression comes last.
                pass

    def _tar_node(
        self, tar: tarfile.TarFile, member: tarfile.TarInfo, name: str, pack: PackWriter
    ) -> Node:
        target = from_host(member.linkname)
        if member.isdir():
            return {}
        if member.issym():
            return _link(target, name)
        if member.islnk():
            node = descend(self._root, canonical("/" + target)[1:])
            if node is None or isinstance(node, dict):
                raise EvalError(f"cannot find hard link target '{target}' for path '{name}'")
            return node
        content = tar.extractfile(member) if member.isreg() else None
        if content is None:
            raise EvalError(f"file '{name}' in tarball has unsupported file type")
        return _file(pack, content, member.size, member.mode)

    def _read_zip(self, pack: PackWriter) -> None:
        with zipfile.ZipFile(self._path) as archive:
            for member in archive.infolist():
                encoding = "utf-8" if member.flag_bits & _ZIP_UTF8 else "cp437"
                name = from_bytes(member.filename.encode(encoding))
                mode = member.external_attr >> 16
                node: Node = {}
                if not (name.endswith("/") or stat.S_ISDIR(mode)):
                    with archive.open(member) as content:
                        if stat.S_ISLNK(mode):
                            node = _link(from_bytes(Stream(content).read(_MAX_TARGET + 1)), name)
                        else:
                            node = _file(pack, content, member.file_size, mode)
                self._add(name, node, _zip_time(member))


def _file(pack: PackWriter, content: IO[bytes], size: int, mode: int) -> Node:
    check_unpacked_size(pack.size + size)
    return pack.add(Stream(content).chunks(), bool(mode & stat.S_IXUSR))


def _link(target: str, name: str) -> Link:
    if not target or "\0" in target or len(target) > _MAX_TARGET:
        raise EvalError(f"symbolic link '{name}' in archive has an invalid target")
    return Link(target)


def _zip_time(member: zipfile.ZipInfo) -> float:
    """The Unix time in an extra field, or else the local time that every member has."""
    extra = member.extra
    while extra:
        if extra.startswith(_ZIP_UNIX_TIME) and len(extra) >= 9 and extra[4] & 1:
            return int.from_bytes(extra[5:9], "little")
        extra = extra[4 + int.from_bytes(extra[2:4], "little") :]
    return time.mktime((*member.date_time, 0, 0, -1))
