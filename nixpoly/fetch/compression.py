"""Reading a compressed file as a stream, within the limit on unpacked size."""

from __future__ import annotations

from contextlib import ExitStack, contextmanager
from importlib import import_module

from nixpoly.fetch.sizes import check_unpacked_size
from nixpoly.files.disk import CHUNK_BYTES
from nixpoly.runtime.errors import EvalError, NixError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import IO

_MODULES = {"gzip": ("gzip",), "bzip2": ("bz2",), "xz": ("lzma",)}
_MODULES_FOR_ZSTD = ("compression.zstd", "backports.zstd")
_MAGIC = {b"\x1f\x8b": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\0": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
METHODS = tuple(_MAGIC.values())


class Stream:
    """Whatever a library raises about bad data comes out as a Nix error."""

    def __init__(self, source: IO[bytes]) -> None:
        self._source = source
        self._size = 0

    def read(self, size: int) -> bytes:
        if alarms:
            poll()
        try:
            data = self._source.read(size)
        except (NixError, MemoryError):
            raise
        except Exception as error:  # Each library has classes of its own.
            raise EvalError(f"cannot decompress: {from_host(str(error))}") from None
        self._size += len(data)
        check_unpacked_size(self._size)
        return data

    def chunks(self) -> Iterator[bytes]:
        while chunk := self.read(CHUNK_BYTES):
            yield chunk


def detect(path: str) -> str:
    with open(path, "rb") as file:
        start = file.read(8)
    return next((method for magic, method in _MAGIC.items() if start.startswith(magic)), "none")


@contextmanager
def decompressed(path: str, method: str) -> Iterator[Stream]:
    with ExitStack() as stack:
        source: IO[bytes] = stack.enter_context(open(path, "rb"))
        yield Stream(source if method == "none" else stack.enter_context(_open(source, method)))


def _open(source: IO[bytes], method: str) -> IO[bytes]:
    if method not in METHODS:
        raise EvalError(f"unknown compression method '{method}'")
    for name in _MODULES.get(method, _MODULES_FOR_ZSTD):
        try:
            opened: IO[bytes] = import_module(name).open(source, "rb")
        except ImportError:
            continue
        return opened
    hint = "; install 'nixpoly[zstd]'" if method == "zstd" else ""
    raise EvalError(f"this Python cannot decompress {method}{hint}")
