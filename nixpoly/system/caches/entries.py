"""Where nixpoly keeps its caches, and their files, each of which holds plain data under a key.

Entries carry a checksum and are renamed into place, so that kills, concurrent runs and damage cost
nothing but time. Any failure of an entry just means a miss.
"""

from __future__ import annotations

import marshal
import os

from nixpoly.system import Host
from nixpoly.system.caches.checksums import CHECKSUM_SIZE, new_checksum
from nixpoly.system.drafts import Draft
from nixpoly.system.platform.native import reachable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

# There is a folder for each first digit of a key. Each is bounded on its own, which is quick.
_SHARDS = 16
_BLOCK = 4096
_NEW_FILE = os.O_WRONLY | os.O_CREAT | os.O_EXCL


def cache_folder(name: str) -> str:
    """A subfolder of the user's cache, as a host path, made if need be.

    Raises `OSError` if it cannot be made, or if another user could write to it: what is found
    there is trusted.
    """
    root = os.environ.get("NIXPOLY_CACHE_DIR") or os.path.join(_user_cache(), "nixpoly")
    folder = os.path.abspath(os.path.join(reachable(root), name))
    if not os.path.isdir(folder):
        os.makedirs(os.path.dirname(folder), 0o700, exist_ok=True)
        os.makedirs(folder, 0o700, exist_ok=True)
    status = os.stat(folder)
    if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        raise PermissionError(f"the cache folder '{folder}' is not private")
    return folder


def _user_cache() -> str:
    if named := os.environ.get("XDG_CACHE_HOME"):
        return named
    if Host.kernel == "windows":
        return os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/AppData/Local")
    return os.path.expanduser("~/Library/Caches" if Host.kernel == "darwin" else "~/.cache")


def entry_path(folder: str, key: str) -> str:
    """Return the name of the file for a key in hexadecimal digits."""
    return f"{folder}/{key[0]}/{key}"


def load_entry(entry: str) -> Any:
    """Return what a file holds, or None if it is missing or damaged."""
    try:
        with open(entry, "rb", buffering=0) as file:
            data = file.read()
    except OSError:
        return None
    payload = data[CHECKSUM_SIZE:]
    return marshal.loads(payload) if _checksum(entry, payload) == data[:CHECKSUM_SIZE] else None


def _checksum(entry: str, payload: bytes) -> bytes:
    hasher = new_checksum()
    hasher.update(os.path.basename(entry).encode())  # So one entry cannot pass for another.
    hasher.update(payload)
    return hasher.digest()


def store_entries(entries: Iterable[tuple[str, Any]], most_bytes: int) -> None:
    """Write files that only their owner can read. The whole cache may hold `most_bytes`."""
    shards = set()
    for entry, content in entries:
        shard = os.path.dirname(entry)
        payload = marshal.dumps(content)
        try:
            if shard not in shards:
                os.makedirs(shard, 0o700, exist_ok=True)
                shards.add(shard)
            with Draft(shard) as draft:
                with open(os.open(draft, _NEW_FILE, 0o600), "wb") as file:
                    file.write(_checksum(entry, payload) + payload)
                os.replace(draft, entry)
        except OSError:
            continue
    for shard in shards:
        trim(shard, most_bytes // _SHARDS)


def trim(shard: str, room: int, overhead: int = _BLOCK) -> None:
    """Remove the files that were used longest ago, the drafts of killed runs among them.

    Each file counts for `overhead` more bytes than it has.
    """
    try:
        with os.scandir(shard) as entries:
            files = [(entry.stat(), entry.path) for entry in entries]
        files.sort(key=lambda file: max(file[0].st_atime, file[0].st_mtime), reverse=True)
        for status, path in files:
            room -= status.st_size + overhead
            if room < 0:
                os.unlink(path)
    except OSError:
        pass  # Another run is trimming too.
