"""The key under which Nix 2.26 caches a flake's evaluation, which `flake metadata` shows."""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.flakes.lock_file import lock_text
from nixpoly.store.hashes import hash_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.fetch.fetcher import Fetched
    from nixpoly.flakes.locked import LockedFlake


def fingerprint(flake: LockedFlake, allow_dirty: bool) -> str | None:
    """None if the flake's content is not pinned. Its inputs must be `complete`."""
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
