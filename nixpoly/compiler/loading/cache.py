"""The code cache on disk: the compiled functions of each source, by a hash of all they depend on.

It holds code only, never results. Entries carry a checksum and are renamed into place, so that
kills, concurrent runs and damage cost nothing but time. Any failure just means a miss.
"""

from __future__ import annotations

import marshal
import os
from _thread import get_ident

from nixpoly.compiler.loading.identity import DIGEST_SIZE, code_key, digest, this_installation
from nixpoly.system.cache_folder import cache_folder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.compiler.loading.program import Compiled

MAX_BYTES = 256 << 20
# There is a folder for each first digit of a key. Each is bounded on its own, which is quick.
_SHARDS = 16
_BLOCK = 4096


class CodeCache:
    def __init__(self, folder: str, build: str) -> None:
        self.folder = folder
        self.build = build

    @classmethod
    def open(cls) -> CodeCache | None:
        """Return the user's cache, or None if it cannot be used."""
        try:
            return cls(cache_folder("code"), this_installation())
        except OSError:
            return None

    def entry(self, text: str, options: str) -> str:
        """Return the name of the file for a source's text."""
        key = code_key(text, options, self.build)
        return f"{self.folder}/{key[0]}/{key}"


def load(entry: str) -> dict[str, Compiled]:
    try:
        with open(entry, "rb", buffering=0) as file:
            data = file.read()
    except OSError:
        return {}
    payload = data[DIGEST_SIZE:]
    # The name is in the checksum, so that one entry cannot pass for another.
    if _checksum(entry, payload) != data[:DIGEST_SIZE]:
        return {}
    return marshal.loads(payload)  # type: ignore[no-any-return]


def _checksum(entry: str, payload: bytes) -> bytes:
    return digest(os.path.basename(entry).encode() + payload)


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
