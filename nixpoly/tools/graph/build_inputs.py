"""Relates a text that only goes into a build to the file that this build makes of it."""

from __future__ import annotations

import re

from nixpoly.files.filesystem import split_store_path
from nixpoly.files.trees import File
from nixpoly.outputs.attributes import Attributes
from nixpoly.tools.graph.mentions import leaves, text_of
from nixpoly.tools.graph.previews import STORE_PATH, Preview, preview

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.store.store import Store


def texts_in_script(store: Store, path: str) -> dict[str, Preview]:
    """Return the known files that are named by the script which makes `path`."""
    found = {each: preview(store, each) for each in re.findall(STORE_PATH, _script(store, path))}
    return {each: it for each, it in found.items() if it and isinstance(it.node, File)}


def copied_text(store: Store, path: str) -> Preview | None:
    """Return the one known file that a script copies to `path`, where it may then change it."""
    target = re.escape("$out" + path.removeprefix(split_store_path(path)[0]))
    copying = rf'(?m)^\s*(?:cp|install)(?: -\S+| \d+)* "?({STORE_PATH})"? "?{target}"?\s*$'
    sources = re.findall(copying, _script(store, path))
    if len(sources) != 1 or (found := texts_in_script(store, path).get(sources[0])) is None:
        return None
    doubt = f"this is '{sources[0]}', which a build copies to '{path}' and may check or reformat"
    return Preview(found.node, *found.doubts, doubt)


def _script(store: Store, path: str) -> str:
    maker = store.maker(split_store_path(path)[0])
    return "" if maker is None else Attributes(maker).text("buildCommand")


def is_reached(store: Store, installed: Iterable[str], path: str) -> bool:
    """Tell whether known texts and links lead from one of the `installed` paths to `path`."""
    seen, pending, wanted = {""}, list(installed), split_store_path(path)[0]
    while pending:
        if (owner := split_store_path(pending.pop())[0]) == wanted:
            return True
        if owner not in seen:
            seen.add(owner)
            can_refer = store.maker(owner) or (store.is_added(owner) and store.references(owner))
            if can_refer and (found := preview(store, owner)):
                for _, it in leaves(found.node, ""):
                    pending += re.findall(STORE_PATH, text_of(it))
    return False
