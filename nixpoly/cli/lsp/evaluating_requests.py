"""The requests that may need evaluation. Each asks only for what the text does not tell."""

from __future__ import annotations

import asyncio
from typing import Any

from lsprotocol import types

from nixpoly.cli.lsp.buffers import Buffer
from nixpoly.cli.lsp.server import Server
from nixpoly.cli.lsp.text_requests import link_to
from nixpoly.compiler.analysis.names import variable_of
from nixpoly.runtime.text import to_readable
from nixpoly.tools.editing.evaluation.messages import (
    COMPLETION,
    DEFINITION,
    HINTS,
    HOVER,
    REFERENCES,
)
from nixpoly.tools.editing.findings import Suggestion
from nixpoly.tools.editing.text import outline, references
from nixpoly.tools.editing.text.cursor import (
    Cursor,
    builtin_manual,
    selects_builtin,
    suggestions,
    withs_around,
)

_SECONDS_FOR_MORE = 1.5  # Names that are known already wait only so long for those that are not.


def _markdown(text: str) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, to_readable(text))


def _ask(server: Server, kind: str, buffer: Buffer, offset: int) -> asyncio.Task[Any]:
    """A task makes the last one of its kind about that file stale."""
    return server.start((kind, buffer.uri), server.evaluate(kind, buffer, (offset, offset)))


async def hover(server: Server, buffer: Buffer, params: types.HoverParams) -> types.Hover | None:
    offset = buffer.offset(params.position)
    if (name := buffer.document.name_at(offset)) is None:
        return None
    text = builtin_manual(name) or await _ask(server, HOVER, buffer, offset)
    return types.Hover(_markdown(text), buffer.range(name.span)) if text else None


async def definition(
    server: Server, buffer: Buffer, params: types.DefinitionParams
) -> list[types.Location]:
    document, offset = buffer.document, buffer.offset(params.position)
    for (start, end), path in outline.links(document) if buffer.file else ():
        if start <= offset <= end:
            return [types.Location(link_to(path), buffer.range((0, 0)))]
    name = document.name_at(offset)
    if name is None or builtin_manual(name):
        return []
    if name.variable is not None and (binding := variable_of(name.variable)) is not None:
        spans = references.definitions(document, binding)
        return [types.Location(buffer.uri, buffer.range(span)) for span in spans]
    if name.defined is not None and name.assignment is not None:
        return [types.Location(buffer.uri, buffer.range(name.span))]
    places = await _ask(server, DEFINITION, buffer, offset) or ()
    workspace = server.preferences.workspace
    server.shown_outside.update(each.file for each in places if not workspace.holds(each.file))
    return list(map(server.location_of, places))


async def find_references(
    server: Server, buffer: Buffer, params: types.ReferenceParams
) -> list[types.Location]:
    """A variable's references are in its own file, and an option's in any."""
    name = buffer.document.name_at(buffer.offset(params.position))
    if name is None:
        return []
    everything = params.context.include_declaration
    if references.binding_of(name) is None and not builtin_manual(name):
        work = server.evaluate(REFERENCES, buffer, name.span, everything)
        if places := await server.start((REFERENCES, buffer.uri), work):
            return list(map(server.location_of, places))
    spans = references.references(buffer.document, name, everything)
    return [types.Location(buffer.uri, buffer.range(span)) for span in spans]


async def inlay_hints(
    server: Server, buffer: Buffer, params: types.InlayHintParams
) -> list[types.InlayHint]:
    source, span = (
        buffer.source,
        (buffer.offset(params.range.start), buffer.offset(params.range.end)),
    )
    hints = await server.start((HINTS, buffer.uri, span), server.evaluate(HINTS, buffer, span))
    return [
        types.InlayHint(buffer.position(offset), to_readable(version), padding_left=True)
        for offset, version in (hints if hints and buffer.source is source else ())
    ]


async def completion(
    server: Server, buffer: Buffer, params: types.CompletionParams
) -> types.CompletionList:
    offset, reader = buffer.offset(params.position), server.reader
    cursor = reader.run(lambda: Cursor(buffer.source, offset, reader.settings))
    replaced, known = buffer.range(cursor.span), suggestions(cursor)
    evaluated: list[Suggestion] = []
    if needs_more := _takes_evaluation(cursor):
        task = _ask(server, COMPLETION, buffer, offset)
        if known:
            await asyncio.wait([task], timeout=_SECONDS_FOR_MORE)
        if task.done() or not known:
            evaluated = await task or []
    values = [each for each in evaluated if each.kind == "EnumMember"]
    unique: dict[str, Suggestion] = {}
    for each in [*values, *known, *evaluated]:
        unique.setdefault(each.text, each)
    items = [
        types.CompletionItem(
            to_readable(each.text),
            kind=types.CompletionItemKind[each.kind],
            detail=to_readable(each.detail) or None,
            documentation=_markdown(each.documentation) if each.documentation else None,
            sort_text=f"{index:05}",
            text_edit=types.TextEdit(replaced, to_readable(each.text)),
        )
        for index, each in enumerate(unique.values())
    ]
    return types.CompletionList(needs_more, items)


def _takes_evaluation(cursor: Cursor) -> bool:
    name = cursor.name
    if cursor.awaiting_literal is not None:
        return True
    if name is None or selects_builtin(name):
        return False
    if name.variable is not None:
        return bool(withs_around(cursor.document, name.variable))
    return name.selection is not None or name.assignment is not None
