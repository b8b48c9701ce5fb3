"""Hashing strings and files, and converting between the formats of a hash."""

from __future__ import annotations

from nixpoly.builtins.files import realise_path
from nixpoly.builtins.registry import PlainString, builtin
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.aliases import outward
from nixpoly.runtime.operations.checks import force_plain_string, force_string, required
from nixpoly.runtime.values import AttrSet, Lazy


@builtin("hashString")
def hash_string(algorithm: PlainString, text: Lazy) -> str:
    """Return the hash of a string in base 16.

    The algorithm is `"md5"`, `"sha1"`, `"sha256"`, `"sha512"`, or, with the `blake3-hashes`
    feature, `"blake3"`.
    """
    from nixpoly.store.hashes import hash_text, parse_algorithm

    return hash_text(parse_algorithm(algorithm), outward(force_string(text))).base16


@builtin("hashFile")
def hash_file(algorithm: PlainString, path: Lazy) -> str:
    """Return the hash of a file's bytes in base 16. The algorithms are those of `hashString`."""
    from nixpoly.store.hashes import hash_chunks, parse_algorithm

    parse_algorithm(algorithm)
    files = current_resources().files
    return hash_chunks(algorithm, files.chunks(files.resolve(realise_path(path)))).base16


@builtin("convertHash")
def convert_hash(arguments: AttrSet) -> str:
    """Write `hash` in `toHashFormat`: `"base16"`, `"nix32"`, `"base64"` or `"sri"`.

    `hashAlgo` gives the algorithm, unless the hash itself starts with it.
    """
    from nixpoly.runtime.diagnostics.warnings import warn
    from nixpoly.store.hashes import parse_algorithm, parse_hash

    text = force_plain_string(required(arguments, "hash"))
    algorithm = None
    if "hashAlgo" in arguments.attrs:
        algorithm = parse_algorithm(force_plain_string(arguments.attrs["hashAlgo"]))
    wanted = force_plain_string(required(arguments, "toHashFormat"))
    if wanted == "base32":
        warn('"base32" is a deprecated alias for hash format "nix32".')
        wanted = "nix32"
    if wanted not in ("base16", "nix32", "base64", "sri"):
        raise EvalError(
            f"unknown hash format '{wanted}', expect 'base16', 'base32', 'base64', or 'sri'"
        )
    return str(getattr(parse_hash(text, algorithm), wanted))
