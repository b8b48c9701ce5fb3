"""nixpkgs' own fetchers and writers give what their scripts give when Bash runs them."""

import io
import json
import os
import shlex
import shutil
import subprocess
import zipfile

import pytest
from command import printed, refused
from nix_command import nix
from sources import tarball
from support import corpus

from nixpoly.store.hashes import Hash

ZEROS = Hash("sha256", bytes(32)).sri
FILES = {"top/a": "a", "top/bin/p": "#!/bin/sh", "top/l": "-> a", "top/d/e/f": "f", "top/d/g": "g"}
# These stand in for the functions of `stdenv` that the scripts call.
HELPERS = """
runHook() { eval "${!1}"; }
unpackFile() { case $1 in *.zip) unzip -qq "$1";; *) tar xf "$1";; esac; }
"""


@pytest.fixture(scope="module")
def shared_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(autouse=True)
def compile_nixpkgs_once(cache, shared_cache, monkeypatch):
    """The tests share compiled code, and each still starts without downloads."""
    monkeypatch.setenv("NIXPOLY_CACHE_DIR", os.fspath(shared_cache))
    shutil.rmtree(shared_cache / "downloads", ignore_errors=True)


def packages(name="nixpkgs-slim"):
    arguments = '{ config = { }; overlays = [ ]; system = "x86_64-linux"; }'
    return f"with import {corpus(name)} {arguments};"


def variables(expression):
    """Return a derivation's attributes as assignments for Bash."""
    shown = json.loads(printed("--show-derivation", "-E", expression))
    (derivation,) = shown["derivations"].values()
    lines = []
    for name, it in (derivation.get("structuredAttrs") or derivation["env"]).items():
        if isinstance(it, list):
            lines.append(f"{name}=({shlex.join(map(str, it))})")
        elif not isinstance(it, dict):
            lines.append(f"{name}={shlex.quote('1' if it is True else it or '')}")
    return "\n".join(lines)


def by_hand(expression, script, folder):
    """Run a script for a derivation, and return the path of what it makes."""
    folder.mkdir()
    start = f"{variables(expression)}\nout={folder}/out TMPDIR={folder}\n{HELPERS}"
    environment = {**os.environ, "HOME": str(folder), "NIX_ATTRS_SH_FILE": os.devnull}
    done = subprocess.run(["bash", "-ec", start + script], cwd=folder, env=environment)
    assert done.returncode == 0
    return folder / "out"


def hash_of(path, mode="path"):
    return nix("hash", mode, path).out.strip()


def written(expression, path):
    printed("--write-output", path, "-E", expression)
    return hash_of(path)


@pytest.mark.parametrize("version", ["nixpkgs-slim", "corepkgs", "nixpkgs-1"])
@pytest.mark.parametrize(
    "writer",
    [
        'writeText "t" "-n é\\n"',
        'writeScriptBin "t" "#!${bash}"',
        'writeTextFile { name = "t"; text = ""; destination = "/a/b.c"; }',
        'linkFarm "t" [ { name = "a b"; path = bash; } { name = "c"; path = "/d"; } ]',
    ],
)
def test_writers(version, writer, tmp_path):
    expression = f"{packages(version)} {writer}"
    script = 'textPath=$TMPDIR/text; printf %s "$text" >$textPath; eval "$buildCommand"'
    expected = hash_of(by_hand(expression, script, tmp_path / "hand"))
    assert written(expression, tmp_path / "ours") == expected


def test_a_check_phase_needs_a_builder():
    expression = f'{packages()} builtins.readFile (writeShellScript "t" "true")'
    assert "'checkPhase'" in refused("-E", expression)


