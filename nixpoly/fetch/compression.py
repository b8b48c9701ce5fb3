"""Streams of bytes, and the compressions that archives, binary caches and HTTP wrap them in.

As in libarchive, members of one compression may follow each other, and what follows the last is
ignored. A member that is cut short, or fails its checksum, is an error.
"""

from __future__ import annotations

import zlib
from importlib import import_module

from nixpoly.fetch.sizes import check_unpacked_size
from nixpoly.files.disk import CHUNK_BYTES
from nixpoly.runtime.errors import EvalError, NixError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import IO, Any

MAX_LAYERS = 25
_SKIPPABLE = tuple(bytes([0x50 + n]) + b"\x2a\x4d\x18" for n in range(16))  # Frames of zstd.
_MAGIC = {
    "gzip": (b"\x1f\x8b\x08",),
    "bzip2": tuple(b"BZh%d%s" % (n, m) for n in range(1, 10) for m in (b"1AY&SY", b"\x17rE8P")),
    "xz": (b"\xfd7zXZ\0",),
    "zstd": (b"\x28\xb5\x2f\xfd", *_SKIPPABLE),
    "lz4": (b"\x04\x22\x4d\x18",),
    "lzip": (b"LZIP\1",),
    "compress": (b"\x1f\x9d",),
    "lzma": (b"\x5d\0\0", b"\x5e\0\0"),
}
_MAGIC_BYTES = 10
_MODULES = {
    "br": ("brotli",),
    "bzip2": ("bz2",),
    "compress": ("uncompresspy",),
    "lz4": ("lz4.frame",),
    "zstd": ("compression.zstd", "backports.zstd"),
    **dict.fromkeys(("xz", "lzma", "lzip"), ("lzma",)),
}


class Stream:
    """Bytes that can be looked at before they are taken, within the limit on unpacked size."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks = iter(chunks)
        self._buffer = b""
        self._start = 0
        self._size = 0

    @classmethod
    def of(cls, file: IO[bytes]) -> Stream:
        return cls(iter(lambda: file.read(CHUNK_BYTES), b""))

    def peek(self, size: int) -> bytes:
        """The next bytes: fewer only at the end."""
        missing = size - (len(self._buffer) - self._start)
        if missing > 0:
            parts = [self._buffer[self._start :]]
            while missing > 0 and (chunk := self._next()) is not None:
                parts.append(chunk)
                missing -= len(chunk)
            self._buffer, self._start = b"".join(parts), 0
        return self._buffer[self._start : self._start + size]

    def read(self, size: int) -> bytes:
        data = self.peek(size)
        self._start += len(data)
        return data

    def unread(self, data: bytes) -> None:
        self._buffer, self._start = data + self._buffer[self._start :], 0

    def chunks(self) -> Iterator[bytes]:
        while chunk := self.read(CHUNK_BYTES):
            yield chunk

    def _next(self) -> bytes | None:
        if alarms:
            poll()
        try:
            chunk = next(self._chunks, None)
        except (NixError, MemoryError):
            raise
        except Exception as error:  # Each library has classes of its own.
            raise EvalError(f"cannot decompress: {from_host(str(error))}") from None
        self._size += len(chunk or b"")
        check_unpacked_size(self._size)
        return chunk


def unwrap(stream: Stream) -> Stream:
    """Undo every compression that can be told from its first bytes."""
    for _ in range(MAX_LAYERS):
        start = stream.peek(_MAGIC_BYTES)
        method = next((name for name, magic in _MAGIC.items() if start.startswith(magic)), None)
        if method is None:
            return stream
        stream = decompress(stream, method)
    raise EvalError("failed to read archive: it is compressed too many times")


def decompress(stream: Stream, method: str) -> Stream:
    """`method` is a name that Nix's binary caches or HTTP's `Content-Encoding` use."""
    if method == "none":
        return stream
    if method not in _READERS:
        raise EvalError(f"unknown compression method '{method}'")
    library = _library(method) if method in _MODULES else zlib
    if library is None:
        hint = "" if _MODULES[method][0] in ("bz2", "lzma") else "; install 'nixpoly[fetch]'"
        raise EvalError(f"this Python cannot decompress {method}{hint}")
    return Stream(_members(stream, method, library))


def http_encodings() -> list[str]:
    return ["deflate", "gzip", *[method for method in ("br", "zstd") if _library(method)]]


def _library(method: str) -> Any:
    for name in _MODULES[method]:
        try:
            return import_module(name)
        except ImportError:
            continue
    return None


def _members(stream: Stream, method: str, library: Any) -> Iterator[bytes]:
    while True:
        yield from _READERS[method](stream, library)
        while method == "xz" and stream.peek(4) == bytes(4):
            stream.unread(stream.read(CHUNK_BYTES).lstrip(b"\0"))
        if not stream.peek(_MAGIC_BYTES).startswith(_MAGIC.get(method, ())):
            break
    for _ in stream.chunks():  # The layer below may have its checksum, or a fault, at its end.
        pass


def _more(stream: Stream) -> bytes:
    if data := stream.read(1 << 16):
        return data
    raise EOFError("the compressed data ends too early")


def _run(stream: Stream, decoder: Any) -> Iterator[bytes]:
    """One member, through a decoder with the methods of `bz2.BZ2Decompressor`."""
    while not decoder.eof:
        yield decoder.decompress(_more(stream) if decoder.needs_input else b"", CHUNK_BYTES)
    stream.unread(decoder.unused_data or b"")


def _inflate(stream: Stream, window: int) -> Iterator[bytes]:
    decoder = zlib.decompressobj(window)
    is_full = False
    while not decoder.eof:
        given = decoder.unconsumed_tail or (b"" if is_full else _more(stream))
        data = decoder.decompress(given, CHUNK_BYTES)
        is_full = len(data) == CHUNK_BYTES
        yield data
    stream.unread(decoder.unused_data)


def _deflate(stream: Stream, _: object) -> Iterator[bytes]:
    """Servers send this with and without zlib's header."""
    start = stream.peek(2)
    has_header = start[0] & 0x0F == 8 and int.from_bytes(start, "big") % 31 == 0
    return _inflate(stream, zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS)


