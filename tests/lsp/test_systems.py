"""The language server on several hosts with homes: whose options a file gets, and its marks."""

import asyncio
import re
import sys
from pathlib import Path

import pytest
import pytest_asyncio
from editor import editing, write
from example_hosts import git
from lsprotocol import types
from support import corpus

pytestmark = pytest.mark.asyncio(loop_scope="module")

FILES = {
    "flake.nix": """{ outputs = { self }: let
  lib = builtins.seq (self.rev or self.dirtyRev) (import <lib>);
  pkgs = { jq = { type = "derivation"; version = "1.8"; drvPath = "/j"; outPath = "/j"; }; };
  host = more: lib.evalModules {
    specialArgs = { inherit pkgs; };
    modules = [ ./options.nix ./common.nix ] ++ more;
  };
in {
  nixosConfigurations.db = host [ ./db.nix { name = "one"; } ];
  nixosConfigurations.web = host [ (import ./web.nix) { name = "two"; } ];
}; }""",
    "options.nix": """{ lib, config, ... }: with lib; let
  cfg = config.app;
  opt = type: default: mkOption { inherit type default; };
in {
  options.name = opt types.str "";
  options.shell = opt types.str "sh";
  options.app.port = opt types.port 8080;
  options.packages = opt (types.listOf types.package) [ ];
  options.assertions = opt (types.listOf types.unspecified) [ ];
  options.disks = opt (types.listOf (types.submodule { options.size = opt types.int 0; })) [ ];
  options.system.build.toplevel = opt types.raw null;
  options.home-manager.users = opt (types.attrsOf (types.submoduleWith {
    specialArgs.osConfig = config;
    modules = [ { options.shell = opt types.str "sh"; options.note = opt types.str ""; } ];
  })) { };
  config.assertions = [ { assertion = cfg.port >= 1024; message = "The port is privileged."; } ];
  config.system.build.toplevel.drvPath =
    assert all (each: each.assertion || throw each.message) config.assertions;
    builtins.deepSeq [ config.name config.shell config.packages config.home-manager.users ] "/s";
}""",
    "common.nix": '{ shell = "bash"; }',
    "db.nix": "{ app.port = 5432; }",
    "web.nix": "{ home-manager.users.ann = ./ann.nix; }",
    "ann.nix": '{ shell = "fish"; }',
    "helper.nix": '"zsh"',
}
EVERYTHING = types.Range(types.Position(0, 0), types.Position(99, 0))


def options(**more):
    return {"searchPath": [f"lib={corpus('nixpkgs.lib')}/lib"], **more}


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def shared(tmp_path_factory):
    write(folder := tmp_path_factory.mktemp("hosts"), FILES)
    async with editing(folder, **options()) as editor:
        yield editor


@pytest_asyncio.fixture(loop_scope="module")
async def hosts(shared):
    yield shared
    write(shared.folder, FILES)
    for name in list(shared.texts):
        shared.close(name)
    await shared.until(lambda: not any(shared.client.diagnostics.values()))


def values(hover):
    return re.findall(r"\*\*(?:Value in|In) (.*):\*\*\n```nix\n(.*)\n", hover)


async def test_what_is_advertised(hosts):
    offered = hosts.capabilities
    assert offered.rename_provider.prepare_provider
    assert offered.inlay_hint_provider
    assert offered.code_action_provider
    place = await hosts.type("unused.nix", "let a‸b = 1; in ab")
    span = await hosts.client.text_document_prepare_rename_async(types.PrepareRenameParams(*place))
    assert hosts.covered("unused.nix", span) == "ab"


