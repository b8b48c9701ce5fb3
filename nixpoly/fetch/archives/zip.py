"""Reads a zip file with `zipfile`, with the names, modes and times that libarchive finds in it."""

from __future__ import annotations

import stat
import time
import zipfile
import zlib

from nixpoly.fetch.archives.tree import MAX_TARGET, Tree, unsupported_type
from nixpoly.fetch.compression import Stream
from nixpoly.runtime.text import from_bytes

_UTF8_NAME = 0x800
_DOS, _UNIX = 0, 3
_DOS_FOLDER = 0x10
_UNICODE_PATH, _UNIX_TIME, _OLD_UNIX = b"up", b"UT", b"UX"


def read_zip(path: str, tree: Tree, *, with_directory: bool) -> None:
    """Without the directory at its end, nothing is known of a member but its name and its time."""
    with zipfile.ZipFile(path) as archive:
        for member in sorted(archive.infolist(), key=lambda each: each.header_offset):
            fields = _extra_fields(member.extra)
            name, mode = _name(member, fields), _mode(member) if with_directory else 0
            tree.note_time(_time(member, fields))
            if name.endswith("/") or stat.S_ISDIR(mode):
                tree.add_folder(name)
                continue
            with archive.open(member) as content:
                if stat.S_ISLNK(mode):
                    tree.add_link(name, from_bytes(Stream.of(content).read(MAX_TARGET + 1)))
                elif stat.S_IFMT(mode) in (0, stat.S_IFREG, stat.S_IFIFO):  # Zipped from a pipe.
                    tree.add_file(name, content, member.file_size, mode)
                else:
                    raise unsupported_type(name)


def _extra_fields(extra: bytes) -> dict[bytes, bytes]:
    fields = {}
    while len(extra) >= 4:
        end = 4 + int.from_bytes(extra[2:4], "little")
        fields[extra[:2]], extra = extra[4:end], extra[end:]
    return fields


def _name(member: zipfile.ZipInfo, fields: dict[bytes, bytes]) -> str:
    """From `orig_filename`, since `filename` depends on the Python and on the system."""
    raw = member.orig_filename.encode("utf-8" if member.flag_bits & _UTF8_NAME else "cp437")
    better = fields.get(_UNICODE_PATH, b"")
    if better[5:] and better[1:5] == zlib.crc32(raw).to_bytes(4, "little"):
        raw = better[5:]
    name = from_bytes(raw).partition("\0")[0]
    # libarchive means this for DOS alone, but looks at a byte that nearly every writer leaves 0.
    return name.replace("\\", "/") if member.reserved == _DOS and "/" not in name else name


def _mode(member: zipfile.ZipInfo) -> int:
    if member.create_system == _UNIX:
        return member.external_attr >> 16
    return (
        stat.S_IFDIR if member.create_system == _DOS and member.external_attr & _DOS_FOLDER else 0
    )


def _time(member: zipfile.ZipInfo, fields: dict[bytes, bytes]) -> float:
    """The Unix time in an extra field, or else the local time that every member has."""
    if len(times := fields.get(_UNIX_TIME, b"")) >= 5 and times[0] & 1:
        return int.from_bytes(times[1:5], "little")
    if len(times := fields.get(_OLD_UNIX, b"")) >= 8:
        return int.from_bytes(times[4:8], "little")
    return time.mktime((*member.date_time, 0, 0, -1))