def zip_of(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files.items():
            member = zipfile.ZipInfo(name)
            mode = 0o120777 if text[:2] == "->" else 0o100755 if text[:2] == "#!" else 0o100644
            member.external_attr = mode << 16
            archive.writestr(member, text.removeprefix("-> "))
    return buffer.getvalue()


def fetched_alike(fetcher, script, folder, is_flat=False):
    expression = f'{packages()} {fetcher.removesuffix("}")} hash = "HASH"; }}'
    result = by_hand(expression.replace("HASH", ZEROS), script, folder / "hand")
    right = hash_of(result, "file" if is_flat else "path")
    message = refused("--write-output", folder / "ours", "-E", expression.replace("HASH", ZEROS))
    assert f"got:    {right}" in message
    shutil.rmtree(os.environ["NIXPOLY_CACHE_DIR"] + "/downloads")
    assert written(expression.replace("HASH", right), folder / "ours") == hash_of(result)


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("unzip")), reason="curl and unzip")
@pytest.mark.parametrize(
    "fetcher",
    [
        'fetchurl { url = "URL/a.tar.gz"; }',
        'fetchurl { url = "mirror://gnu/a.tar.gz"; }',
        'fetchurl { url = "URL/a.tar.gz"; executable = true; }',
        'fetchzip { url = "URL/a.tar.gz"; }',
        'fetchzip { url = "URL/a.zip"; }',
        'fetchzip { url = "URL/a.zip"; stripRoot = false; }',
        'fetchzip { url = "URL/one.zip"; }',
        'fetchFromGitHub { owner = "o"; repo = "r"; tag = "v1"; }',
        'fetchFromGitLab { owner = "o"; repo = "r"; rev = "v1"; }',
        'fetchFromGitea { domain = "forge.test"; owner = "o"; repo = "r"; rev = "v1"; }',
        'fetchFromSourcehut { domain = "forge.test"; owner = "~o"; repo = "r"; rev = "v1"; }',
    ],
)
def test_downloads(fetcher, forge, tmp_path, monkeypatch):
    support = corpus("nixpkgs-slim") / "pkgs/build-support"
    if "Gitea" in fetcher and not (support / "fetchgitea").exists():
        pytest.skip("real code: fetchgitea is missing; run `make inputs`")
    fetcher = fetcher.replace("URL", forge.url)
    forge.serve("/a.zip", zip_of(FILES))
    forge.serve("/one.zip", zip_of({"only": "one"}))
    forge.serve("/a.tar.gz", tarball(FILES))
    if fetcher.startswith("fetchFrom"):
        url = printed("--raw", "-E", f"{packages()} toString ({fetcher}).urls")
        forge.serve("/" + url.split("/", 3)[3], tarball(FILES))
    monkeypatch.setenv("NIX_MIRRORS_gnu", forge.url + "/")
    builder = support / "fetchurl/builder.sh"
    script = f"mirrorsFile={os.devnull} gnu=given; source {builder}"
    fetched_alike(fetcher, script, tmp_path, fetcher[:8] == "fetchurl" and "exec" not in fetcher)


@pytest.mark.parametrize(
    "more",
    [
        'rev = "REV";',
        'tag = "v1"; fetchSubmodules = false;',
        'rev = "REV"; rootDir = "top/d";',
        'rev = "REV"; sparseCheckout = [ "top/d/e" ];',
    ],
)
def test_repositories(more, server, repository, tmp_path):
    inner, outer = repository("inner", {"i": "i"}), repository("outer", FILES)
    rev = outer.link("module", f"{server.url}/git/inner", inner.first)
    outer.git("tag", "v1")
    folder = corpus("nixpkgs-slim") / "pkgs/build-support/fetchgit"
    script = f"SHELL=bash fetcher={folder}/nix-prefetch-git; source {folder}/builder.sh"
    fetcher = f'fetchgit {{ url = "{server.url}/git/outer"; {more.replace("REV", rev)} }}'
    fetched_alike(fetcher, script, tmp_path)


@pytest.mark.parametrize(
    ("fetcher", "reason"),
    [
        ('fetchzip { url = "URL/two.tar.gz"; }', "'stripRoot = false'"),
        ('fetchzip { url = "URL/download"; }', "Set its 'extension'"),
        ('fetchurl { url = "URL/download"; curlOptsList = [ "-H" "A: b" ]; }', "'curlOptsList'"),
        ('fetchzip { url = "URL/a.tar.gz"; postFetch = "rm $out/a"; }', "'postFetch'"),
    ],
)
def test_no_hash_is_offered_that_a_build_might_not_give(fetcher, reason, server):
    server.serve("/two.tar.gz", tarball({"a": "a", "b": "b"}))
    for name in ("/download", "/a.tar.gz"):
        server.serve(name, tarball(FILES))
    call = f'{fetcher.replace("URL", server.url).removesuffix("}")} hash = "{ZEROS}"; }}'
    message = refused("-E", f"{packages()} builtins.pathExists ({call})")
    assert reason in message and "got:" not in message