async def test_hover_names_the_hosts(hosts):
    shown = await hosts.hover('{ sh‸ell = "a"; }', "common.nix")
    assert values(shown) == [("`db`, `web`", '"a"')]
    shown = await hosts.hover("{ config, ... }: { shell = config.na‸me; }", "common.nix")
    assert values(shown) == [("`db`", '"one"'), ("`web`", '"two"')]
    shown = await hosts.hover('{ config, ... }: let ‸n = config.name + "!"; in { }', "common.nix")
    assert values(shown) == [("`db`", '"one!"'), ("`web`", '"two!"')]
    shown = await hosts.hover(
        FILES["flake.nix"].replace('name = "two', 'na‸me = "two'), "flake.nix"
    )
    assert values(shown) == [("`web`", '"two"')]
    shown = await hosts.hover("{ app.po‸rt = 1; }", "unused.nix")
    assert "No system has this file" in shown
    assert values(shown) == []


@pytest.mark.parametrize(
    ("file", "text", "value"),
    [
        ("ann.nix", '{ config, ... }: { shell = "fish"; note = config.sh‸ell; }', '"fish"'),
        ("ann.nix", "{ osConfig, ... }: { note = osConfig.sh‸ell; }", '"bash"'),
        ("ann.nix", "{ name, ... }: { note = na‸me; }", '"ann"'),
        ("web.nix", "{ config, ... }: { home-manager.users.b.note = config.sh‸ell; }", '"bash"'),
        (
            "web.nix",
            "{ home-manager.users.b = { config, ... }: { note = config.sh‸ell; }; }",
            '"sh"',
        ),
        (
            "web.nix",
            "args@{ ... }: let c = args.config.app; in { name = toString c.po‸rt; }",
            "8080",
        ),
        ("web.nix", "{ config, ... }: with config.app; { name = toString po‸rt; }", "8080"),
        ("web.nix", "let mine = { po‸rt = 2000; }; in { app = mine; }", "2000"),
        ("web.nix", "{ disks = [ { size = 1; } { si‸ze = 2; } ]; }", "2"),
    ],
)
async def test_a_module_gets_its_own_values(hosts, file, text, value):
    assert values(await hosts.hover(text, file)) == [("`web`", value)]


async def test_hover_names_each_submodule_of_a_file(hosts):
    await hosts.type("web.nix", "{ home-manager.users = { a = ./ann.nix; b = ./ann.nix; }; }")
    shown = await hosts.hover("{ name, ... }: { no‸te = name; }", "ann.nix")
    assert values(shown) == [(f"`web home-manager.users.{n}`", f'"{n}"') for n in "ab"]


async def test_a_variable_named_config_need_not_be_the_systems(hosts):
    shown = await hosts.hover("let config.shell = 7; in { name = config.sh‸ell; }", "web.nix")
    assert shown == "```nix\n7\n```"


async def test_completion(hosts):
    assert set(await hosts.complete("{ ‸ }", "ann.nix")) == {"shell", "note"}
    assert set(await hosts.complete("{ home-manager.users.‸ }", "common.nix")) == {"ann"}
    inline = "{ home-manager.users.b = { lib, ... }: { config = lib.mkIf true { ‸ }; }; }"
    assert set(await hosts.complete(inline, "db.nix")) == {"shell", "note"}
    offered = await hosts.complete(
        "{ lib, ... }: { options.a = lib.mkOption { type = 1; ‸ }; }", "db.nix"
    )
    assert "default" in offered
    assert "type" not in offered
    declaring = "{ lib, ... }: let make = lib.mkOption; in { options.fresh = make { }; }"
    await hosts.type("db.nix", declaring)
    assert "fresh" in await hosts.complete("{ ‸ }", "common.nix")


async def test_a_file_that_was_saved_broken_has_options(hosts):
    write(hosts.folder, {"ann.nix": "{ shell = nope; }"})
    assert "note" in await hosts.complete("{ shell = nope; ‸ }", "ann.nix")


