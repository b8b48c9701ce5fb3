"""Store paths and placeholders, computed from hashes as Nix computes them."""

from __future__ import annotations

from nixpoly.files.filesystem import STORE_DIR, split_store_path
from nixpoly.runtime.errors import EvalError
from nixpoly.store.hashes import NIX32_DIGITS, Hash, hash_text
from nixpoly.system.platform.digests import sha256

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

METHOD_PREFIXES = {"flat": "", "nar": "r:", "text": "text:", "git": "git:"}
"""The ways to hash an object's content, and how a derivation marks each before the algorithm."""

_HASH_START = len(STORE_DIR) + 1
_NAME_START = _HASH_START + 33
_MAX_NAME = 211
_NAME_CHARACTERS = "abcdefghijklmnopqrstuvwxyz0123456789-.ABCDEFGHIJKLMNOPQRSTUVWXYZ+_?="
_DIGIT_PAIRS = [first + second for first in NIX32_DIGITS for second in NIX32_DIGITS]
_PAIR_SHIFTS = tuple(range(150, -1, -10))


def name_problem(name: str) -> str | None:
    """Why no store path can have this name, if that is so."""
    if not name:
        return "name must not be empty"
    if len(name) > _MAX_NAME:
        return f"name '{name}' must be no longer than {_MAX_NAME} characters"
    if name[0] == "." and (first := name.partition("-")[0]) in (".", ".."):
        reason = f": first dash-separated component must not be '{first}'" if first != name else ""
        return f"name '{name}' is not valid{reason}"
    if rest := name.lstrip(_NAME_CHARACTERS):
        return f"name '{name}' contains illegal character '{rest[0]}'"
    return None


def hash_part(path: str) -> str:
    return path[_HASH_START : _NAME_START - 1]


def name_part(path: str) -> str:
    return path[_NAME_START:]


def is_store_path(path: str) -> bool:
    """Whether a path is the well-formed name of a whole store object."""
    return (
        split_store_path(path) == (path, "")
        and path[_NAME_START - 1 : _NAME_START] == "-"
        and not hash_part(path).strip(NIX32_DIGITS)
        and name_problem(name_part(path)) is None
    )


def _shorten(digest: bytes) -> str:
    """A digest folded onto 20 bytes, in base 32. Two digits a step, since this is a hot path."""
    number = int.from_bytes(digest, "little")
    number ^= number >> 160
    return "".join([_DIGIT_PAIRS[number >> shift & 1023] for shift in _PAIR_SHIFTS])


def digest_path(kind: str, base16: str, name: str) -> str:
    """The store path for a SHA-256 digest."""
    fingerprint = f"{kind}:sha256:{base16}:{STORE_DIR}:{name}"
    base = f"{_shorten(sha256(fingerprint.encode('latin-1')).digest())}-{name}"
    if problem := name_problem(name):
        raise EvalError(f"path '{base}' is not a valid store path: {problem}")
    return f"{STORE_DIR}/{base}"


def text_path(name: str, text: str, references: Collection[str]) -> str:
    kind = ":".join(["text", *sorted(references)])
    return digest_path(kind, sha256(text.encode("latin-1")).hexdigest(), name)


def fixed_path(
    name: str, method: str, content: Hash, references: Collection[str] = (), to_self: bool = False
) -> str:
    """The path of an object whose content has a known hash."""
    algorithm = content.algorithm
    if method == "text" or (method == "nar" and algorithm == "sha256"):
        if algorithm != "sha256":
            raise EvalError(f"text must be hashed with SHA-256, not with {algorithm}")
        parts = ["text" if method == "text" else "source", *sorted(references)]
        return digest_path(":".join(parts) + (":self" if to_self else ""), content.base16, name)
    if method == "git" and algorithm not in ("sha1", "sha256"):
        raise EvalError(
            f"Git file ingestion must use SHA-1 or SHA-256 hash, but instead using: {algorithm}"
        )
    if references or to_self:
        raise EvalError(
            f"fixed output derivation '{name}' is not allowed to refer to other store paths."
        )
    inner = f"fixed:out:{METHOD_PREFIXES[method]}{algorithm}:{content.base16}:"
    return digest_path("output:out", hash_text("sha256", inner).base16, name)


def output_name(derivation_name: str, output: str) -> str:
    return derivation_name if output == "out" else f"{derivation_name}-{output}"


def own_placeholder(output: str) -> str:
    """What stands for one of a derivation's outputs inside that derivation."""
    return "/" + hash_text("sha256", f"nix-output:{output}").nix32


def downstream_placeholder(derivation: str, outputs: list[str]) -> str:
    """What stands for an output whose path only a build would tell.

    Each output after the first belongs to the derivation that the one before it is.
    """
    name = output_name(name_part(derivation).removesuffix(".drv"), outputs[0])
    result = hash_text("sha256", f"nix-upstream-output:{hash_part(derivation)}:{name}")
    for output in outputs[1:]:
        result = hash_text("sha256", f"nix-computed-output:{_shorten(result.digest)}:{output}")
    return "/" + result.nix32
