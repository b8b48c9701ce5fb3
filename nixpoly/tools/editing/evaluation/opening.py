"""Turns a position into a place that an editor can open."""

from __future__ import annotations

import os

from nixpoly.interpreter import Interpreter
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.text import to_bytes
from nixpoly.system.caches.folder import cache_folder
from nixpoly.system.drafts import Draft
from nixpoly.system.platform.native import path_from_native, path_to_native
from nixpoly.tools.editing.findings import Target
from nixpoly.tools.evaluating.attempts import attempt


def target_at(position: Position) -> Target | None:
    source = position.source
    file = _on_disk(source) if source.is_file else None
    if file is None:
        return None
    line = position.line - 1
    return Target(file, line, source.text[source.line_starts()[line] : position.offset])


def target_in_file(reader: Interpreter, file: str, line: int, column: int) -> Target | None:
    """Take a place that Nix code has named, which may be a folder, or no file at all."""
    if not file.startswith("/"):
        return None
    source = attempt(lambda: reader.read_source(reader.resources.files.resolve_import(file)))
    if isinstance(source, NixError) or not 0 < line <= len(starts := source.line_starts()):
        return None
    return target_at(Position(source, min(starts[line - 1] + max(column, 1) - 1, len(source.text))))


def _on_disk(source: Source) -> str | None:
    """A fetched file is only in the download cache's archives, so it gets a read-only copy."""
    if source.shown.startswith("/") and not current_resources().files.is_virtual(source.shown):
        return source.shown
    copy = os.path.join(cache_folder("sources"), *path_to_native(source.name).split("/")[3:])
    try:
        if not os.path.exists(copy):
            os.makedirs(os.path.dirname(copy), exist_ok=True)
            with Draft(os.path.dirname(copy)) as draft:
                with open(draft, "wb") as file:
                    file.write(to_bytes(source.text))
                os.chmod(draft, 0o444)
                os.replace(draft, copy)
    except OSError:
        return None
    return path_from_native(copy)
