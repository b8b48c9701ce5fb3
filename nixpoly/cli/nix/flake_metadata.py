"""`nix flake metadata` and `nix flake prefetch`: what a flake's source is."""

from __future__ import annotations

import time

from nixpoly.cli.nix.invocation import Invocation, bold, branch, invoke
from nixpoly.cli.nix.locks import lock_flake, named_flake
from nixpoly.fetch import inputs
from nixpoly.fetch.documents import write_document
from nixpoly.fetch.sizes import LAST_SECOND
from nixpoly.flakes.lock_changes import dated
from nixpoly.flakes.lock_file import Lock, show_route
from nixpoly.flakes.references import parse_typed
from nixpoly.tools.flakes.metadata import metadata_of, prefetch_source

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
        fields = metadata_of(flake)
        if options.json:
            call.print_json(write_document(fields))
        else:
            call.print_styled("\n".join(_lines(flake.root, fields)))

    invoke(options, settings, show)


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
    return [*lines, bold("Inputs:"), *_input_lines(root, [])] if root.inputs else lines


def _input_lines(lock: Lock, above: list[bool]) -> list[str]:
    lines = []
    for name in sorted(lock.inputs):
        are_last = [*above, name == max(lock.inputs)]
        edge = lock.inputs[name]
        if isinstance(edge, Lock):
            lines.append(f"{branch(are_last)}{bold(name)}: {edge.locked}{dated(edge, _MOMENT)}")
            lines += _input_lines(edge, are_last)
        else:
            lines.append(f"{branch(are_last)}{bold(name)} follows input '{show_route(edge)}'")
    return lines


def prefetch(options: NixOptions, settings: Settings) -> None:
    def fetch(call: Invocation) -> None:
        reference = parse_typed(named_flake(options), call.interpreter.resources.policy)
        locked, fields = prefetch_source(reference)
        if options.json:
            call.print_json(write_document(fields))
        else:
            call.printed.append(str(fields["storePath"]))
            call.say(f"Downloaded '{locked}' to '{fields['storePath']}' (hash '{fields['hash']}').")

    invoke(options, settings, fetch)
