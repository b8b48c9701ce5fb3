"""Describes a flake's source, in the fields of `nix flake metadata` and `nix flake prefetch`."""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.flakes import registry
from nixpoly.flakes.lock_file import lock_document, lock_text, locks_below
from nixpoly.flakes.locked import LockedFlake, complete
from nixpoly.flakes.references import FlakeRef
from nixpoly.resources import current_resources
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.store.hashes import hash_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.fetch.fetcher import Fetched


def metadata_of(flake: LockedFlake) -> dict[str, Any]:
    complete([flake.root, *locks_below(flake.root)])
    original, locked = flake.root.original, flake.root.locked
    fields = {
        "description": flake.file.description,
        "dirtyRevision": locked.source.get("dirtyRev"),
        "fingerprint": fingerprint(flake, current_state().settings.allow_dirty_locks),
        "lastModified": locked.source.get("lastModified"),
        "locked": {**locked.to_attrs(), "__final": True},
        "locks": lock_document(flake.root.inputs),
        "original": original.to_attrs(),
        "originalUrl": str(original),
        "path": flake.source.path,
        "resolved": flake.resolved.to_attrs(),
        "resolvedUrl": str(flake.resolved),
        "revCount": locked.source.get("revCount"),
        "revision": locked.source.get("rev"),
        "url": str(locked),
    }
    return {name: value for name, value in fields.items() if value is not None}


def prefetch_source(reference: FlakeRef) -> tuple[FlakeRef, dict[str, Any]]:
    """Fetch a source into the download cache. Return its locked reference, and its fields."""
    fetcher = current_resources().fetcher
    resolved = registry.resolve(reference, fetcher, use=True)
    fetched = fetcher.tree(resolved.source)
    locked = FlakeRef(fetched.complete(), resolved.folder)
    return locked, {
        "hash": locked.source["narHash"],
        "locked": locked.to_attrs(),
        "original": resolved.to_attrs(),
        "storePath": fetched.path,
    }


def fingerprint(flake: LockedFlake, allow_dirty: bool) -> str | None:
    """Return the key under which Nix 2.26 caches a flake whose inputs are `complete`.

    A flake whose content is not pinned has none.
    """
    locked = flake.root.locked
    text = _of_source(flake.source)
    if text is None or flake.unlocked_input(allow_dirty):
        return None
    text += f";{locked.folder};{lock_text(flake.root.inputs)}"
    for name in ("revCount", "lastModified"):
        text += f";{name}={locked.source[name]}" if name in locked.source else ""
    return hash_text("sha256", text).base16


def _of_source(fetched: Fetched) -> str | None:
    source = fetched.locked
    if source["type"] in inputs.FORGES:
        return str(source["rev"])
    if source["type"] != "git":
        return None if source["type"] == "path" else str(source["narHash"])
    flags = ";s" * source.get("submodules", False) + ";e" * source.get("exportIgnore", False)
    if "rev" in source:
        return f"{source['rev']}{flags}"
    changes = fetched.checkout.changes_hash() if fetched.checkout else None
    return changes and f"{source['dirtyRev'].removesuffix('-dirty')}{flags};d={changes}"
