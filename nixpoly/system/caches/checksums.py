"""A strong hash for nixpoly's own caches. The algorithm differs by runtime."""

from __future__ import annotations

from nixpoly.system import IS_CPYTHON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Hasher(Protocol):
        def update(self, data: bytes, /) -> None: ...
        def digest(self) -> bytes: ...


CHECKSUM_SIZE = 32


def new_checksum() -> Hasher:
    if IS_CPYTHON:  # There `hashlib` would add a third to the start of the command.
        from _blake2 import blake2b

        return blake2b(digest_size=CHECKSUM_SIZE)
    from nixpoly.system.platform.digests import sha256

    return sha256()


def checksum(data: bytes) -> bytes:
    hasher = new_checksum()
    hasher.update(data)
    return hasher.digest()


def checksum_of(data: object) -> bytes:
    """Hash plain data, whose `repr` says all about it."""
    return checksum(repr(data).encode("utf-8", "surrogatepass"))
