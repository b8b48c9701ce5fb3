"""`nixpoly-nix` reads `nix.conf`, channels and registries as Nix 2.36 does."""

import json

import pytest
from command import nixpoly
from nix_command import flake, nix
from sources import write


@pytest.fixture
def config(tmp_path, monkeypatch):
    """The user's folder of Nix's configuration."""
    monkeypatch.setenv("NIX_CONFIG_HOME", str(tmp_path / "config"))
    return write(tmp_path / "config", {"nix.conf": ""})


def registry(config, **targets):
    entries = [{"from": {"type": "indirect", "id": id}, "to": to} for id, to in targets.items()]
    write(config, {"registry.json": json.dumps({"version": 2, "flakes": entries})})


@pytest.mark.parametrize("word", ["include", "!include"])
def test_an_include_that_cannot_be_read_is_skipped(config, word):
    write(config, {"nix.conf": f"{word} folder\nsystem = a-b", "folder/file": ""})
    assert nix("eval", "--impure", "--raw", "--expr", "builtins.currentSystem").out == "a-b"


def test_only_a_flag_makes_a_flake_impure(config, tmp_path):
    write(config, {"nix.conf": "pure-eval = false"})
    seen = f"""path:{write(tmp_path / "f", flake(outputs='a = builtins.getEnv "A";'))}#a"""
    env = {"A": "1", "NIX_CONFIG": "pure-eval = false\nflake-registry =\nsubstituters ="}
    assert nix("eval", seen, env=env).out == nixpoly("--flake", seen, env=env).out == '""\n'
    assert nix("eval", "--no-pure-eval", seen, env=env).out == '"1"\n'


@pytest.mark.parametrize(
    ("folder", "setting"),
    [
        (".nix-defexpr/channels", ""),
        ("state/defexpr/channels", "use-xdg-base-directories = true"),
        ("var/profiles/per-user/root/channels", ""),
    ],
)
def test_channels_end_the_search_path(config, tmp_path, folder, setting):
    write(config, {"nix.conf": setting})
    write(tmp_path, {f"{folder}/own/default.nix": "1", "other/default.nix": "2"})
    env = {"HOME": "", "NIX_STATE_HOME": "/state", "NIX_STATE_DIR": "/var"}
    env = {name: f"{tmp_path}{rest}" for name, rest in env.items()}
    assert nix("eval", "--file", "<own>", env=env).out == "1\n"
    assert nix("eval", "--file", "<own>", "-I", f"own={tmp_path}/other", env=env).out == "2\n"
    assert nix("eval", "--restrict-eval", "--file", "<own>", env=env).status == 1


def test_pinned_entries_and_those_before_a_bad_one_count(config, tmp_path):
    folder = write(
        tmp_path / "f", {**flake(outputs="a = 1;"), "default.nix": "{ n ? 1 }: { a = n; }"}
    )
    target = {"type": "path", "path": str(folder)}
    registry(config, own={**target, "__final": True}, _bad=target)
    assert nix("eval", "own#a").out == "1\n"
    assert nix("eval", "--file", "flake:own", "--arg", "n", "2", "a").out == "2\n"
    assert nixpoly("flake:own", "-A", "a").out == "1\n"
    assert "is not a valid flake ID" in nix("eval", "other#a").err


def test_the_registrys_flags_hold_for_expressions_and_the_repl(tmp_path):
    one = write(tmp_path / "one", flake(outputs="a = 1;"))
    inputs = f'inputs.one.url = "path:{one}"; inputs.part.url = "path:./part";'
    top = write(tmp_path / "top", flake(inputs))
    write(top / "part", flake())
    expr = '(builtins.getFlake "one").a'
    for flags in (("--inputs-from", f"path:{top}"), ("--override-flake", "one", f"path:{one}")):
        assert nix("eval", "--impure", *flags, "--expr", expr).out == "1\n"
        assert nix("repl", *flags, stdin=expr).out == "1\n"
    assert "relative path" in nix("eval", "--inputs-from", f"path:{top}", "part#a").err
