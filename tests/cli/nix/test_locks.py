"""Lock files are the user's data; and locking where Nix 2.36 differs from 2.26."""

import errno
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from command import ROOT, child_environment, nixpoly
from nix_command import flake, nix
from sources import MOMENT, tarball, value, write
from support import on_cpython, reference_nix


def url(repository):
    return f'"git+file://{repository.path}"'


@pytest.fixture
def stale(repository):
    """A flake whose input has moved on since it was locked."""
    a = repository("a", flake(outputs="n = 1;"))
    top = repository("top", flake(f"inputs.a.url = {url(a)};", "inherit (inputs.a) n;"))
    assert nix("flake", "lock", "--commit-lock-file", top.path).status == 0
    a.commit(flake(outputs="n = 2;"))
    return top.path


def test_an_unchanged_lock_is_not_rewritten(stale):
    assert nix("flake", "update", cwd=stale).status == 0
    before = (stale / "flake.lock").stat()
    for command in ("lock", "update"):
        assert nix("flake", command, cwd=stale).status == 0
    after = (stale / "flake.lock").stat()
    assert (after.st_ino, after.st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


def test_a_full_disk_leaves_the_old_file(stale, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    assert nix("flake", "update", "--output-lock-file", os.devnull, cwd=stale).status == 0
    before = (stale / "flake.lock").read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    outcome = nix("flake", "update", cwd=stale)
    assert (outcome.status, "No space left" in outcome.err) == (1, True)
    assert (stale / "flake.lock").read_bytes() == before
    assert sorted(os.listdir(stale)) == [".git", "flake.lock", "flake.nix"]


@on_cpython
@pytest.mark.parametrize("call", ["os.chmod", "os.rename"])
def test_a_kill_leaves_the_old_file(stale, call):
    before = (stale / "flake.lock").read_bytes()
    script = f"""if True:
        import os, sys
        from nixpoly.cli.nix.main import run
        is_fatal = lambda event, about: event == {call!r} and {str(stale)!r} in str(about)
        sys.addaudithook(lambda *event: is_fatal(*event) and os.kill(os.getpid(), 9))
        run(["flake", "update"])"""
    done = subprocess.run([sys.executable, "-c", script], cwd=stale, env=child_environment())
    assert (done.returncode, (stale / "flake.lock").read_bytes()) == (-9, before)


@pytest.mark.parametrize("is_tracked", [True, False])
@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{"version": 8}', "unsupported version 8"),
        ("{\n<<<<<<< HEAD\n=======\n>>>>>>> other\n}", "merge-conflict markers"),
        ('{"version": 7, "root": "root", "nodes": []}', "is malformed"),
        ("{", "Could not parse"),
    ],
)
def test_a_lock_that_cannot_be_read_is_left_alone(repository, text, said, is_tracked):
    top = repository("top", flake(f"inputs.a.url = {url(repository('a', flake()))};"))
    top.commit({"flake.lock": text}) if is_tracked else write(top.path, {"flake.lock": text})
    outcome = nix("flake", "update", cwd=top.path)
    assert (outcome.status, said in outcome.err) == (1, True)
    assert (top.path / "flake.lock").read_text() == text


def test_a_link_and_permissions_stay(stale):
    (stale / "flake.lock").rename(stale / "real.lock")
    (stale / "real.lock").chmod(0o600)
    write(stale, {"flake.lock": "-> real.lock"})
    assert nix("flake", "update", "--flake", f"path:{stale}").status == 0
    assert (stale / "flake.lock").is_symlink()
    assert (stale / "real.lock").stat().st_mode & 0o777 == 0o600
    assert nix("eval", f"path:{stale}#n").out == "2\n"


def test_what_a_link_leads_to_is_committed(stale):
    (stale / "flake.lock").rename(stale / "real.lock")
    write(stale, {"flake.lock": "-> real.lock"})
    subprocess.run("git add . && git commit -qm Link", shell=True, cwd=stale, check=True)
    assert nix("flake", "update", "--commit-lock-file", cwd=stale).status == 0
    assert subprocess.check_output(["git", "status", "--short"], cwd=stale) == b""


