"""Hashes files and folders as `nix hash` does, and tells the format of a hash."""

from __future__ import annotations

from nixpoly.files import disk
from nixpoly.files.policy import absolute
from nixpoly.files.trees import Link
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.warnings import require_feature
from nixpoly.runtime.text import to_bytes
from nixpoly.store.hashes import Hash, hash_chunks
from nixpoly.store.nar import nar_hash
from nixpoly.system.platform.native import typed_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.files.trees import Node


def hash_path(name: str, mode: str, algorithm: str) -> Hash:
    """The `mode` is "flat" for a file's bytes, "nar" for Nix's archive, or "git"."""
    if mode == "flat":  # The file may be a pipe, so it is read directly.
        return hash_chunks(algorithm, disk.chunks(typed_path(name)))
    files = current_resources().files
    tree = files.snapshot(files.resolve(absolute(name), last=False))
    return nar_hash(tree, algorithm) if mode == "nar" else _git_hash(tree, algorithm)


def format_of(text: str, parsed: Hash) -> str:
    """Return the name of the format in which a hash was written."""
    if ":" not in text and "-" in text:
        return "sri"
    by_length = {len(getattr(parsed, name)): name for name in ("base64", "nix32", "base16")}
    return by_length[len(text.rpartition(":")[2])]


def _git_hash(node: Node, algorithm: str) -> Hash:
    """Return the name that Git would give a blob or a tree."""
    require_feature("git-hashing")
    if isinstance(node, dict):
        names = sorted(node, key=lambda name: name + "/" * isinstance(node[name], dict))
        kind, body = b"tree", b"".join([_git_entry(name, node[name], algorithm) for name in names])
    else:
        kind = b"blob"
        body = to_bytes(node.target) if isinstance(node, Link) else b"".join(node.chunks())
    return hash_chunks(algorithm, [b"%s %d\0" % (kind, len(body)), body])


def _git_entry(name: str, node: Node, algorithm: str) -> bytes:
    if isinstance(node, dict | Link):
        mode = "40000" if isinstance(node, dict) else "120000"
    else:
        mode = "100755" if node.executable else "100644"
    return to_bytes(f"{mode} {name}\0") + _git_hash(node, algorithm).digest
