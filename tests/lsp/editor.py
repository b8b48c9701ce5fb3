"""An editor for tests: pytest-lsp's client, which checks every reply against the protocol."""

import asyncio
import contextlib
import re

from command import COMMAND, child_environment
from lsprotocol import types
from pytest_lsp import ClientServerConfig, client_capabilities

CURSOR = "‸"
UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


class Editor:
    def __init__(self, client, folder, encoding):
        self.client, self.folder, self.encoding = client, folder, encoding
        self.texts, self.version = {}, 0
        self.questions = {}  # For each message that offers an action, the future of the choice.

        client.feature(types.CLIENT_REGISTER_CAPABILITY)(lambda params: None)

        @client.feature(types.WINDOW_SHOW_MESSAGE_REQUEST)
        async def ask(params):
            self.questions[params.message] = asyncio.get_running_loop().create_future()
            await self.questions[params.message]
            return params.actions[0]

    async def until(self, holds):
        async with asyncio.timeout(60):
            while not holds():
                await asyncio.sleep(0.01)

    async def choose(self, words):
        """Click on the action of the message that has some words."""
        await self.until(lambda: any(words in each for each in self.questions))
        next(it for message, it in self.questions.items() if words in message).set_result(None)
        await asyncio.sleep(0.05)

    def configure(self, pushed, answered):
        self.client.set_configuration(answered, section="nixpoly")
        self.client.workspace_did_change_configuration(types.DidChangeConfigurationParams(pushed))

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
        self.client.diagnostics.pop(self.uri(name), None)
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
        await self._published(name)
        return self.identifier(name), self.position(marked.partition(CURSOR)[0])

    async def save(self, name, text):
        await self.type(name, text)
        (self.folder / name).write_text(text, encoding="utf-8")
        del self.client.diagnostics[self.uri(name)]
        self.client.text_document_did_save(types.DidSaveTextDocumentParams(self.identifier(name)))
        await self._published(name)

    async def _published(self, name):
        while self.uri(name) not in self.client.diagnostics:
            published = self.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
            await asyncio.wait_for(published, 60)

    def close(self, name):
        del self.texts[name]
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.identifier(name)))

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

    async def references(self, marked, name):
        """Return the name of each one's file, and its line."""
        params = types.ReferenceParams(types.ReferenceContext(True), *await self.type(name, marked))
        found = await self.client.text_document_references_async(params)
        return [(each.uri.rpartition("/")[2], each.range.start.line) for each in found]

    async def actions(self, name):
        whole = types.Range(types.Position(0, 0), self.position(self.texts[name]))
        params = types.CodeActionParams(self.identifier(name), whole, types.CodeActionContext([]))
        return await self.client.text_document_code_action_async(params)

    async def fixed(self, name, title):
        """Return the text as a code action would leave it."""
        [action] = [each for each in await self.actions(name) if each.title == title]
        return self.applied(name, action.edit.changes[self.uri(name)])

    async def rename(self, marked, new, name="a.nix"):
        place = await self.type(name, marked)
        edit = await self.client.text_document_rename_async(types.RenameParams(*place, new))
        return self.applied(name, edit.changes[self.uri(name)])


@contextlib.asynccontextmanager
async def editing(folder, encoding="utf-16", env=None, has_root=True, **settings):
    config = ClientServerConfig([*COMMAND, "--lsp"], server_env=child_environment(**(env or {})))
    client = await config.start()
    capabilities = client_capabilities("visual-studio-code")
    capabilities.general.position_encodings = [encoding]
    editor, root = Editor(client, folder, encoding), folder.as_uri() if has_root else None
    editor.capabilities = (
        await client.initialize_session(
            types.InitializeParams(capabilities, root_uri=root, initialization_options=settings)
        )
    ).capabilities
    try:
        yield editor
    finally:
        for question in editor.questions.values():
            question.cancel()
        await asyncio.sleep(0.01)
        await client.shutdown_session()
        await client.stop()
