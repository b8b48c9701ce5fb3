"""Nix archives: the one serialisation of a tree, whose hash names it in the store.

An archive is a sequence of words, each a 64-bit length and that many bytes, padded to eight.
Both directions work on streams. The reader takes only what the writer would have written.
"""

from __future__ import annotations

from nixpoly.files.disk import CHUNK_BYTES
from nixpoly.files.trees import MAX_DEPTH, Link
from nixpoly.runtime.errors import EvalError, LimitError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_bytes, to_bytes
from nixpoly.store.hashes import Hash, new_hasher

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from nixpoly.files.trees import File, Folder, Node

_MAGIC = "nix-archive-1"
_MAX_KEYWORD, _MAX_NAME, _MAX_TARGET = 32, 255, 4095


def nar_word(text: str) -> bytes:
    return len(text).to_bytes(8, "little") + to_bytes(text) + bytes(-len(text) % 8)


def _words(spaced: str) -> bytes:
    return b"".join([nar_word(word) for word in spaced.split(" ")])


_CLOSE = nar_word(")")
_DIRECTORY = _words("( type directory")
_ENTRY = _words("entry ( name")
_NODE = nar_word("node")
_SYMLINK = _words("( type symlink target")
_REGULAR = _words("( type regular contents")
_EXECUTABLE = _words("( type regular executable  contents")  # With an empty word in the gap.


def write_nar(node: Node, write: Callable[[bytes], object]) -> None:
    write(nar_word(_MAGIC))
    _write_node(node, write)


def _write_node(node: Node, write: Callable[[bytes], object]) -> None:
    if alarms:
        poll()
    if isinstance(node, dict):
        write(_DIRECTORY)
        for name in sorted(node):
            write(_ENTRY + nar_word(name) + _NODE)
            _write_node(node[name], write)
            write(_CLOSE)
    elif isinstance(node, Link):
        write(_SYMLINK + nar_word(node.target))
    else:
        write((_EXECUTABLE if node.executable else _REGULAR) + node.size.to_bytes(8, "little"))
        for chunk in node.chunks():
            write(chunk)
        write(bytes(-node.size % 8))
    write(_CLOSE)


def nar_hash(node: Node, algorithm: str = "sha256") -> Hash:
    hasher = new_hasher(algorithm)
    write_nar(node, hasher.update)
    return Hash(algorithm, hasher.digest())


def read_nar(read: Callable[[int], bytes], keep: Callable[[Iterable[bytes], bool], File]) -> Node:
    """The tree in an archive. `keep` stores each file's bytes, and is told if it is executable."""
    reader = _Reader(read, keep)
    reader.expect(_MAGIC)
    node = reader.node(0)
    if read(1):
        raise _bad("there is data after its end")
    return node


def _bad(reason: str) -> EvalError:
    return EvalError(f"bad archive: {reason}")


class _Reader:
    def __init__(
        self, read: Callable[[int], bytes], keep: Callable[[Iterable[bytes], bool], File]
    ) -> None:
        self._read = read
        self._keep = keep

    def chunks(self, size: int) -> Iterator[bytes]:
        while size:
            if alarms:
                poll()
            chunk = self._read(min(size, CHUNK_BYTES))
            if not chunk:
                raise _bad("it ends too early")
            size -= len(chunk)
            yield chunk

    def number(self, size: int = 8) -> int:
        return int.from_bytes(b"".join(self.chunks(size)), "little")

    def padding(self, size: int) -> None:
        if self.number(-size % 8):
            raise _bad("non-zero padding")

    def word(self, limit: int = _MAX_KEYWORD) -> str:
        size = self.number()
        if size > limit:
            raise _bad(f"a string of {size} bytes is too long")
        text = from_bytes(b"".join(self.chunks(size)))
        self.padding(size)
        return text

    def expect(self, *words: str) -> None:
        for expected in words:
            if (found := self.word()) != expected:
                raise _bad(f"expected tag '{expected}', got {found!a}")

    def node(self, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise LimitError(f"bad archive: directories nest more than {MAX_DEPTH} deep")
        self.expect("(", "type")
        kind = self.word()
        if kind == "directory":
            return self.folder(depth)
        if kind not in ("regular", "symlink"):
            raise _bad(f"unknown file type {kind!a}")
        node = self.file() if kind == "regular" else self.link()
        self.expect(")")
        return node

    def file(self) -> File:
        tag = self.word()
        if tag == "executable":
            self.expect("", "contents")
        elif tag != "contents":
            raise _bad(f"expected tag 'contents', got {tag!a}")
        size = self.number()
        file = self._keep(self.chunks(size), tag == "executable")
        self.padding(size)
        return file

    def link(self) -> Link:
        self.expect("target")
        target = self.word(_MAX_TARGET)
        if not target or "\0" in target:
            raise _bad(f"invalid symlink target {target!a}")
        return Link(target)

    def folder(self, depth: int) -> Folder:
        folder: Folder = {}
        previous = ""
        while (tag := self.word()) != ")":
            if tag != "entry":
                raise _bad(f"expected tag 'entry' or ')', got {tag!a}")
            self.expect("(", "name")
            name = self.word(_MAX_NAME)
            if name in ("", ".", "..") or "/" in name or "\0" in name:
                raise _bad(f"NAR contains invalid file name {name!a}")
            if name <= previous:
                raise _bad("NAR directory is not sorted")
            self.expect("node")
            folder[name] = self.node(depth + 1)
            self.expect(")")
            previous = name
        return folder
