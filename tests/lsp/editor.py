"""An editor for tests: pytest-lsp's client, which checks every reply against the protocol."""

import asyncio
import contextlib
import re

from command import COMMAND, child_environment
from lsprotocol import types
from pytest_lsp import ClientServerConfig, client_capabilities

CURSOR = "‸"
UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Editor:
    def __init__(self, client, folder, encoding):
        self.client, self.folder, self.encoding = client, folder, encoding
        self.texts, self.version = {}, 0

    def uri(self, name):
        return (self.folder / name).as_uri()

    def identifier(self, name):
        return types.TextDocumentIdentifier(self.uri(name))

    def position(self, before):
        lines = re.split("\r\n|\r|\n", before)
        codec, size = UNITS[self.encoding]
        return types.Position(len(lines) - 1, len(lines[-1].encode(codec)) // size)

    def offset(self, text, position):
        start = [0, *[end.end() for end in re.finditer("\r\n|\r|\n", text)]][position.line]
        codec, size = UNITS[self.encoding]
        return start + len(text[start:].encode(codec)[: position.character * size].decode(codec))

    def covered(self, name, span):
        text = self.texts[name]
        return text[self.offset(text, span.start) : self.offset(text, span.end)]

    def applied(self, name, edits):
        text = self.texts[name]
        spans = [(self.offset(text, e.range.start), self.offset(text, e.range.end)) for e in edits]
        for (start, end), edit in sorted(zip(spans, edits, strict=True), key=lambda p: p[0])[::-1]:
            text = text[:start] + edit.new_text + text[end:]
        return text

    async def type(self, name, marked):
        """Make a buffer hold a text, by the smallest edit. Return the place of its cursor mark."""
        text, old = marked.replace(CURSOR, ""), self.texts.get(name)
        self.version += 1
        self.texts[name] = text
        published = self.client.protocol.wait_for_notification_async(
            types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS
        )
        if old is None:
            item = types.TextDocumentItem(self.uri(name), "nix", self.version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        else:
            same = next((n for n, (a, b) in enumerate(zip(old, text, strict=False)) if a != b), 0)
            same -= old[:same].endswith("\r")
            span = types.Range(self.position(old[:same]), self.position(old))
            self.client.text_document_did_change(
                types.DidChangeTextDocumentParams(
                    types.VersionedTextDocumentIdentifier(self.version, self.uri(name)),
                    [types.TextDocumentContentChangePartial(span, text[same:])],
                )
            )
        await asyncio.wait_for(published, 60)
        return self.identifier(name), self.position(marked.partition(CURSOR)[0])

    async def save(self, name, text):
        await self.type(name, text)
        (self.folder / name).write_text(text, encoding="utf-8")
        self.client.text_document_did_save(types.DidSaveTextDocumentParams(self.identifier(name)))
        await self.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)

    def problems(self, name):
        """Return the text that each diagnostic covers, and the first line of its message."""
        found = self.client.diagnostics[self.uri(name)]
        return [(self.covered(name, each.range), each.message.split("\n")[0]) for each in found]

    async def hover(self, marked, name="a.nix"):
        place = await self.type(name, marked)
        found = await self.client.text_document_hover_async(types.HoverParams(*place))
        return found and found.contents.value

    async def complete(self, marked, name="a.nix"):
        place = await self.type(name, marked)
        found = await self.client.text_document_completion_async(types.CompletionParams(*place))
        return {item.label: item for item in found.items}

    async def definition(self, marked, name="a.nix"):
        place = await self.type(name, marked)
        return await self.client.text_document_definition_async(types.DefinitionParams(*place))

    async def rename(self, marked, new, name="a.nix"):
        place = await self.type(name, marked)
        edit = await self.client.text_document_rename_async(types.RenameParams(*place, new))
        return self.applied(name, edit.changes[self.uri(name)])


@contextlib.asynccontextmanager
async def editing(folder, encoding="utf-16", env=None, **settings):
    config = ClientServerConfig([*COMMAND, "--lsp"], server_env=child_environment(**(env or {})))
    client = await config.start()
    capabilities = client_capabilities("visual-studio-code")
    capabilities.general.position_encodings = [encoding]
    await client.initialize_session(
        types.InitializeParams(
            capabilities, root_uri=folder.as_uri(), initialization_options=settings
        )
    )
    try:
        yield Editor(client, folder, encoding)
    finally:
        await client.shutdown_session()
        await client.stop()