async def test_an_options_references_and_definition(hosts):
    await hosts.type("web.nix", "let port = 2000; in { app = { inherit port; }; }")
    everywhere = [("db.nix", 0), ("options.nix", 6), ("options.nix", 15), ("web.nix", 0)]
    for old, new in (("app.port =", "app.po‸rt ="), ("cfg.port", "cfg.po‸rt")):
        assert (
            await hosts.references(FILES["options.nix"].replace(old, new), "options.nix")
            == everywhere
        )
    [place] = await hosts.definition(FILES["options.nix"].replace("cfg.p", "cfg.‸p"), "options.nix")
    assert place.range.start.line == 6
    await hosts.type("web.nix", FILES["web.nix"])
    assert await hosts.references('{ sh‸ell = "a"; }', "ann.nix") == [
        ("ann.nix", 0),
        ("options.nix", 13),
    ]


async def test_a_pause_in_typing_marks_each_host(hosts):
    await hosts.type("common.nix", "{ shel = 1; app.port = 2000; }")
    await hosts.until(lambda: len(hosts.problems("common.nix")) == 2)
    assert sorted(hosts.problems("common.nix")) == [
        ("app.port", "db: The option `app.port' has conflicting definition values:"),
        ("shel", "db, web: The option `shel' does not exist."),
    ]
    await hosts.until(lambda: hosts.client.diagnostics.get(hosts.uri("db.nix")))
    assert await hosts.fixed("common.nix", "Change to 'shell'") == "{ shell = 1; app.port = 2000; }"
    await hosts.type("common.nix", "{ }")
    await hosts.until(lambda: not any(hosts.client.diagnostics.values()))


async def test_no_file_of_a_failing_host_is_clean(hosts):
    for name in ("ann.nix", "db.nix"):
        await hosts.type(name, FILES[name])
    await hosts.save("web.nix", "{ home-manager.users.ann = ./ann.nix; app.port = 80; }")
    message = "Failed assertion: The port is privileged."
    assert hosts.problems("web.nix") == [("app.port", f"web: {message}")]
    await hosts.until(lambda: hosts.problems("ann.nix"))
    assert hosts.problems("ann.nix")[0][1] == f"web would not build (web.nix): {message}"
    assert hosts.problems("db.nix") == []
    for text, word in (("{ imports = [ ./absent.nix ]; }", "absent"), ("{ a = ; }", "syntax")):
        await hosts.save("common.nix", text)
        await hosts.until(lambda word=word: word in str(hosts.problems("db.nix")))


async def test_a_file_that_is_no_module_is_checked(hosts):
    write(hosts.folder, {"db.nix": "{ shell = import ./helper.nix; }", "common.nix": "{ }"})
    await hosts.save("helper.nix", 'throw "No."')
    assert hosts.problems("helper.nix") == [("throw", "db: No.")]
    await hosts.save("helper.nix", "1")
    assert hosts.problems("helper.nix")[0][1].startswith("db would not build (db.nix)")


async def test_a_warning_outlasts_other_edits(hosts):
    for port in (2000, 2001):
        await hosts.save("db.nix", f'{{ name = builtins.warn "Old." "one"; app.port = {port}; }}')
        assert [message for _, message in hosts.problems("db.nix")] == ["db: Old."]


async def test_packages_have_fixes_and_versions(hosts):
    for body in ("[ pkgs.qj ]", "with pkgs; [ qj ]"):
        text = f"{{ pkgs, ... }}: {{ packages = {body}; }}"
        await hosts.save("db.nix", text)
        assert await hosts.fixed("db.nix", "Change to 'jq'") == text.replace("qj", "jq")
        file, end = await hosts.type("db.nix", text.replace("qj", "jq‸"))
        params = types.InlayHintParams(file, EVERYTHING)
        hints = await hosts.client.text_document_inlay_hint_async(params)
        assert [(each.position, each.label) for each in hints] == [(end, "1.8")]
    await hosts.type("db.nix", "let idle = 1; in { }")
    assert "idle" not in await hosts.fixed("db.nix", "Remove the unused 'idle'")


