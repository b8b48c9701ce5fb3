"""Git inputs, from real repositories on disk and behind a server on loopback."""

import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from command import nixpoly_process
from sources import MOMENT, value, write
from support import failure

from nixpoly.fetch import sizes
from nixpoly.fetch.git import program as git_program


def fetch(url, more=""):
    return f'(fetchGit {{ url = "{url}"; {more} }})'


def test_a_clean_and_a_dirty_tree(repository):
    repo = repository("with space é", {"a": "1"})
    write(repo.path, {"untracked": ""})
    clean = value(fetch(repo.path))
    assert (clean["rev"], clean["revCount"], clean["lastModified"]) == (repo.first, 1, MOMENT)
    assert value(fetch(repo.path, 'ref = "main";')) == clean
    write(repo.path, {"a": "2"})
    said = []
    dirty = value(fetch(repo.path), log=said.append)
    assert (dirty["dirtyRev"], dirty["rev"]) == (f"{repo.first}-dirty", "0" * 40)
    assert "is dirty" in said[0]
    assert value(f"builtins.readDir {fetch(repo.path)}") == {"a": "regular"}


def test_output_is_redirected_by_a_shell_where_python_cannot(repository, monkeypatch, tmp_path):
    expr = fetch(repository("$(a) 'b", {"a": "1"}).path)
    expected = value(expr)
    monkeypatch.setattr(git_program, "is_on_java_files", lambda: True)
    assert value(expr) == expected
    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    assert "needs the 'git' program" in failure(expr).message


def test_an_annotated_tag_gives_its_commit(repository, server):
    repo = repository("r", {"a": "1"})
    repo.git("tag", "--annotate", "--message=One", "v1")
    for url in (repo.path, f"{server.url}/git/r"):
        assert value(fetch(url, 'ref = "refs/tags/v1";') + ".rev") == repo.first


def test_a_branch_is_cached_for_a_while_and_a_commit_for_ever(repository, server):
    repo, url = repository("r", {"a": "1"}), f"{server.url}/git/r"
    assert "--offline" in failure(fetch(url), offline=True).message
    first = value(fetch(url))
    second = repo.commit({"a": "2"})
    assert value(fetch(url)) == value(fetch(url), tarball_ttl=0, offline=True) == first
    assert value(fetch(url), tarball_ttl=0)["rev"] == second
    shutil.rmtree(repo.path)
    assert value(fetch(url), tarball_ttl=0)["rev"] == second
    server.requests.clear()
    assert value(fetch(url, f'rev = "{repo.first}";'), tarball_ttl=0, pure_eval=True) == first
    assert server.requests == []


def test_the_history_of_a_fetched_branch_is_there_offline(repository, server):
    repo, url = repository("r", {"a": "1"}), f"{server.url}/git/r"
    repo.commit({"a": "2"})
    assert value(fetch(url))["revCount"] == 2
    assert value(fetch(url, f'rev = "{repo.first}";'), offline=True)["revCount"] == 1


def test_a_server_that_hands_out_branches_only(repository, server):
    repo, url = repository("r", {"a": "1"}), f"{server.url}/git/r"
    repo.git("checkout", "--quiet", "-b", "side")
    hidden = repo.commit({"a": "2"})
    repo.commit({"a": "3"})
    repo.git("checkout", "--quiet", "main")
    server.modern_git = False
    assert "add allRefs = true;" in failure(fetch(url, f'rev = "{hidden}";')).message
    assert value(fetch(url, f'rev = "{hidden}"; allRefs = true;'))["revCount"] == 2


def test_concurrent_runs_share_a_mirror(repository, server):
    repo = repository("r", {"a": "1"})
    expr = fetch(f"{server.url}/git/r") + ".rev"
    with ThreadPoolExecutor() as pool:
        outcomes = list(pool.map(lambda _: nixpoly_process("-E", expr), range(3)))
    assert [outcome.out for outcome in outcomes] == [f'"{repo.first}"\n'] * 3


def test_errors(repository, server, tmp_path, monkeypatch):
    repo = repository("r", {"a": "1"})
    repo.git("clone", "--quiet", "--depth=1", f"file://{repo.path}", "../shallow")
    for expr, message in {
        fetch(tmp_path): "is not a Git repository",
        fetch(repo.path, 'ref = "none";'): "cannot find Git reference 'none'",
        fetch(repo.path, f'rev = "{"1" * 40}";'): "Cannot find Git revision",
        fetch(repo.path, 'narHash = "";'): "NAR hash mismatch",
        fetch(repo.path, "verifyCommit = true;"): "does not support",
        fetch(repo.path, "shallow = 1;"): "is not a Boolean",
        fetch(repo.path, "depth = 1;"): "not supported by scheme 'git'",
        fetch(f"{server.url}/git/none"): "'git ls-remote' failed",
        fetch(tmp_path / "shallow") + ".revCount": "is a shallow Git repository",
        'fetchMercurial "/x"': "not supported",
    }.items():
        assert message in failure(expr).message
    assert "doesn't fetch unlocked input" in failure(fetch(repo.path), pure_eval=True).message
    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    assert "needs the 'git' program" in failure(fetch(repo.path)).message


