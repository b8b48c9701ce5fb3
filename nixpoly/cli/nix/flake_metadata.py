"""`nix flake metadata` and `nix flake prefetch`: what a flake's source is."""

from __future__ import annotations

import time

from nixpoly.cli.nix.invocation import Invocation, bold, invoke
from nixpoly.cli.nix.locks import extend_registry, lock_flake, named_flake
from nixpoly.cli.nix.trees import branches
from nixpoly.fetch import inputs
from nixpoly.fetch.documents import write_document
from nixpoly.fetch.sizes import LAST_SECOND
from nixpoly.flakes import registry
from nixpoly.flakes.fingerprints import fingerprint
from nixpoly.flakes.lock_changes import dated
from nixpoly.flakes.lock_file import Lock, lock_document, locks_below, show_route
from nixpoly.flakes.locked import LockedFlake, complete
from nixpoly.flakes.references import FlakeRef, parse_typed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings

_MOMENT = "%Y-%m-%d %H:%M:%S"
_LABELS = {
    "resolvedUrl": "Resolved URL:",
    "url": "Locked URL:",
    "description": "Description:",
    "path": "Path:",
    "revision": "Revision:",
    "dirtyRevision": "Revision:",
    "revCount": "Revisions:",
    "lastModified": "Last modified:",
    "fingerprint": "Fingerprint:",
}


def metadata(options: NixOptions, settings: Settings) -> None:
    def show(call: Invocation) -> None:
        flake = lock_flake(call, named_flake(options))
        complete([flake.root, *locks_below(flake.root)])
        fields = _fields(flake, settings)
        if options.json:
            call.print_json(write_document(fields))
        else:
            call.print_styled("\n".join(_lines(flake.root, fields)))

    invoke(options, settings, show)


def _fields(flake: LockedFlake, settings: Settings) -> dict[str, Any]:
    original, locked = flake.root.original, flake.root.locked
    fields = {
        "description": flake.file.description,
        "dirtyRevision": locked.source.get("dirtyRev"),
        "fingerprint": fingerprint(flake, settings.allow_dirty_locks),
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


def _lines(root: Lock, fields: dict[str, Any]) -> list[str]:
    if not inputs.is_locked(root.locked.source):
        del fields["url"]
    if "lastModified" in fields:
        moment = time.localtime(min(fields["lastModified"], LAST_SECOND))
        fields["lastModified"] = time.strftime(_MOMENT, moment)
    lines = [
        f"{bold(label)}{' ' * (15 - len(label))}{fields[name]}"
        for name, label in _LABELS.items()
        if name in fields
    ]
    return [*lines, bold("Inputs:"), *_input_lines(root, "")] if root.inputs else lines


def _input_lines(lock: Lock, margin: str) -> list[str]:
    lines = []
    for name, branch, below in branches(sorted(lock.inputs), margin):
        edge = lock.inputs[name]
        if isinstance(edge, Lock):
            lines.append(f"{branch}{bold(name)}: {edge.locked}{dated(edge, _MOMENT)}")
            lines += _input_lines(edge, below)
        else:
            lines.append(f"{branch}{bold(name)} follows input '{show_route(edge)}'")
    return lines


def prefetch(options: NixOptions, settings: Settings) -> None:
    def fetch(call: Invocation) -> None:
        extend_registry(call)
        fetcher = call.interpreter.resources.fetcher
        typed = parse_typed(named_flake(options), fetcher.policy)
        resolved = registry.resolve(typed, fetcher, use=True)
        fetched = fetcher.tree(resolved.source)
        locked = FlakeRef(fetched.complete(), resolved.folder)
        nar_hash = locked.source["narHash"]
        if options.json:
            fields = {
                "hash": nar_hash,
                "locked": {**locked.to_attrs(), "__final": True},
                "original": resolved.to_attrs(),
                "storePath": fetched.path,
            }
            call.print_json(write_document(fields))
        else:
            call.say(f"Downloaded '{locked}' to '{fetched.path}' (hash '{nar_hash}').")

    invoke(options, settings, fetch)
