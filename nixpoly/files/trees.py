"""What a store object is made of: files, symbolic links, and folders, which are plain dicts.

A node knows where its bytes are and holds none that are on disk already, so adding a large tree
to the store copies nothing. Nodes are never changed once they are in the store.
"""

from __future__ import annotations

from nixpoly.files import disk
from nixpoly.runtime.errors import EvalError, LimitError
from nixpoly.runtime.limits.sizes import MAX_DOCUMENT_BYTES
from nixpoly.runtime.text import from_bytes, to_bytes
from nixpoly.system.platform.native import is_executable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from os import stat_result
    from typing import Any, TypeAlias

    Folder: TypeAlias = "dict[str, Node]"
    Node: TypeAlias = "File | Link | Folder"

MAX_DEPTH = 256
"""How deep the folders of an archive may nest."""
_MOST_HELD_BYTES = 1 << 16


class Link:
    __slots__ = ("target",)

    def __init__(self, target: str) -> None:
        self.target = target


class File:
    __slots__ = ("executable", "size")
    executable: bool
    size: int

    def chunks(self) -> Iterator[bytes]:
        """Exactly `size` bytes."""
        raise NotImplementedError


class TextFile(File):
    """A file that is held in memory."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text
        self.size = len(text)
        self.executable = False

    def chunks(self) -> Iterator[bytes]:
        yield to_bytes(self.text)


class Slice(File):
    """A run of bytes in a file of the download cache."""

    __slots__ = ("offset", "path")

    def __init__(self, path: str, offset: int, size: int, executable: bool = False) -> None:
        self.path = path
        self.offset = offset
        self.size = size
        self.executable = executable

    def chunks(self) -> Iterator[bytes]:
        return self._all_of(disk.chunks(self.path, self.offset, self.size))

    def _all_of(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        left = self.size
        for chunk in chunks:
            left -= len(chunk)
            yield chunk
        if left:
            raise _changed(self.path)


class SourceFile(Slice):
    """One of the user's files. Its store path names what it held, so it must not have changed."""

    __slots__ = ("checksum", "modified")

    def __init__(self, path: str, info: stat_result) -> None:
        super().__init__(path, 0, info.st_size, is_executable(info))
        self.modified = info.st_mtime
        self.checksum: int | None = None  # It is taken at the first reading, which hashes the file.

    def chunks(self) -> Iterator[bytes]:
        """Once there is a checksum it decides, since the time can both stay and change alone."""
        from zlib import crc32

        info = disk.status(self.path)
        is_newer = info is not None and self.checksum is None and info.st_mtime != self.modified
        if info is None or info.st_size != self.size or is_newer:
            raise _changed(self.path)
        checksum = 0
        for chunk in self._all_of(disk.read(self.path, self.size)):
            checksum = crc32(chunk, checksum)
            yield chunk
        if self.checksum not in (None, checksum):
            raise _changed(self.path)
        self.checksum = checksum


def fetched_file(path: str, info: stat_result) -> File:
    """Return the node for a file of a local input. A lock file is read at once.

    This command or another may replace that, while evaluation goes on with the tree as it was.
    """
    file = SourceFile(path, info)
    if not path.endswith("/flake.lock") or file.size > MAX_DOCUMENT_BYTES:
        return file
    kept = TextFile(from_bytes(b"".join(disk.read(path, MAX_DOCUMENT_BYTES))))
    kept.executable = file.executable
    return kept


def held(node: Node) -> Node:
    """Return a small file of the user's as one in memory, which outlasts an edit.

    Two files with one content have one store path, which must stay readable if either changes.
    """
    if type(node) is not SourceFile or node.size > _MOST_HELD_BYTES:
        return node
    kept = TextFile(from_bytes(b"".join(node.chunks())))
    kept.executable = node.executable
    return kept


def _changed(path: str) -> EvalError:
    return EvalError(f"file '{path}' has changed since it was added to the store")


def kind_of(node: Node) -> str:
    if isinstance(node, dict):
        return disk.DIRECTORY
    return disk.SYMLINK if isinstance(node, Link) else disk.REGULAR


def outline(node: Node | None, depth: int) -> object:
    """Describe a node and some levels below it. Of a file on disk, the content is left out."""
    if isinstance(node, dict):
        return {name: outline(node[name], depth - 1) for name in node} if depth else disk.DIRECTORY
    if isinstance(node, File):
        return node.executable, node.text if isinstance(node, TextFile) else None
    return node and [node.target]


def map_leaves(tree: Any, convert: Callable[[Any], object]) -> Any:
    """Copy the folders of a tree, with each file and link converted."""
    if isinstance(tree, dict):
        return {name: map_leaves(child, convert) for name, child in tree.items()}
    return convert(tree)


def descend(node: Node | None, relative: str) -> Node | None:
    """The node at a relative path, if there is one. Follows no link."""
    for name in relative.split("/") if relative else ():
        node = node.get(name) if isinstance(node, dict) else None
    return node


def place(root: Folder, relative: str, node: Node) -> None:
    """Put a node into a tree that is being built, making the folders on the way.

    Only real folders are entered, never links, and a name that could lead elsewhere is refused.
    """
    *folders, last = names = relative.split("/")
    if len(names) > MAX_DEPTH:
        raise LimitError(f"directories nest more than {MAX_DEPTH} deep in '{relative[:200]}'")
    if "\0" in relative or any(name in ("", ".", "..") for name in names):
        raise EvalError(f"'{relative}' is not a valid file name inside a tree")
    for name in folders:
        child = root.setdefault(name, {})
        if not isinstance(child, dict):
            raise EvalError(f"parent of '{relative}' is not a directory")
        root = child
    if isinstance(root.get(last), dict):
        if not isinstance(node, dict):
            raise EvalError(f"cannot create '{relative}': a directory has that name")
        if not node:
            return
    root[last] = node
