"""Closed evaluators, pure evaluation and restricted evaluation. Git's guards are in test_git."""

import os
import time

import pytest
from sources import tarball, value, write
from support import IS_CPYTHON, failure

from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import AccessError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings

MODES = {
    "closed": ({"trusted": False}, "'allow_paths'"),
    "restricted": ({"restrict_eval": True}, "forbidden in restricted mode"),
    "pure": ({"pure_eval": True}, "(use '--impure' to override)"),
}
READERS = [
    *["import", "scopedImport { }", "builtins.readFile", 'builtins.hashFile "md5"'],
    *["(path: builtins.path { inherit path; })", "builtins.filterSource (_: _: true)"],
    '(path: builtins.readFile "${path}")',
]
GUARDED = pytest.mark.parametrize("mode", [MODES["closed"][0], MODES["restricted"][0]], ids=str)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    links = {"absolute": f"-> {tmp_path}/open-not/s", "up": "-> ..", "inner": "-> f"}
    write(tmp_path, {"open/f": "1", "open-not/s": "2", "door": "-> open"})
    monkeypatch.chdir(write(tmp_path / "open", links))
    return os.fspath(tmp_path / "open")


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("reader", READERS)
def test_only_allowed_files_are_read(folder, mode, reader):
    settings = {**MODES[mode][0], "allow_paths": [folder]}
    assert value(f"{reader} ./f", **settings)
    outside = ["../open-not/s", "./absolute", "./up/open-not/s", f'"{folder}/../open-not/s"']
    for path in [*outside, "../open-not/missing"]:
        error = failure(f"{reader} {path}", **settings)
        assert error.kind == "access" and MODES[mode][1] in error.message


@pytest.mark.parametrize("mode", MODES)
def test_nothing_is_learnt_of_the_rest(folder, mode, monkeypatch):
    settings = {**MODES[mode][0], "allow_paths": [folder]}
    monkeypatch.setenv("SECRET", "secret")
    assert value('builtins.getEnv "SECRET"') == "secret"
    assert value('builtins.getEnv "SECRET"', **settings) == ""
    asked = "map builtins.pathExists [ ./inner ../open-not ./up/open-not/s ../door/f ]"
    assert value(asked, **settings) == [True, False, False, False]
    for expr in ("builtins.readDir ../open-not", "builtins.readFileType ../open-not/s"):
        assert failure(expr, **settings).kind == "access"
    assert failure("builtins.tryEval (import ./absolute)", **settings).kind == "access"


def test_the_folder_above(folder):
    assert value("builtins.readDir ./up", restrict_eval=True, search_path=[folder]) == {
        "open": "directory"
    }
    assert failure("builtins.readDir ./up", trusted=False, search_path=[folder]).kind == "access"


@GUARDED
def test_the_search_path_is_open_but_nix_code_cannot_add_to_it(folder, server, mode):
    assert value("import <x/inner>", **mode, search_path=["x=../door"]) == 1
    for place in (f"{folder}-not", server.serve("/a", tarball({"s": "2"})), f"flake:{folder}-not"):
        expr = f'builtins.findFile [ {{ path = "{place}"; }} ] "s"'
        assert failure(expr, **mode, search_path=[folder]).kind == "access"
    assert server.requests == []


def test_pure_evaluation(folder):
    pure = {"pure_eval": True, "search_path": [folder]}
    assert value("builtins.nixPath", **pure) == []
    assert value('import (builtins.toFile "f" "3")', **pure) == 3
    for expr, message in {
        "<f>": "cannot look up '<f>' in pure evaluation mode",
        f'builtins.storePath "/nix/store/{"0" * 32}-x"': "not allowed in pure evaluation mode",
        f'builtins.fetchurl "file://{folder}/f"': "requires a 'sha256' argument",
        f'fetchTree "path:{folder}"': "doesn't fetch unlocked input",
        f'builtins.getFlake "{folder}"': "unlocked flake reference",
    }.items():
        assert message in failure(expr, **pure).message


def test_a_folder_that_becomes_a_link_is_judged_again(folder, tmp_path):
    write(tmp_path, {"open/d/s": "1"})
    nix = Interpreter(Settings(allow_paths=[folder]))
    source = Source(f"builtins.readFile {folder}/d/s")
    assert nix.run(lambda: nix.evaluate(source)) == "1"
    os.rename("d", "old")
    os.symlink("../open-not", "d")
    with pytest.raises(AccessError):
        nix.run(lambda: nix.evaluate(source))


