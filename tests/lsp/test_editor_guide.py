"""The guide to setting up an editor starts the server, and shows a real mark."""

import json
import tomllib

import pytest
from editor import editing
from manual import blocks_in, page, save_files

from nixpoly.cli.lsp.preferences import own_section

GUIDE = page("how-to/editor")


@pytest.mark.asyncio
async def test_the_mistake_is_marked_and_mended(tmp_path):
    helix = tomllib.loads(blocks_in(GUIDE, "toml")[0])["language-server"]["nixpoly"]
    code = json.loads(blocks_in(GUIDE, "json")[0])
    assert [helix["command"], *helix["args"]] == code["nix.serverPath"] == ["nixpoly", "--lsp"]
    assert own_section(code["nix.serverSettings"]) == helix["config"]
    save_files(tmp_path, GUIDE)
    text = (tmp_path / "default.nix").read_text()
    async with editing(tmp_path, **helix["config"]) as editor:
        await editor.type("default.nix", text)
        [mark] = editor.client.diagnostics[editor.uri("default.nix")]
        assert editor.covered("default.nix", mark.range) == "prot"
        assert [f"{mark.message}\n"] == blocks_in(GUIDE, "text")
        assert await editor.fixed("default.nix", "Change to 'port'") == text.replace("prot", "port")
