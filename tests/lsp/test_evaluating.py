"""What the language server tells by evaluating, and what it keeps a stranger's code from doing."""

import asyncio
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from command import printed
from editor import editing, write
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.uris import to_fs_path
from support import corpus

from nixpoly.cli.nix.main import run as run_nix

pytestmark = pytest.mark.asyncio(loop_scope="module")

LIBRARY = """{
  /** Doubles a number. */
  double = n: n * 2;
  greet = { name, polite ? true }: end: name;
  answer = 6 * 7;
}"""
ENDLESS = "let f = n: if n == 0 then 1 else f (n - 1) * f (n - 1); x = f 99; in ‸x"


def line_at(places):
    """Return the name of a definition's file, and its line."""
    [place] = places
    file = Path(to_fs_path(place.uri))
    return file.name, file.read_text().split("\n")[place.range.start.line].strip()


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("let a = 1 + 2; b = a * 2; in ‸b", "6"),
        ("let l = import ./lib.nix; in l.ans‸wer", "42"),
        ("let l = import ./lib.nix; in l.dou‸ble", "double = n: ...\n```\n\nDoubles a number."),
        ("with import ./lib.nix; gre‸et", "{ name, polite ? true }: end:"),
        ("let inherit (import ./lib.nix) ans‸wer; in 1", "42"),
        ("with { a = 1; }; let b = with { c = 2; }; a + c; in ‸b", "3"),
        ('{ port ? 80 }: { u‸rl = "x:${toString port}"; }', '"x:80"'),
        ("rec { a.b = 1; a.c = [ d ]; d = 2; e = ‸a; }", "{ b = 1; c = [ 2 ]; }"),
        ("let\n /** Mine. */\n f = x: y: x;\nin ‸f", "f = x: y: ...\n```\n\nMine."),
        ("let a = 1 + 1; broken = (; in ‸a", "2"),
        ('let a = throw "no"; in ‸a', "no"),
        ("let a = 1;\n b = __curPos.line + 40; in ‸b", "42"),
        ('let a = "x\\n````\\ny"; in ‸a', "`````nix"),
    ],
)
async def test_hover(editor, text, shown):
    write(editor.folder, {"lib.nix": LIBRARY})
    assert shown in await editor.hover(text)


async def test_an_unknown_argument_has_no_hover(editor):
    assert await editor.hover("x: ‸x") is None


async def test_other_files_are_followed(editor):
    write(editor.folder, {"lib.nix": LIBRARY})
    start = "let l = import ./lib.nix; in "
    assert line_at(await editor.definition(start + "l.dou‸ble")) == (
        "lib.nix",
        "double = n: n * 2;",
    )
    for rest in ("l.‸", "{\n a = l.‸\n b = 1;\n}", "with l; [ ‸ ]", "{ inherit (l) ‸; }"):
        assert {"double", "greet", "answer"} <= (await editor.complete(start + rest)).keys()


async def test_a_name_that_needs_quotes_is_no_variable(editor):
    offered = await editor.complete('with { lint = 1; "@a/lint" = 2; }; [ li‸ ]')
    assert [each for each in offered if "lint" in each] == ["lint"]


async def test_unsaved_buffers_and_later_writes_count(editor):
    write(editor.folder, {"b.nix": "{ x = 1; }", "c.nix": "{ x = 1; }"})
    assert "1" in await editor.hover("(import ./b.nix).‸x")
    await editor.type("b.nix", "{ x = 2; }")
    assert "2" in await editor.hover("(import ./b.nix).‸x")
    await editor.type("b.nix", "{ x = ")
    assert "2" in await editor.hover("(import ./b.nix).‸x")
    await editor.type("new.nix", "{ x = 3; }")
    assert "3" in await editor.hover("(import ./new.nix).‸x")
    assert "1" in await editor.hover("(import ./c.nix).‸x")
    write(editor.folder, {"c.nix": "{ x = 4; }"})
    assert "4" in await editor.hover("(import ./c.nix).‸x")


