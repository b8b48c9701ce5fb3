"""Outputs from a binary cache that C++ Nix wrote and signed."""

import re
import socket

import pytest
from nix_command import flake, nix
from sources import QUIET, value, write
from support import ROOT, failure

CASE = ROOT / "tests/cases/binary-cache"
KEY = (CASE / "public-key").read_text().strip()
BUILT = f"(import {CASE})"
INNER = f"import {BUILT}.inner"


@pytest.fixture
def served(server):
    for file in (CASE / "cache").rglob("*"):
        if file.is_file():
            server.serve(f"/{file.relative_to(CASE / 'cache')}", file.read_bytes())
    return {"substituters": [server.url], "trusted_public_keys": [KEY]}


def alter(server, suffix, change):
    for name in [name for name in server.routes if name.endswith(suffix)]:
        server.serve(name, change(server.routes[name]))


def test_only_what_is_read_is_fetched(server, served):
    name = f'builtins.readFile "${{{BUILT}.outer}}/name"'
    inner = value(f"{BUILT}.inner.outPath")
    assert value(f"builtins.getContext ({name})", **served) == {inner: {"path": True}}
    assert len(server.requests) == 2
    assert value(f'import "${{{BUILT}.outer}}/link"', **served) == 42
    assert value(f"import ({name})", **served, offline=True) == 42
    assert len(server.requests) == 4


def test_a_folder_is_a_cache_too_and_needs_signatures():
    cache = {"substituters": [f"file://{CASE}/cache"]}
    assert "not signed" in failure(INNER, **cache).message
    assert value(INNER, **cache, trusted_public_keys=[KEY]) == 42
    assert "not signed" in failure(INNER, **cache).message


def test_an_unsigned_path_is_refused_before_its_download(server, served):
    alter(server, ".narinfo", lambda text: re.sub(rb"Sig: .*\n", b"", text))
    assert "not signed" in failure(INNER, **served).message
    assert len(server.requests) == 1
    assert value(INNER, **served, require_sigs=False) == 42
    assert value(INNER, substituters=[f"{server.url}?trusted=true"]) == 42


@pytest.mark.parametrize(
    ("suffix", "change"),
    [
        (".xz", lambda data: data[: len(data) // 2]),
        (".xz", lambda data: data[:60] + b"x" + data[61:]),
        (".xz", lambda data: b""),
        (".narinfo", lambda text: text.replace(b"NarSize: ", b"NarSize: 1")),
        (".narinfo", lambda text: text.replace(b"References: ", b"References: a")),
        (".narinfo", lambda text: text + b"CA: fixed:r:sha256:" + b"0" * 52 + b"\n"),
        (".narinfo", lambda text: text[:70]),
    ],
)
def test_damage_is_refused_and_not_remembered(server, served, suffix, change):
    whole = dict(server.routes)
    alter(server, suffix, change)
    assert "cannot build" in failure(INNER, **served).message
    server.routes.update(whole)
    assert value(INNER, **served) == 42


def test_another_paths_archive_is_refused(server, served):
    first, second = [name for name in server.routes if name.endswith(".xz")]
    server.routes[first], server.routes[second] = server.routes[second], server.routes[first]
    assert "hash mismatch importing" in failure(INNER, **served).message


def test_a_cache_that_is_down_costs_one_warning(server, served):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        served["substituters"].insert(0, f"http://127.0.0.1:{closed.getsockname()[1]}?priority=1")
        said = []
        assert value(f'import "${{{BUILT}.outer}}/link"', **served, log=said.append) == 42
    assert len(said) == 1 and "cannot be reached" in said[0]


def test_no_cache_is_asked_against_the_settings(server, served):
    closed = {"trusted": False, "allow_paths": [str(CASE)]}
    for settings in (closed, {"offline": True}, {"substitute": False}):
        assert "cannot build" in failure(INNER, **served, **settings).message
    assert server.requests == []
    assert value(INNER, **served, **closed, allowed_uris=[server.url]) == 42
    assert "cannot build" in failure(INNER, **served, **closed).message


def test_the_commands_for_flakes(server, served, tmp_path):
    package = (
        'derivation { name = "p${toString (import built.inner)}"; system = "a-b"; builder = "b"; }'
    )
    flags = ("--system", "a-b", "--substituters", server.url, "--trusted-public-keys", KEY)

    def run(outputs, *command):
        text = flake(outputs=outputs.replace("built", "(import ./built.nix)"))
        write(tmp_path / "f", {**text, "built.nix": (CASE / "default.nix").read_text()})
        return nix(*command, *flags, cwd=tmp_path / "f")

    assert run("checks.a-b.c = built.outer;", "flake", "check").status == 0
    assert not any(name.endswith(".xz") for name in server.requests)
    assert "left to build" in run(f"checks.a-b.c = {package};", "flake", "check").err
    packages = f"packages.a-b.p = {package};"
    assert run(packages, "eval", "--raw", ".#p.name").out == "p42"
    assert run(packages, "flake", "check").status == 0
    assert "'--no-build'" in run(packages, "flake", "check", "--no-build").err
    assert "is disabled" in run(f"hydraJobs.p = {package};", "flake", "check").err
    assert "is disabled" in run(packages, "search", ".", "^").err
    assert "import from derivation" in run(packages, "flake", "show").out
    assert "p42" in run(packages, "flake", "show", "--allow-import-from-derivation").out


def test_a_cache_that_is_busy_is_asked_again(server, served):
    for name in [name for name in server.routes if name.endswith(".narinfo")]:
        replies = [(503, b""), (200, server.routes[name])]
        server.serve(name, lambda request, replies=replies: request.reply(*replies.pop(0)))
    assert value(INNER, **served, **QUIET) == 42


def test_a_store_path_is_substituted(served):
    path = value(f"{BUILT}.inner.outPath")
    assert value(f'import (builtins.storePath "{path}")', **served) == 42