def test_no_text_becomes_an_option_or_a_command(repository, server, tmp_path, monkeypatch):
    repo, mark = repository("r", {"a": "1"}), tmp_path / "mark"
    program = write(tmp_path, {"run": f"#!/bin/sh\ntouch {mark}\n"}) / "run"
    monkeypatch.setenv("GIT_SSH_COMMAND", os.fspath(program))
    for url in (f"--upload-pack={program}", "ssh://-oOption/r", "-oOption:r", "ssh://me@-o/r"):
        assert "is not a valid" in failure(fetch(url)).message
    assert "scheme 'ext' is not supported" in failure(fetch(f"ext://host{program}")).message
    for url in (repo.path, f"{server.url}/git/r"):
        for text in (f"--upload-pack={program}", f"--output={mark}", "--all"):
            for name in ("ref", "rev"):
                assert failure(fetch(url, f'{name} = "{text}";')).kind == "evaluation"
        for text in ("main:refs/b", "../../x", "main~0", "*"):
            assert "invalid Git branch" in failure(fetch(url, f'ref = "{text}";')).message
    assert "illegal character" in failure(fetch(repo.path, 'name = "../x";')).message
    assert not mark.exists()


def test_a_repository_cannot_run_programs(repository, tmp_path):
    repo, mark = repository("r", {"a": "1", ".gitattributes": "a filter=x=y\n"}), tmp_path / "mark"
    program = write(tmp_path, {"run": f"#!/bin/sh\ntouch {mark}\ncat\n"}) / "run"
    for name in ("core.fsmonitor", "filter.x=y.clean"):
        repo.git("config", name, program)
    write(repo.path, {".git/hooks/post-index-change": f"#!/bin/sh\ntouch {mark}\n"})
    os.utime(repo.path / "a", (1, 1))
    assert value(fetch(repo.path)) == value(fetch(repo.path, 'ref = "main";'))
    assert not mark.exists()


def test_a_partial_clone_does_not_fetch_what_it_lacks(repository, server):
    repo = repository("r", {"a": "1"})
    repo.git("config", "remote.origin.url", f"{server.url}/elsewhere")
    repo.git("config", "remote.origin.promisor", "true")
    assert "Cannot find Git revision" in failure(fetch(repo.path, f'rev = "{"1" * 40}";')).message
    assert server.requests == []


def test_a_tracked_folder_that_became_a_link_is_not_entered(repository, tmp_path):
    repo = repository("r", {"folder/file": "tracked", "a": ""})
    shutil.rmtree(repo.path / "folder")
    write(tmp_path, {"outside/file": "secret", "r/folder": "-> ../outside"})
    assert value(f"builtins.readDir {fetch(repo.path)}") == {"a": "regular"}


def test_a_hook_s_environment_is_ignored(repository, monkeypatch):
    repo, other = repository("r", {"a": "1"}), repository("other", {"b": "2"})
    monkeypatch.setenv("GIT_INDEX_FILE", os.fspath(other.path / ".git/index"))
    assert value(f"builtins.readDir {fetch(repo.path)}") == {"a": "regular"}


def test_a_fetch_is_stopped_by_the_limits(repository, server, monkeypatch):
    server.stall("/slow/info/refs?service=git-upload-pack")
    start = time.monotonic()
    assert failure(fetch(f"{server.url}/slow"), time_limit=0.3).kind == "time-limit"
    assert time.monotonic() - start < 20  # The server would give up after 30 s.
    repository("r", {"a": os.urandom(5000).hex()})
    monkeypatch.setattr(sizes, "MAX_DOWNLOAD_BYTES", 3000)
    assert failure(fetch(f"{server.url}/git/r")).kind == "limit"


@pytest.mark.parametrize("mode", [{"trusted": False}, {"restrict_eval": True}], ids=str)
def test_submodules_and_redirects_meet_the_policy(repository, server, mode):
    secret = repository("secret", {"s": "1"})
    allowed = {**mode, "allowed_uris": [f"git+{server.url}/git/open/"]}
    for name, url in {"near": "../../secret", "local": secret.path}.items():
        repository(f"open/{name}", {}).link("m", url, secret.first)
        expr = fetch(f"{server.url}/git/open/{name}", "submodules = true;")
        assert value(fetch(f"{server.url}/git/open/{name}") + ".revCount", **allowed) == 1
        assert failure(expr, **allowed).kind == "access"
        assert value(f'import "${{{expr}}}/m/s"') == 1
        assert failure(expr, **allowed).kind == "access"  # The cache does not let it through.
    query = "/info/refs?service=git-upload-pack"
    server.redirect(f"/moved{query}", f"/git/secret{query}")
    moved = {**mode, "allowed_uris": [f"git+{server.url}/"]}
    assert "302" in failure(fetch(f"{server.url}/moved"), **moved).message
    assert value(fetch(f"{server.url}/moved") + ".rev") == secret.first