async def test_the_arguments_of_call_package(tmp_path):
    entry = """let
      pkgs = { lib = import ./lib.nix; tool.version = "1.2"; };
      callPackage = file: more: let f = if builtins.isPath file then import file else file;
        names = f.__functionArgs or (builtins.functionArgs f);
        in f (builtins.intersectAttrs names pkgs // more);
    in { a = callPackage ./pkgs/a { extra = 7; }; b = import ./b.nix { given = 8; }; }"""
    write(tmp_path, {"default.nix": entry, "lib.nix": LIBRARY})
    async with editing(tmp_path) as editor:
        head, file = "{ lib, tool, extra }: ", "pkgs/a/default.nix"
        assert "1.2" in await editor.hover(head + "tool.ver‸sion", file)
        assert "7" in await editor.hover(head + "ex‸tra", file)
        assert "double" in await editor.complete(head + "lib.‸", file)
        assert line_at(await editor.definition("{ to‸ol }: 1", file))[0] == "default.nix"
        assert "8" in await editor.hover("{ given }: gi‸ven", "b.nix")


async def test_a_cached_flake_input_is_followed(tmp_path, cache):
    write(tmp_path, {"dep/flake.nix": "{ outputs = _: {\n lib.answer = 42;\n}; }"})
    subprocess.run(["tar", "-czf", "dep.tar.gz", "dep"], cwd=tmp_path, check=True)
    flake = (
        f'{{ inputs.dep.url = "file://{tmp_path}/dep.tar.gz"; outputs = {{ self, dep }}: BODY; }}'
    )
    write(tmp_path, {"work/flake.nix": flake.replace("BODY", "{ }")})
    async with editing(tmp_path / "work") as editor:
        assert await editor.complete(flake.replace("BODY", "dep.lib.‸"), "flake.nix") == {}
    assert not (tmp_path / "work/flake.lock").exists()
    printed("flake", "lock", cwd=tmp_path / "work", run=run_nix)
    async with editing(tmp_path / "work") as editor:
        assert "answer" in await editor.complete(flake.replace("BODY", "dep.lib.‸"), "flake.nix")
        found = await editor.definition(
            flake.replace("BODY", "{ a = dep.lib.ans‸wer; }"), "flake.nix"
        )
        assert line_at(found) == ("flake.nix", "lib.answer = 42;")


OPTIONS = """{ lib, ... }: with lib; {
  options.web.enable = mkEnableOption "the server";
  options.web.mode = mkOption { type = types.enum [ "fast" "safe" ]; default = "safe"; };
  options.web.port = mkOption { type = types.port; default = 80; description = "Listens."; };
  options.hosts = mkOption { default = { }; type = types.attrsOf (types.submodule {
    options.root = mkOption { type = types.str; };
  }); };
}"""
SYSTEM = "(import <lib>).evalModules { modules = [ ./options.nix ./host.nix ]; }"


@pytest.mark.parametrize(
    ("files", "settings"),
    [
        ({"default.nix": SYSTEM}, {}),
        ({"default.nix": f"{{ }}: {{ mine = {SYSTEM}; }}"}, {}),
        ({"default.nix": f"({SYSTEM}).config"}, {}),
        ({"flake.nix": f"{{ outputs = _: {{ nixosConfigurations.a = {SYSTEM}; }}; }}"}, {}),
        ({"other.nix": SYSTEM}, {"system": "import ./other.nix"}),
    ],
)
async def test_modules(tmp_path, files, settings):
    write(tmp_path, {**files, "options.nix": OPTIONS, "host.nix": "{ }"})
    search = [f"lib={corpus('nixpkgs.lib')}/lib"]
    async with editing(tmp_path, searchPath=search, **settings) as editor:

        async def labels(body):
            return set(await editor.complete(f"{{ lib, config, ... }}: {body}", "host.nix"))

        assert await labels("{ ‸ }") == {"web", "hosts"}
        assert await labels("{\n web.‸\n hosts = { };\n}") == {"enable", "mode", "port"}
        assert await labels("{ config = lib.mkIf true { web = { p‸ }; }; }") == {
            "enable",
            "mode",
            "port",
        }
        assert await labels("{ hosts.x.‸ }") == {"root"}
        assert await labels('{ web.mode = "‸"; }') == {"fast", "safe"}
        assert {'"fast"', '"safe"', "lib"} <= await labels("{ web.mode = ‸; }")
        assert await labels('{ web.mode = lib.mkIf true "‸"; }') == {"fast", "safe"}
        assert "mkIf" in await labels("{ web.mode = lib.‸; }")
        assert "port" in await labels("{ web.port = config.web.‸; }")
        assert await editor.complete("{ stdenv }: { web.‸ }", "package.nix") == {}
        shown = await editor.hover("{ web.po‸rt = 8000 + 1; }", "host.nix")
        assert "Listens." in shown
        assert "8001" in shown
        place = line_at(await editor.definition("{ hosts.x.ro‸ot = 1; }", "host.nix"))
        assert place == ("options.nix", "options.root = mkOption { type = types.str; };")
        await editor.save("host.nix", '{\n web.prot = 1;\n web.port = "x";\n hosts.a.root = 1;\n}')
        found = sorted(editor.problems("host.nix"))
        assert [each[0] for each in found] == ["hosts.a.root", "prot", "web.port"]
        assert "does not exist" in found[1][1]
        assert "is not of type" in found[2][1]
        for text, marked in (("{ web = 1; }", "web"), ("{ config = { }; hosts = { }; }", "hosts")):
            await editor.save("host.nix", text)
            assert [each[0] for each in editor.problems("host.nix")] == [marked]
        await editor.save("host.nix", "{ web.port = 1; }")
        assert editor.problems("host.nix") == []


