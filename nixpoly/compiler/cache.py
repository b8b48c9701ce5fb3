"""The code cache on disk: the compiled functions of each source, by a hash of all they depend on.

It holds code only, never results. Entries carry a checksum and are renamed into place, so that
kills, concurrent runs and damage cost nothing but time. Any failure just means a miss.
"""

from __future__ import annotations

import marshal
import os
import sys
from _thread import get_ident

import nixpoly
from nixpoly.runtime.folders import cache_folder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.compiler.program import Compiled

MAX_BYTES = 256 << 20
_SHARDS = 16  # One for each first digit of a key. Each is bounded on its own, which is quick.
_BLOCK = 4096
_DIGEST_SIZE = 20
_CODE_FOLDERS = ("syntax", "compiler", "runtime", "builtins")

_build: list[str | None] = []


def _digest(data: bytes) -> bytes:
    # `hashlib` would add a third to the start of the command, and a second on GraalPy.
    if sys.implementation.name == "cpython":
        return bytes(__import__("_blake2").blake2b(data, digest_size=_DIGEST_SIZE).digest())
    return bytes(__import__("_sha2").sha256(data).digest()[:_DIGEST_SIZE])


def _this_build() -> str | None:
    """What tells this nixpoly and runtime from any other, or None if there is no telling."""
    if not _build:
        stamps: object = getattr(nixpoly, "_BUILD", None)  # The jar has no files to look at.
        try:
            stamps = stamps or [_stamps(folder) for folder in _CODE_FOLDERS]
        except OSError:
            stamps = None
        identity = repr((nixpoly.__version__, sys.version, stamps))
        _build.append(_digest(identity.encode()).hex() if stamps else None)
    return _build[0]


def _stamps(folder: str) -> list[tuple[str, int, int]]:
    with os.scandir(os.path.join(os.path.dirname(nixpoly.__file__), folder)) as entries:
        files = [(entry.name, entry.stat()) for entry in entries if entry.name.endswith(".py")]
    return sorted((name, status.st_size, status.st_mtime_ns) for name, status in files)


class CodeCache:
    def __init__(self, folder: str, build: str) -> None:
        self.folder = folder
        self.build = build

    @classmethod
    def open(cls) -> CodeCache | None:
        """The user's cache, if it can be used."""
        build = _this_build()
        try:
            return cls(cache_folder("code"), build) if build else None
        except OSError:
            return None

    def entry(self, text: str, options: str) -> str:
        """The file for a source's text."""
        key = _digest(f"{self.build} {options}\0{text}".encode("latin-1")).hex()
        return f"{self.folder}/{key[0]}/{key}"


def load(entry: str) -> dict[str, Compiled]:
    try:
        with open(entry, "rb", buffering=0) as file:
            data = file.read()
    except OSError:
        return {}
    payload = data[_DIGEST_SIZE:]
    # The name is in the checksum, so that one entry cannot pass for another.
    if _checksum(entry, payload) != data[:_DIGEST_SIZE]:
        return {}
    return marshal.loads(payload)  # type: ignore[no-any-return]


def _checksum(entry: str, payload: bytes) -> bytes:
    return _digest(os.path.basename(entry).encode() + payload)


def store(entries: Iterable[tuple[str, dict[str, Compiled]]]) -> None:
    shards = set()
    for entry, compiled in entries:
        shard = os.path.dirname(entry)
        payload = marshal.dumps(compiled)
        draft = f"{entry}.{os.getpid()}.{get_ident()}"
        try:
            if shard not in shards:
                os.makedirs(shard, 0o700, exist_ok=True)
                shards.add(shard)
            with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
                file.write(_checksum(entry, payload) + payload)
            os.replace(draft, entry)
        except OSError:
            continue
    for shard in shards:
        _trim(shard)


def _trim(shard: str) -> None:
    """Remove the files that were used longest ago, abandoned drafts among them."""
    try:
        with os.scandir(shard) as entries:
            files = [(entry.stat(), entry.path) for entry in entries]
        files.sort(key=lambda file: max(file[0].st_atime, file[0].st_mtime), reverse=True)
        room = MAX_BYTES // _SHARDS
        for status, path in files:
            room -= status.st_size + _BLOCK
            if room < 0:
                os.unlink(path)
    except OSError:
        pass  # Another run is trimming too.