@GUARDED
def test_fetchers_read_only_allowed_files(folder, mode):
    assert value(
        f'import (builtins.fetchurl "file://{folder}/inner")', **mode, search_path=[folder]
    )
    for allowed in (
        {"search_path": [folder]},
        {"allowed_uris": [f"file://{folder}", "path:" + folder]},
    ):
        for name in ("../open-not/s", "%2e%2e/open-not/s", "absolute", "up/open-not/s"):
            for expr in ('builtins.fetchurl "file://{}"', 'fetchTree "path:{}"'):
                assert failure(expr.format(f"{folder}/{name}"), **mode, **allowed).kind == "access"


@GUARDED
def test_only_allowed_uris_are_fetched(server, mode):
    settings = {**mode, "allowed_uris": [f"{server.url}/open"]}
    secret = server.serve("/secret", b"2")
    server.serve("/open/f", b"1")
    assert (
        value(f'import (builtins.fetchurl "{server.redirect("/open/in", "f")}")', **settings) == 1
    )
    tricks = ["/open-not", "/open/../secret", "/open/%2E%2e/secret", "/open/..%2fsecret"]
    urls = [secret, server.redirect("/open/out", secret), *[server.url + each for each in tricks]]
    for url in urls:
        error = failure(f'builtins.fetchurl {{ url = "{url}"; name = "n"; }}', **settings)
        assert error.kind == "access"
        assert "restricted mode" in error.message or "'allowed_uris'" in error.message
    assert server.requests == ["/open/in", "/open/f", "/open/out"]
    assert value(f'import (builtins.fetchurl "{secret}")', **mode, allowed_uris=["http:"]) == 2
    assert failure(f'builtins.fetchurl "{secret}"', **settings).kind == "access"  # Though cached.


@GUARDED
def test_a_link_in_a_download_leads_nowhere_new(folder, server, mode):
    url = server.serve("/a", tarball({"l": f"-> {folder}/f", "other": ""}))
    expr = f'import "${{fetchTarball "{url}"}}/l"'
    assert value(expr) == 1
    assert failure(expr, **mode, allowed_uris=[url]).kind == "access"


def test_the_import_hook_and_the_files_read(folder):
    virtual = {
        "/v/default.nix": "import ./b.nix + import <n>",
        "/v/b.nix": f"import {folder}/inner",
    }
    virtual["/s/n/default.nix"] = "10"
    settings = Settings(import_hook=virtual.get, allow_paths=[folder], search_path=["/s"])
    nix = Interpreter(settings, Hooks(record=(record := Record())))
    assert nix.run(lambda: nix.import_file("/v")) == 11
    assert list(record.paths) == [
        "/v/default.nix",
        "/v/b.nix",
        f"{folder}/inner",
        f"{folder}/f",
        "/s/n/default.nix",
    ]
    copied = 'builtins.readFile "${/s/n/default.nix}"'
    assert value(copied, trusted=False, import_hook=virtual.get) == "10"


@pytest.mark.parametrize("call", ["lstat", "open", "scandir" if IS_CPYTHON else "listdir"])
def test_a_refusal_by_the_system_is_a_nix_error(folder, monkeypatch, call):
    real = getattr(os, call)

    def refuse(path, *rest, **named):
        if str(path).startswith(folder):
            raise PermissionError(13, "Permission denied")
        return real(path, *rest, **named)

    monkeypatch.setattr(os, call, refuse)
    error = failure('"${./.}"')
    assert error.kind == "access" and "Permission denied" in error.message


def test_hashing_notices_the_time_limit(tmp_path):
    with open(tmp_path / "sparse", "wb") as file:
        file.truncate(1 << 40)
    start = time.monotonic()
    assert failure(f'"${{{tmp_path}/sparse}}"', time_limit=0.1).kind == "time-limit"
    assert time.monotonic() - start < 60


def test_a_prefix_with_a_slash_does_not_allow_that_file(tmp_path):
    (tmp_path / "note").write_text("text")
    url = f"file://{tmp_path}/note"
    expr = f'builtins.readFile (builtins.fetchurl "{url}")'
    assert value(expr, restrict_eval=True, allowed_uris=[f"file://{tmp_path}/"]) == "text"
    assert failure(expr, restrict_eval=True, allowed_uris=[url + "/"]).kind == "access"