def _brotli(stream: Stream, brotli: Any) -> Iterator[bytes]:
    decoder = brotli.Decompressor()
    data = b""
    while not decoder.is_finished():
        given = _more(stream) if decoder.can_accept_more_data() and not data else b""
        data = decoder.process(given, output_buffer_limit=CHUNK_BYTES)
        yield data


def _lzip(stream: Stream, lzma: Any) -> Iterator[bytes]:
    """Raw LZMA, after a byte for the size of its window and before a checksum."""
    code = stream.read(6)[5]
    window = 1 << min(code & 0x1F, 29)
    options = {"id": lzma.FILTER_LZMA1, "dict_size": window, "lc": 3, "lp": 0, "pb": 2}
    checksum = 0
    for data in _run(stream, lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[options])):
        checksum = zlib.crc32(data, checksum)
        yield data
    if stream.read(20)[:4] != checksum.to_bytes(4, "little"):
        raise ValueError("the checksum is wrong")


def _compress(stream: Stream, uncompresspy: Any) -> Iterator[bytes]:
    import io

    return Stream.of(uncompresspy.open(io.BytesIO(b"".join(stream.chunks())))).chunks()


_READERS: dict[str, Callable[[Stream, Any], Iterator[bytes]]] = {
    "br": _brotli,
    "bzip2": lambda stream, bz2: _run(stream, bz2.BZ2Decompressor()),
    "compress": _compress,
    "deflate": _deflate,
    "gzip": lambda stream, _: _inflate(stream, 16 + zlib.MAX_WBITS),
    "lz4": lambda stream, lz4: _run(stream, lz4.LZ4FrameDecompressor()),
    "lzip": _lzip,
    "lzma": lambda stream, lzma: _run(stream, lzma.LZMADecompressor(lzma.FORMAT_ALONE)),
    "xz": lambda stream, lzma: _run(stream, lzma.LZMADecompressor(lzma.FORMAT_XZ)),
    "zstd": lambda stream, zstd: _run(stream, zstd.ZstdDecompressor()),
}
