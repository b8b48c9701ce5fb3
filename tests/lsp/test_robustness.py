"""Malformed messages, and real files that are cut and edited at random."""

import asyncio
import json
import random
import re
import subprocess

import pytest
from command import COMMAND, child_environment, nixpoly
from editor import editing
from lsprotocol import types
from support import ROOT, corpus

from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import NixError, ParseError
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.tools.editing.text.document import Document

PIECES = [
    *'{}()[];.,:=@?"$/\n\0é😀',
    "''",
    "${",
    "/*",
    "let ",
    " in ",
    "inherit ",
    "with ",
    "rec ",
    " or ",
]


def frame(body):
    data = body if isinstance(body, bytes) else json.dumps({"jsonrpc": "2.0", **body}).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(data), data)


def test_a_malformed_message_gets_an_error_reply():
    hover = {"method": "textDocument/hover"}
    messages = [
        frame({"id": 1, **hover, "params": {}}),
        frame({"id": 2, "method": "initialize", "params": {"capabilities": {}}}),
        frame(b"{ not json"),
        frame(b"\xff\xfe\xfd"),
        frame(b"[1]"),
        b"Content-Length: many\r\n\r\n",
        frame({"id": 3}),
        frame({"id": 4, **hover, "params": {"position": "x"}}),
        frame({"id": 5, "method": "no/such"}),
        frame({"method": "textDocument/didOpen", "params": 1}),
        frame({"method": "$/cancelRequest"}),
        frame({"id": 6, "method": "shutdown"}),
        frame({"id": 7, **hover, "params": {}}),
        frame({"method": "exit"}),
    ]
    done = subprocess.run(
        [*COMMAND, "--lsp"], input=b"".join(messages), capture_output=True, env=child_environment()
    )
    replies = [
        json.loads(each)
        for each in re.split(rb"Content-Length.*?\r\n\r\n", done.stdout, flags=re.S)[1:]
    ]
    assert [(each["id"], each.get("error", {}).get("code")) for each in replies] == [
        *[(1, -32002), (2, None), (None, -32700), (None, -32700), (None, -32600), (None, -32700)],
        *[(3, -32600), (4, -32602), (5, -32601), (6, None), (7, -32600)],
    ]
    assert (done.returncode, done.stderr) == (0, b"")


def own_files():
    return sorted([*ROOT.glob("bench/**/*.nix"), *ROOT.glob("examples/*.nix")])


def real_files():
    services = corpus("nixpkgs-slim") / "nixos/modules/services/networking"
    return sorted([*corpus("nixpkgs.lib").glob("lib/*.nix"), *services.glob("*.nix")])


def damaged(chance, files):
    text = chance.choice(files).read_text(encoding="utf-8")[:20_000]
    for _ in range(chance.randrange(4)):
        start = chance.randrange(len(text) + 1)
        end = start + chance.choice([0, 0, 1, 5, 50, len(text)])
        text = text[:start] + chance.choice(["", chance.choice(PIECES)]) + text[end:]
    return text


@pytest.mark.parametrize("files", [own_files, real_files])
def test_a_text_has_errors_just_if_the_parser_refuses_it(files):
    chance, interpreter, found = random.Random(0), Interpreter(Settings()), files()
    for _ in range(300):
        source = Source(damaged(chance, found).encode().decode("latin-1"))
        document = interpreter.run(lambda source=source: Document(source, interpreter.settings))
        try:
            interpreter.run(lambda source=source: interpreter.check(source))
        except NixError as error:
            assert bool(document.syntax_errors) == isinstance(error, ParseError), source.text
            assert document.syntax_errors or document.undefined
        else:
            assert not document.syntax_errors + document.undefined, source.text


@pytest.mark.asyncio
@pytest.mark.parametrize("files", [own_files, real_files])
async def test_no_request_fails_or_hangs(tmp_path, files):
    chance, found = random.Random(1), files()
    async with editing(tmp_path, timeLimit=1) as editor:
        client = editor.client
        for _ in range(60):
            text = damaged(chance, found)
            file, _ = await editor.type("a.nix", text)
            requests = [
                client.text_document_document_symbol_async(types.DocumentSymbolParams(file)),
                client.text_document_folding_range_async(types.FoldingRangeParams(file)),
                client.text_document_document_link_async(types.DocumentLinkParams(file)),
            ]
            await asyncio.wait_for(asyncio.gather(*requests), 60)
            for _ in range(3):
                place = file, editor.position(text[: chance.randrange(len(text) + 1)])
                context = types.ReferenceContext(True)
                requests = [
                    client.text_document_hover_async(types.HoverParams(*place)),
                    client.text_document_definition_async(types.DefinitionParams(*place)),
                    client.text_document_completion_async(types.CompletionParams(*place)),
                    client.text_document_references_async(types.ReferenceParams(context, *place)),
                ]
                await asyncio.wait_for(asyncio.gather(*requests), 60)
        assert [each.message for each in client.log_messages if "bug" in each.message] == []


def test_parse_goes_on_to_the_next_file(tmp_path):
    for name, text in {"a": "(", "b": "1 + 1", "c": "nope", "d": "2"}.items():
        (tmp_path / name).write_text(text)
    outcome = nixpoly("--parse", "a", "b", "missing", "c", "d", cwd=tmp_path)
    assert (outcome.status, outcome.out, outcome.err.count("error: ")) == (1, "(1 + 1)\n2\n", 3)
