"""Finds how an object's content gives it its store path."""

from __future__ import annotations

from nixpoly.files.trees import File
from nixpoly.store.hashes import Hash, hash_chunks
from nixpoly.store.nar import nar_hash
from nixpoly.store.paths import fixed_path, name_part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

    from nixpoly.files.trees import Node


def address_of(
    path: str, node: Node, references: Collection[str], nar: Hash | None = None
) -> tuple[str, Hash] | None:
    """Return the method and the hash, of those that evaluation uses, which lead to this path."""
    name = name_part(path)
    if isinstance(node, File) and not node.executable:
        content = hash_chunks("sha256", node.chunks())
        for method in ("text",) if references else ("text", "flat"):
            if fixed_path(name, method, content, references) == path:
                return method, content
    nar = nar or nar_hash(node)
    return ("nar", nar) if fixed_path(name, "nar", nar, references) == path else None
