"""Describes a flake's source, in the fields of `nix flake metadata` and `nix flake prefetch`."""

from __future__ import annotations

from nixpoly.flakes import registry
from nixpoly.flakes.fingerprints import fingerprint
from nixpoly.flakes.lock_file import lock_document, locks_below
from nixpoly.flakes.locked import LockedFlake, complete
from nixpoly.flakes.references import FlakeRef
from nixpoly.resources import current_resources
from nixpoly.runtime.evaluation.state import current_state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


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