@pytest.mark.parametrize("way", ["link", "pointer", "alternates", "objects"])
def test_a_repository_cannot_borrow_from_a_forbidden_one(repository, tmp_path, way):
    secret, repo = repository("secret", {"s": "1"}), repository("open/r", {})
    git = secret.path / ".git"
    shutil.rmtree(repo.path / (".git" if way in ("link", "pointer") else ".git/objects"))
    files = {
        "link": {".git": f"-> {git}"},
        "pointer": {".git": f"gitdir: {git}\n"},
        "alternates": {".git/objects/info/alternates": "../../../../secret/.git/objects\n"},
        "objects": {".git/objects": f"-> {git}/objects"},
    }
    write(repo.path, files[way])
    expr = fetch(repo.path, f'rev = "{secret.first}";') + ".revCount"
    assert failure(expr, trusted=False, allowed_uris=[f"file://{tmp_path}/open"]).kind == "access"
    assert value(expr, trusted=False, allowed_uris=[f"git+file://{tmp_path}"]) == 1


def test_a_closed_evaluator_runs_git_only_for_an_allowed_uri(repository, tmp_path):
    expr = fetch(repository("r", {"a": "1"}).path)
    error = failure(expr, trusted=False, allow_paths=[os.fspath(tmp_path)])
    assert "allowed_uris" in error.message


def test_a_tag_and_a_branch_of_one_name(repository, server, tmp_path):
    repo = repository("r", {"a": "1"})
    repo.git("tag", "same")
    second = repo.commit({"a": "2"})
    repo.git("branch", "same")
    repo.git("clone", "--quiet", "--bare", ".", tmp_path / "bare")
    for url in (f"{server.url}/git/r", f"file://{tmp_path}/bare"):
        assert value(fetch(url, 'ref = "same";'))["rev"] == second
        assert value(fetch(url, 'ref = "same"; allRefs = true;'))["rev"] == repo.first


def test_the_users_configuration_changes_no_result(repository, server, monkeypatch, tmp_path):
    repo = repository("r", {"a": "1\n", ".gitattributes": "b export-ignore", "b": ""})
    exprs = [fetch(repo.path), fetch(repo.path, 'ref = "main";'), fetch(f"{server.url}/git/r")]
    expected = value(exprs[0])
    (tmp_path / "config").write_text(
        "[color]\nui = always\n[core]\nautocrlf = true\n[status]\nbranch = true\nshort = true\n"
        "[safe]\nbareRepository = explicit\n[fetch]\nprune = true\npruneTags = true\n"
        "[init]\ndefaultObjectFormat = sha256\n[log]\nshowSignature = true\n"
    )
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", f"{tmp_path}/config")
    monkeypatch.setenv("GIT_DEFAULT_HASH", "sha256")
    monkeypatch.setenv("GIT_ATTR_SOURCE", "elsewhere")
    monkeypatch.setenv("GIT_REFERENCE_BACKEND", f"reftable://{tmp_path}/elsewhere")
    monkeypatch.setenv("NIXPOLY_CACHE_DIR", f"{tmp_path}/fresh")
    assert [value(expr) for expr in exprs] == [expected] * 3


def test_a_folder_stays_when_its_files_are_export_ignored(repository):
    rules = "a/** export-ignore\nc/d export-ignore\n"
    repo = repository("r", {".gitattributes": rules, "a/b/f": "", "c/d/f": ""})
    assert value(f'builtins.readDir "${{{fetch(repo.path)}}}/a"') == {}
    assert value(fetch(repo.path)) == value(fetch(repo.path, 'ref = "main";'))


def test_the_settings_for_dirty_trees(repository):
    repo = repository("r", {"a": "1"})
    write(repo.path, {"a": "2"})
    assert "dirtyRev" in value(fetch(repo.path), warn_dirty=False, log=pytest.fail)
    assert "is dirty" in failure(fetch(repo.path), allow_dirty=False).message


def test_a_hash_in_the_url_is_checked(repository):
    repo = repository("r", {"a": "1"})
    url = f"git+file://{repo.path}?narHash=sha256-{'A' * 43}%3D"
    assert "NAR hash mismatch" in failure(f'fetchTree "{url}"').message


def test_a_sparse_checkout_is_dirty_and_local_attributes_count(repository):
    repo = repository("r", {"a": "1", "b": "2", "d/c": "3"})
    write(repo.path, {".git/info/attributes": "b export-ignore"})
    repo.git("sparse-checkout", "set", "--cone", "other")
    assert "dirtyRev" in value(fetch(repo.path), warn_dirty=False)
    assert value(f"builtins.readDir {fetch(repo.path)}", warn_dirty=False) == {"a": "regular"}


def test_which_attributes_count(repository, server, tmp_path, monkeypatch):
    repo = repository("r", {".gitattributes": "d/ export-ignore", "d/f": "", "own": ""})
    write(tmp_path, {"git/attributes": "own export-ignore"})
    monkeypatch.setenv("XDG_CONFIG_HOME", os.fspath(tmp_path))
    names = "builtins.attrNames (builtins.readDir {})".format
    assert value(names(fetch(repo.path))) == [".gitattributes"]
    assert value(names(fetch(f"{server.url}/git/r"))) == [".gitattributes", "d"]
