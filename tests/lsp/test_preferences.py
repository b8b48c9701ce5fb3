"""Where the language server takes settings and folders from, and what it does only if asked."""

import json
import subprocess

import pytest
from command import printed
from editor import editing, write
from lsprotocol import types
from support import corpus

from nixpoly.cli.lsp.preferences import own_section
from nixpoly.cli.lsp.trust import source_in_workspace
from nixpoly.cli.nix.main import run as run_nix

FORMATTER = {"formatter": ["tr", "1", "2"]}
OPTIONS = "{ lib, ... }: { options.port = lib.mkOption { }; }"


@pytest.mark.parametrize(
    ("sent", "section"),
    [
        ({"nixpoly": FORMATTER, "pylsp": {}}, FORMATTER),
        (FORMATTER, FORMATTER),
        ({"nix": {"formatterPath": "a", "serverSettings": {"nixpoly": FORMATTER}}}, FORMATTER),
        ({"pylsp": FORMATTER}, None),
        (None, None),
    ],
)
def test_only_the_own_section_counts(sent, section):
    assert own_section(sent) == section


@pytest.mark.parametrize(
    ("file", "text", "is_suspect"),
    [
        (
            "w/.vscode/settings.json",
            json.dumps({"nix.serverSettings": {"nixpoly": FORMATTER}}),
            True,
        ),
        ("w/.vscode/settings.json", '{"\\u0066ormatter": 1}', True),
        (
            "w/.vscode/settings.json",
            '{"nix.formatterPath": "a", "editor.defaultFormatter": 1}',
            False,
        ),
        (".dir-locals.el", '(:nixpoly (:form\\atter ["sh"]))', True),
        ("w/a.code-workspace", json.dumps(FORMATTER), True),
        ("w/flake.nix", "{ formatter = 1; }", False),
    ],
)
def test_a_workspaces_own_files_make_a_setting_suspect(tmp_path, file, text, is_suspect):
    write(tmp_path, {file: text})
    found = source_in_workspace("formatter", ["nixfmt"], [str(tmp_path / "w")])
    assert found == (str(tmp_path / file) if is_suspect else None)


def test_a_program_in_the_workspace_is_suspect(tmp_path):
    script = str(tmp_path / "format.sh")
    for command in ([script], ["sh", script]):
        assert source_in_workspace("formatter", command, [str(tmp_path)]) == script


async def formats(editor):
    file, _ = await editor.type("a.nix", "1")
    params = types.DocumentFormattingParams(file, types.FormattingOptions(2, True))
    return bool(await editor.client.text_document_formatting_async(params))


@pytest.mark.asyncio
async def test_settings_are_asked_for_and_a_workspaces_need_a_click(tmp_path):
    async with editing(tmp_path, evaluate=False) as editor:
        editor.configure({"pylsp": {}}, FORMATTER)
        assert await formats(editor)
        assert await editor.hover("let a = 1; in ‸a") is None
        write(tmp_path, {".vscode/settings.json": '{"formatter": 1, "evaluate": true}'})
        editor.configure({}, {**FORMATTER, "evaluate": True})
        assert not await formats(editor)
        assert await editor.hover("let a = 1; in ‸a") is None
        await editor.choose("formatter")
        await editor.hover("1‸")
        assert await formats(editor)


@pytest.mark.asyncio
async def test_a_file_without_a_workspace_has_its_folder(tmp_path):
    write(tmp_path, {"c#/b.nix": "{ x = 7; }", "secret.nix": "{ x = 8; }"})
    async with editing(tmp_path / "c#", has_root=False) as editor:
        assert "7" in await editor.hover("(import ./b.nix).‸x")
        assert "forbidden" in await editor.hover("(import ../secret.nix).‸x")
        assert await editor.complete("{ ‸ }") == {}
        assert "No system was found" in editor.client.messages[-1].message


def locked_flake(folder, url):
    flake = f"""{{ inputs.dep.url = "{url}"; outputs = {{ dep, ... }}: {{
      nixosConfigurations.a = (import <lib>).evalModules {{ modules = [ dep.module ./host.nix ]; }};
    }}; }}"""
    write(folder, {"flake.nix": flake, "host.nix": "{ }"})
    printed("flake", "lock", cwd=folder, run=run_nix)


@pytest.mark.asyncio
@pytest.mark.parametrize("kind", ["path", "download"])
async def test_a_missing_input_is_said_and_mended_on_a_click(tmp_path, server, cache, kind):
    write(tmp_path, {"dep/flake.nix": f"{{ outputs = _: {{ module = {OPTIONS}; }}; }}"})
    server.serve("/dep.tar", subprocess.check_output(["tar", "-c", "dep"], cwd=tmp_path))
    locked_flake(
        tmp_path / "w", f"path:{tmp_path}/dep" if kind == "path" else f"{server.url}/dep.tar"
    )
    server.requests.clear()
    env, search = {"NIXPOLY_CACHE_DIR": str(tmp_path / "new")}, [f"lib={corpus('nixpkgs.lib')}/lib"]
    async with editing(tmp_path / "w", env=env, searchPath=search) as editor:
        await editor.save("host.nix", "{ prot = 1; }")
        assert editor.problems("host.nix")[0][1].startswith("a cannot be checked: the flake's")
        [action] = await editor.actions("host.nix")
        assert not server.requests
        if kind == "path":
            assert action.title.startswith(f"Allow reading {tmp_path}/dep ")
            command = types.ExecuteCommandParams("nixpoly.mend", arguments=[0])
            await editor.client.workspace_execute_command_async(command)
        else:
            await editor.choose(f"dep: {server.url}/dep.tar")
        await editor.until(lambda: [text for text, _ in editor.problems("host.nix")] == ["prot"])