async def test_a_home_that_checks_itself_keeps_its_options(tmp_path):
    """home-manager hands out nothing before it has tested its assertions."""
    flake = """{ outputs = _: { homeConfigurations.me = let
      home = (import <lib>).evalModules { modules = [ ./options.nix ./db.nix ]; };
    in builtins.seq home.config.system.build.toplevel.drvPath home; }; }"""
    write(tmp_path, {**FILES, "flake.nix": flake, "db.nix": "{ app.port = 80; }"})
    async with editing(tmp_path, **options()) as editor:
        for text, marked in [
            ("{ app.po‸rt = 80; }", ["app.port"]),
            ("{ app.po‸rt = 2000; }", []),
            ("{ app.po‸rt = 81; }", ["app.port"]),
            ("{ app.po‸rt = 2001; shel = 1; }", ["shel"]),
            ("{ app.po‸rt = 2002; }", []),
        ]:
            [(_, value)] = values(await editor.hover(text, "db.nix"))
            assert f"= {value};" in text
            await editor.save("db.nix", editor.texts["db.nix"])
            assert [covered for covered, _ in editor.problems("db.nix")] == marked


async def test_a_file_that_git_does_not_track_is_marked(tmp_path):
    write(tmp_path, FILES)
    git(tmp_path, "init")
    git(tmp_path, "add", *FILES.keys() - {"ann.nix", "helper.nix"})
    async with editing(tmp_path, **options()) as editor:
        await editor.save("web.nix", FILES["web.nix"])
        [(_, message)] = editor.problems("web.nix")
        assert message.startswith("web would not build (ann.nix): Git does not track")
        git(tmp_path, "add", "ann.nix")
        await editor.save("web.nix", FILES["web.nix"])
        assert editor.problems("web.nix") == []


async def test_nothing_waits_for_a_check_and_a_limit_is_said(tmp_path):
    endless = "let f = n: if n == 0 then 1 else f (n - 1) * f (n - 1); in f 99"
    write(tmp_path, {**FILES, "helper.nix": endless})
    text = '{ name = toString (import ./helper.nix); sh‸ell = "bash"; }'
    async with editing(tmp_path, **options(timeLimit=0.5, system="#db")) as editor:
        await editor.type("common.nix", text)
        await asyncio.sleep(1)
        params = types.HoverParams(*await editor.type("other.nix", "let a = 6 * 7; in ‸a"))
        assert "42" in (await editor.client.text_document_hover_async(params)).contents.value
        assert editor.problems("common.nix") == []
        await editor.until(lambda: editor.problems("common.nix"))
        said = "db cannot be checked: evaluation exceeded the time limit of 3 s"
        assert editor.problems("common.nix")[0][1] == said


async def test_a_memory_limit_that_nothing_fits_is_said(tmp_path):
    write(tmp_path, FILES)
    async with editing(tmp_path, **options(memoryLimit="1M")) as editor:
        await editor.save("db.nix", "{ }")
        assert "exceeded the memory limit of 1 MiB" in editor.problems("db.nix")[0][1]


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the worker in /proc")
async def test_the_memory_limit_is_the_whole_workers(tmp_path):
    """Each file's string stays alive, and is far below the limit."""
    big = 'builtins.foldl\' (a: _: a + a) "x" (builtins.genList (n: n) %d)'
    write(tmp_path, {f"{n}.nix": big % 24 for n in range(7)})
    async with editing(tmp_path, memoryLimit="110M") as editor:
        for n in range(7):
            text = f"let size = builtins.stringLength (import ./{n}.nix); in ‸size"
            assert str(2**24) in await editor.hover(text)
            tasks = Path(f"/proc/{editor.client._server.pid}/task")
            for worker in " ".join(each.read_text() for each in tasks.glob("*/children")).split():
                assert int(Path(f"/proc/{worker}/statm").read_text().split()[1]) * 4096 < 130 << 20
        assert await editor.hover("let l = builtins.genList (n: n) 9000000; in ‸l") is None
        assert "memory limit" in editor.client.messages[-1].message
