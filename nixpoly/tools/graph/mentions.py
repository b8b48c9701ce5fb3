"""Finds the places where one store object's content names another."""

from __future__ import annotations

from nixpoly.files.trees import Link
from nixpoly.runtime.text import from_bytes, from_host
from nixpoly.store.paths import hash_part
from nixpoly.tools.graph.path_info import content_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.files.trees import File, Node
    from nixpoly.store.store import Store

_MARGIN = 32
_DOTS = from_host("…")


def mentions(store: Store, user: str, path: str) -> list[tuple[str, str, str]]:
    """For each file that has the path's hash, return a line as Nix writes it, cut at that hash."""
    found = []
    for name, leaf in leaves(content_of(store, user), ""):
        before, mention, after = text_of(leaf).partition(hash_part(path))
        if mention and isinstance(leaf, Link):
            found.append((f"{name} -> {before}", mention, after))
        elif mention:
            start, end = _printable(before[-_MARGIN:]), _printable(after[:_MARGIN])
            found.append((f"{name}: {_DOTS}{start}", mention, end + _DOTS))
    return found


def leaves(node: Node, name: str) -> Iterator[tuple[str, File | Link]]:
    if isinstance(node, dict):
        for step in sorted(node):
            yield from leaves(node[step], f"{name}/{step}")
    else:
        yield name[1:] or "/", node


def text_of(leaf: File | Link) -> str:
    """Return a file's content, or a link's target."""
    return leaf.target if isinstance(leaf, Link) else from_bytes(b"".join(leaf.chunks()))


def _printable(text: str) -> str:
    return "".join([each if " " <= each <= "~" else "." for each in text])
