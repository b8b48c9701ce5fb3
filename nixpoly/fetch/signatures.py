"""Checks the signatures with which a binary cache vouches for a store path."""

from __future__ import annotations

from base64 import b64decode

from nixpoly.runtime.text import to_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from nixpoly.store.hashes import Hash


def fingerprint(path: str, nar: Hash, size: str, references: Iterable[str]) -> str:
    """What is signed."""
    return f"1;{path};{nar.algorithm}:{nar.nix32};{size};{','.join(sorted(set(references)))}"


def is_signed(text: str, signatures: Iterable[str], keys: Sequence[str]) -> bool:
    """Signatures and keys are `NAME:BASE64`, and go together by name."""
    pairs = [signature.partition(":") for signature in signatures]
    return any(
        _verifies(text, signature, key.partition(":")[2])
        for name, _, signature in pairs
        for key in keys
        if key.startswith(name + ":")
    )


def _verifies(text: str, signature: str, key: str) -> bool:
    from ecdsa import BadSignatureError, Ed25519, MalformedPointError, VerifyingKey

    try:
        checker = VerifyingKey.from_string(b64decode(key), curve=Ed25519)
        return bool(checker.verify(b64decode(signature), to_bytes(text)))
    except (BadSignatureError, MalformedPointError, ValueError):
        return False
