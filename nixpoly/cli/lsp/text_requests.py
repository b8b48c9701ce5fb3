"""The requests that need no evaluation."""

from __future__ import annotations

import os

from lsprotocol import types

from nixpoly.cli.lsp.buffers import Buffer, uri_of
from nixpoly.cli.lsp.server import Server
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.text import to_readable
from nixpoly.system.platform.native import path_to_native
from nixpoly.tools.editing.coordinates import from_buffer, to_buffer
from nixpoly.tools.editing.formatting import formatted
from nixpoly.tools.editing.text import outline, references


def highlights(
    server: Server, buffer: Buffer, params: types.DocumentHighlightParams
) -> list[types.DocumentHighlight]:
    name = buffer.document.name_at(buffer.offset(params.position))
    spans = [] if name is None else references.references(buffer.document, name, True)
    return [types.DocumentHighlight(buffer.range(span)) for span in spans]


def prepare_rename(
    server: Server, buffer: Buffer, params: types.PrepareRenameParams
) -> types.Range | None:
    name = buffer.document.name_at(buffer.offset(params.position))
    if name is None:
        return None
    references.renamable(buffer.document, name)
    return buffer.range(name.span)


def rename(
    server: Server, buffer: Buffer, params: types.RenameParams
) -> types.WorkspaceEdit | None:
    name = buffer.document.name_at(buffer.offset(params.position))
    if name is None:
        return None
    edits = references.rename(buffer.document, name, to_buffer(params.new_name))
    changes = [types.TextEdit(buffer.range(edit.span), from_buffer(edit.text)) for edit in edits]
    return types.WorkspaceEdit({buffer.uri: changes})


def symbols(server: Server, buffer: Buffer, params: object) -> list[types.DocumentSymbol]:
    def converted(symbol: outline.Symbol) -> types.DocumentSymbol:
        return types.DocumentSymbol(
            to_readable(symbol.name),
            types.SymbolKind[symbol.kind],
            buffer.range(symbol.span),
            buffer.range(symbol.name_span),
            children=list(map(converted, symbol.children)),
        )

    return list(map(converted, outline.symbols(buffer.document)))


def folding(server: Server, buffer: Buffer, params: object) -> list[types.FoldingRange]:
    """The line of a closing bracket stays in sight, since more may follow on it."""
    found: dict[int, types.FoldingRange] = {}
    for span, is_comment in outline.folds(buffer.document):
        first, last = [buffer.position(offset).line for offset in span]
        last -= not is_comment
        if first < last and (first not in found or found[first].end_line < last):
            kind = types.FoldingRangeKind.Comment if is_comment else None
            found[first] = types.FoldingRange(first, last, kind=kind)
    return list(found.values())


def links(server: Server, buffer: Buffer, params: object) -> list[types.DocumentLink]:
    found = outline.links(buffer.document) if buffer.file else []
    return [types.DocumentLink(buffer.range(span), link_to(path)) for span, path in found]


def link_to(path: str) -> str:
    entry = f"{path}/default.nix"
    return uri_of(entry if os.path.isfile(path_to_native(entry)) else path)


async def formatting(server: Server, buffer: Buffer, params: object) -> list[types.TextEdit] | None:
    await server.is_configured.wait()
    if not server.preferences.formatter:
        return None
    source = buffer.source
    text = await formatted(server.preferences.formatter, source.text)
    if buffer.source is not source:
        raise NixError("the text changed while the formatter ran")
    whole = buffer.range((0, len(source.text)))
    return [] if text == source.text else [types.TextEdit(whole, from_buffer(text))]
