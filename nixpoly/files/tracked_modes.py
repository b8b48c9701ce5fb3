"""Which files of a Git checkout are executable or links, for a disk that cannot say.

Store paths depend on both, so without this no package set would get Nix's on Windows. The index is
read here, since a closed evaluator may not run Git. Its format is in Git's `gitformat-index`.
"""

from __future__ import annotations

from nixpoly.files import disk
from nixpoly.files.trees import File, Link
from nixpoly.runtime.errors import AccessError, EvalError
from nixpoly.runtime.text import from_bytes
from nixpoly.runtime.values import canonical_from
from nixpoly.system.platform.native import typed_path

_EXECUTABLE, _LINK = 0o100755, 0o120000
_HEADER_BYTES = 12
_MODE, _FLAGS, _NAME = 24, 60, 62  # Offsets in an entry, in a repository that uses SHA-1.
_HAS_MORE_FLAGS = 0x40


def with_mode(file: File, mode: int) -> File | Link:
    """Where Git cannot make a link, it writes a file that holds the target."""
    if mode == _LINK:
        return Link(from_bytes(b"".join(file.chunks())))
    file.executable = mode == _EXECUTABLE
    return file


class TrackedModes:
    def __init__(self) -> None:
        self._checkouts: dict[str, tuple[str, dict[str, int]]] = {"": ("", {})}  # By folder.

    def mode(self, path: str) -> int:
        """Zero for a file that is not tracked."""
        root, modes = self._checkout(path.rpartition("/")[0])
        return modes.get(path[len(root) + 1 :], 0)

    def _checkout(self, folder: str) -> tuple[str, dict[str, int]]:
        if folder not in self._checkouts:
            try:
                index = _index_in(folder)
                found = None if index is None else (folder, _unusual(_modes(index)))
            except (
                AccessError,
                EvalError,
                ValueError,
                IndexError,
            ):  # Unreadable or damaged.
                found = None
            self._checkouts[folder] = found or self._checkout(folder.rpartition("/")[0])
        return self._checkouts[folder]


def tracked_paths(folder: str) -> set[str]:
    """Return all that the checkout around a folder tracks, or nothing if that cannot be told."""
    try:
        while folder and (index := _index_in(folder)) is None:
            folder = folder.rpartition("/")[0]
        names = _modes(index) if folder and index else {}
    except (AccessError, EvalError, ValueError, IndexError):
        return set()
    return {f"{folder}/{name}".rstrip("/") for name in names}


def _unusual(modes: dict[str, int]) -> dict[str, int]:
    return {name: mode for name, mode in modes.items() if mode in (_EXECUTABLE, _LINK)}


def _index_in(folder: str) -> bytes | None:
    git = f"{folder}/.git"
    if disk.kind(git) == disk.REGULAR:  # A submodule, or a further working tree.
        text = from_bytes(b"".join(disk.read(git, disk.CHUNK_BYTES)))
        place = typed_path(text.removeprefix("gitdir: ").rstrip("\r\n"))
        git = canonical_from(folder, place)
        if git.startswith("/UNC/") and git.split("/")[:4] != folder.split("/")[:4]:
            return None  # Looking there would reach another machine.
    if disk.kind(f"{git}/index") != disk.REGULAR:
        return None
    return b"".join(disk.read(f"{git}/index"))


def _modes(index: bytes) -> dict[str, int]:
    version, count = int.from_bytes(index[4:8]), int.from_bytes(index[8:_HEADER_BYTES])
    if not index.startswith(b"DIRC") or version not in (2, 3, 4):
        raise ValueError
    modes = {}
    name, entry = b"", _HEADER_BYTES
    for _ in range(count):
        start = entry + _NAME + (2 if index[entry + _FLAGS] & _HAS_MORE_FLAGS else 0)
        kept = b""
        if version == 4:  # A name is the one before it, less some bytes and plus others.
            dropped, start = _number(index, start)
            kept = name[: len(name) - dropped]
        end = index.index(0, start)
        name = kept + index[start:end]
        mode = int.from_bytes(index[entry + _MODE : entry + _MODE + 4])
        modes[from_bytes(name)] = mode
        entry = end + 1 if version == 4 else entry + ((end - entry + 8) & ~7)
    return modes


def _number(index: bytes, at: int) -> tuple[int, int]:
    """Git's own kind of variable-length integer, and the offset after it."""
    number = index[at] & 0x7F
    while index[at] & 0x80:
        at += 1
        number = (number + 1) << 7 | index[at] & 0x7F
    return number, at + 1