async def test_a_strangers_code_reaches_nothing(tmp_path, server):
    write(tmp_path, {"secret": "hunter2", "work/a.nix": ""})
    (tmp_path / "work/link").symlink_to(tmp_path / "secret")
    subprocess.run(["git", "init", "-q", tmp_path / "work"], check=True)
    server.serve("/data", b"hunter2")
    download = f'builtins.readFile (builtins.fetchurl "{server.url}/data")'
    async with editing(tmp_path / "work", env={"SECRET": "hunter2"}) as editor:
        for attack in ("builtins.readFile ../secret", "builtins.readFile ./link", download):
            assert "error" in await editor.hover(f"let x = {attack}; in ‸x")
        assert '""' in await editor.hover('let x = builtins.getEnv "SECRET"; in ‸x')
        assert "forbidden" in await editor.hover("let x = builtins.fetchGit ./.; in ‸x")
    assert not server.requests
    async with editing(tmp_path / "work", allowDownloads=True) as editor:
        assert "hunter2" in await editor.hover(f"let x = {download}; in ‸x")


async def test_an_endless_loop_costs_one_answer(tmp_path):
    async with editing(tmp_path, timeLimit=1.5) as editor:
        file, position = await editor.type("a.nix", ENDLESS)
        client = editor.client
        waiting = asyncio.ensure_future(
            client.text_document_hover_async(types.HoverParams(file, position))
        )
        assert await client.text_document_document_symbol_async(types.DocumentSymbolParams(file))
        assert not waiting.done()
        assert await waiting is None
        assert "time limit" in client.log_messages[-1].message
        assert [type(each).__name__ for each in next(iter(client.progress_reports.values()))] == [
            "WorkDoneProgressBegin",
            "WorkDoneProgressEnd",
        ]
        assert "2" in await editor.hover("let x = 1 + 1; in ‸x")


async def start_endless(editor):
    """Return the future of a hover that a running worker has begun, and will never finish."""
    await editor.hover("let x = 1; in ‸x")
    params = types.HoverParams(*await editor.type("a.nix", ENDLESS))
    waiting = asyncio.ensure_future(editor.client.text_document_hover_async(params))
    await asyncio.sleep(0.3)
    return waiting


async def test_an_edit_cancels_a_stale_request(tmp_path):
    async with editing(tmp_path, timeLimit=1000) as editor:
        waiting = await start_endless(editor)
        assert "2" in await asyncio.wait_for(editor.hover("let x = 1 + 1; in ‸x"), 60)
        with pytest.raises(JsonRpcException, match="cancel"):
            await waiting


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the worker in /proc")
async def test_a_crash_costs_one_answer(tmp_path):
    async with editing(tmp_path, timeLimit=1000) as editor:
        waiting = await start_endless(editor)
        tasks = Path(f"/proc/{editor.client._server.pid}/task")
        [worker] = " ".join(each.read_text() for each in tasks.glob("*/children")).split()
        os.kill(int(worker), signal.SIGKILL)
        assert await waiting is None
        assert "2" in await editor.hover("let x = 1 + 1; in ‸x")
