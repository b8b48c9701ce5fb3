"""Turns the evaluator's positions into places that an editor can open."""

from __future__ import annotations

import os

from nixpoly.interpreter import Interpreter
from nixpoly.modules.attempts import attempt, items, member, text
from nixpoly.modules.systems import library_of
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.text import to_bytes
from nixpoly.runtime.values import Lazy
from nixpoly.system.caches.entries import cache_folder
from nixpoly.system.drafts import Draft
from nixpoly.system.platform.native import path_from_native, path_to_native
from nixpoly.tools.editing.findings import Place


def place_at(position: Position | None) -> Place | None:
    if position is None or not position.source.is_file:
        return None
    file = _on_disk(position.source)
    return None if file is None else Place(file, position.source.text, (position.offset,) * 2)


def position_in_file(reader: Interpreter, file: str, line: int, column: int) -> Position | None:
    """Take a place that Nix code has named, which may be a folder, or no file at all."""
    if not file.startswith("/"):
        return None
    source = attempt(lambda: reader.read_source(reader.resources.files.resolve_import(file)))
    if isinstance(source, NixError) or not 0 < line <= len(starts := source.line_starts()):
        return None
    return Position(source, min(starts[line - 1] + max(column, 1) - 1, len(source.text)))


def declarations_of(reader: Interpreter, option: Lazy) -> list[Place]:
    found = []
    positions = items(option, "declarationPositions")
    for index, file in enumerate(items(option, "declarations")):
        position = positions[index] if index < len(positions) else None
        line, column = member(position, "line"), member(position, "column")
        is_helper = os.path.dirname(text(position, "file")) == library_of(option)
        if type(line) is int and type(column) is int and not is_helper:
            found.append(position_in_file(reader, text(position, "file"), line, column))
        else:
            found.append(position_in_file(reader, text(file), 1, 1))
    return list(filter(None, map(place_at, found)))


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
