"""Hashes in all of Nix's algorithms and formats."""

from __future__ import annotations

from binascii import a2b_base64, b2a_base64

from nixpoly.runtime.diagnostics.warnings import require_feature, warn
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.aliases import outward
from nixpoly.runtime.text import from_bytes
from nixpoly.system.platform.digests import md5, sha1, sha256, sha512

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.system.caches.checksums import Hasher

_HASHERS = {"md5": md5, "sha1": sha1, "sha256": sha256, "sha512": sha512}

NIX32_DIGITS = "0123456789abcdfghijklmnpqrsvwxyz"
_BASE16_DIGITS = "0123456789abcdefABCDEF"
_BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
_SIZES = {"blake3": 32, "md5": 16, "sha1": 20, "sha256": 32, "sha512": 64}


class Hash:
    __slots__ = ("algorithm", "digest")

    def __init__(self, algorithm: str, digest: bytes) -> None:
        self.algorithm = algorithm
        self.digest = digest

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Hash) and self.sri == other.sri

    def __hash__(self) -> int:
        return hash(self.digest)

    @property
    def base16(self) -> str:
        return self.digest.hex()

    @property
    def nix32(self) -> str:
        """Nix's base 32: the digest as one little-endian number, in digits that spell no words."""
        number = int.from_bytes(self.digest, "little")
        top = (len(self.digest) * 8 - 1) // 5 * 5
        return "".join([NIX32_DIGITS[number >> shift & 31] for shift in range(top, -1, -5)])

    @property
    def base64(self) -> str:
        return from_bytes(b2a_base64(self.digest, newline=False))

    @property
    def sri(self) -> str:
        return f"{self.algorithm}-{self.base64}"


def known_algorithm(name: str) -> str | None:
    if name == "blake3":
        require_feature("blake3-hashes")
    return name if name in _SIZES else None


def parse_algorithm(name: str) -> str:
    if known_algorithm(name) is None:
        raise EvalError(
            f"unknown hash algorithm '{name}', "
            "expect 'blake3', 'md5', 'sha1', 'sha256', or 'sha512'"
        )
    return name


def new_hasher(algorithm: str) -> Hasher:
    if algorithm == "blake3":
        from nixpoly.store.blake3 import Blake3

        return Blake3()
    return _HASHERS[algorithm](usedforsecurity=False)


def hash_chunks(algorithm: str, chunks: Iterable[bytes]) -> Hash:
    hasher = new_hasher(algorithm)
    for chunk in chunks:
        hasher.update(chunk)
    return Hash(algorithm, hasher.digest())


def hash_text(algorithm: str, text: str) -> Hash:
    return hash_chunks(algorithm, (text.encode("latin-1"),))


def parse_hash(text: str, algorithm: str | None = None) -> Hash:
    """Read `ALGORITHM-BASE64`, `ALGORITHM:DIGITS`, or bare digits, whose count gives their base."""
    text = outward(text)
    is_sri = ":" not in text and "-" in text
    named, separator, digits = text.partition("-" if is_sri else ":")
    if not separator:
        digits = text
        if algorithm is None:
            raise _bad_hash(
                f"hash '{text}' does not include a type, "
                "nor is the type otherwise known from context"
            )
    elif algorithm not in (parse_algorithm(named), None):
        raise _bad_hash(f"hash '{text}' should have type '{algorithm}'")
    else:
        algorithm = named
    size = _SIZES[algorithm]
    if is_sri:
        base, digest = "SRI", _from_base64(digits)
    elif len(digits) == size * 2:
        base, digest = "base16", _from_base16(digits)
    elif len(digits) == (size * 8 - 1) // 5 + 1:
        base, digest = "nix32", _from_nix32(digits, size)
    elif len(digits) == (size + 2) // 3 * 4:
        base, digest = "Base64", _from_base64(digits)
    else:
        raise _bad_hash(f"hash '{digits}' has wrong length for hash algorithm '{algorithm}'")
    if len(digest) != size:
        raise _bad_hash(
            f"invalid {base} hash '{digits}', length {len(digest)} != expected length {size}"
        )
    return Hash(algorithm, digest)


def _bad_hash(text: str) -> EvalError:
    return EvalError(text, class_in_nix="Error")


def parse_hash_or_empty(text: str, algorithm: str | None) -> Hash:
    """An empty hash is all zeros, so that the mismatch tells the user the right one."""
    if text:
        return parse_hash(text, algorithm)
    if algorithm is None:
        raise EvalError("empty hash requires explicit hash algorithm")
    zeros = Hash(algorithm, bytes(_SIZES[algorithm]))
    warn(f"found empty hash, assuming '{zeros.sri}'")
    return zeros


# Digits that do not belong give an empty digest, which Nix reports as one of the wrong length.


def _from_base16(digits: str) -> bytes:
    return b"" if digits.strip(_BASE16_DIGITS) else bytes.fromhex(digits)


def _from_nix32(digits: str, size: int) -> bytes:
    if digits.strip(NIX32_DIGITS):
        return b""
    number = 0
    for digit in digits:
        number = number << 5 | NIX32_DIGITS.index(digit)
    return number.to_bytes(size + 1 if number >> size * 8 else size, "little")


def _from_base64(digits: str) -> bytes:
    # Nix stops at the first padding sign, needs none, and drops bits that make no whole byte.
    digits = digits.partition("=")[0].replace("\n", "")
    if digits.strip(_BASE64_DIGITS):
        return b""
    return a2b_base64(digits + "A" * (-len(digits) % 4))[: len(digits) * 3 // 4]