def test_the_flake_can_be_copied_after_its_lock_has_changed(stale):
    code = 'builtins.stringLength (builtins.readFile "${./.}/flake.lock")'
    text = (stale / "flake.nix").read_text().replace("inherit (inputs.a) n;", f"n = {code};")
    size = (stale / "flake.lock").stat().st_size
    write(stale, {"flake.nix": text})
    assert nix("eval", "--recreate-lock-file", ".#n", cwd=stale).out == f"{size}\n"


def test_nothing_else_writes_one(repository):
    a = repository("a", flake(outputs="n = 1;"))
    top = repository("top", flake(f"inputs.a.url = {url(a)};", "inherit (inputs.a) n;")).path
    expression = f'(builtins.getFlake "git+file://{top}").n'
    assert nixpoly("--flake", f"{top}#n").out == "1\n"
    assert value(expression, log=lambda _: None) == 1
    assert nix("eval", "--impure", "--expr", expression).out == "1\n"
    assert nix("eval", f"{top}#", env={"NIX_GET_COMPLETIONS": "2"}).out == f"attrs\n{top}#n\t\n"
    assert not (top / "flake.lock").exists()


def test_an_input_with_a_new_url_brings_its_own_pins(repository):
    c = repository("c", flake(outputs="n = 1;"))
    passing = flake(f"inputs.c.url = {url(c)};", "inherit (inputs.c) n;")
    old, new = repository("old", passing), repository("new", passing)
    top = repository("top", flake(f"inputs.b.url = {url(old)};", "inherit (inputs.b) n;"))
    assert nix("eval", f"{top.path}#n").out == "1\n"
    c.commit(flake(outputs="n = 2;"))
    assert nix("flake", "lock", "--commit-lock-file", new.path).status == 0
    c.commit(flake(outputs="n = 3;"))
    top.commit(flake(f"inputs.b.url = {url(new)};", "inherit (inputs.b) n;"))
    assert nix("eval", f"{top.path}#n").out == "2\n"


def test_an_override_two_levels_down(repository):
    c = repository("c", flake('inputs.d.follows = "";'))
    b = repository("b", flake(f"inputs.c.url = {url(c)};"))
    top = repository(
        "top", flake(f'inputs.b = {{ url = {url(b)}; inputs.c.inputs.d.follows = "b"; }};')
    )
    assert nix("flake", "lock", top.path).status == 0
    assert json.loads((top.path / "flake.lock").read_text())["nodes"]["c"]["inputs"] == {"d": ["b"]}


def test_version_5_is_brought_up_to_date_with_the_first_change(stale):
    document = json.loads((stale / "flake.lock").read_text())
    locked = document["nodes"]["a"]["locked"]
    expected = dict(locked)
    document["nodes"]["a"]["info"] = {k: locked.pop(k) for k in ("narHash", "lastModified")}
    text = (stale / "flake.nix").read_text().replace("{", '{ inputs.b.follows = "a";', 1)
    write(stale, {"flake.lock": json.dumps({**document, "version": 5}), "flake.nix": text})
    assert nix("eval", ".#n", cwd=stale).out == "1\n"
    written = json.loads((stale / "flake.lock").read_text())
    assert (written["version"], written["nodes"]["a"]["locked"]) == (7, expected)


def test_a_forge_is_locked_by_its_commit(forge, tmp_path):
    rev = "c" * 40
    forge.serve("/repos/o/r/commits/main", json.dumps({"sha": rev}).encode())
    forge.serve(f"/o/r/archive/{rev}.tar.gz", tarball({"r/flake.nix": "{ outputs = _: { }; }"}))
    top = write(tmp_path / "top", flake('inputs.a.url = "github:o/r/main";'))
    assert nix("flake", "lock", top).status == 0
    node = json.loads((top / "flake.lock").read_text())["nodes"]["a"]
    named = {"owner": "o", "repo": "r", "type": "github"}
    assert node["locked"].pop("narHash").startswith("sha256-")
    assert node["locked"] == {**named, "lastModified": MOMENT, "rev": rev}
    assert node["original"] == {**named, "ref": "main"}


@on_cpython
def test_generated_graphs():
    program = Path(reference_nix()).with_name("nix")
    fuzzer = [sys.executable, ROOT / "tests/fuzz/fuzz_locks.py", program, "10"]
    done = subprocess.run(fuzzer, capture_output=True, text=True)
    assert done.stdout.startswith("10 of 10 graphs agree"), done.stdout + done.stderr
    assert int(re.search(r"(\d+) succeed", done.stdout)[1]) > 20, "most commands fail in both"
