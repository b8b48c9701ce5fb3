"""Flakes: lock files, `follows`, overrides and relative inputs."""

import json

import pytest
from command import nixpoly, printed, refused
from sources import tarball, value, write
from support import failure

REV = "c" * 40


def flake(outputs, inputs=""):
    return f"{{ inputs = {{ {inputs} }}; outputs = inputs: with inputs; {{ {outputs} }}; }}"


def lock_file(root, **nodes):
    return json.dumps({"version": 7, "root": "root", "nodes": {"root": {"inputs": root}, **nodes}})


def locked(original, **more):
    """A node of a lock file, for what an input is now."""
    attrs = " ".join(f'{name} = "{text}";' for name, text in original.items())
    fetched = value(f"fetchTree {{ {attrs} }}")
    pins = {name: fetched[name] for name in ("narHash", "lastModified", "rev") if name in fetched}
    return {"original": original, "locked": {**original, **pins}, **more}


@pytest.fixture
def project(tmp_path, server, repository):
    """A flake with a Git input that has an input of its own, and a tarball that is no flake."""
    base = write(tmp_path / "base", {"flake.nix": flake("n = 1;")})
    library = repository("library", {"flake.nix": flake("n = b.n + 10;", f'b.url = "{base}";')})
    data = server.serve("/data.tar.gz", tarball({"top/n": "100"}))
    inputs = f"""library.url = "git+file://{library.path}"; same.follows = "library/b";
        data = {{ url = "{data}"; flake = false; }};"""
    outputs = 'n = library.n; m = same.n; d = import "${data}/n"; impure = builtins.currentTime;'
    lock = lock_file(
        {"library": "library", "data": "data", "same": ["library", "b"]},
        library=locked({"type": "git", "url": f"file://{library.path}"}, inputs={"b": "b"}),
        b=locked({"type": "path", "path": f"{base}"}),
        data=locked({"type": "tarball", "url": data}, flake=False),
    )
    library.commit({"flake.nix": flake("n = -1;")})
    return write(tmp_path / "project", {"flake.nix": flake(outputs, inputs), "flake.lock": lock})


def test_inputs_are_those_of_the_lock_file(project):
    outcomes = [nixpoly("--flake", f".#{name}", cwd=project) for name in "nmd"]
    assert outcomes == [(0, "11\n", ""), (0, "1\n", ""), (0, "100\n", "")]
    assert "currentTime" in refused("--flake", f"{project}#impure")


def test_inputs_are_fetched_when_they_are_used(project, server, tmp_path, monkeypatch):
    monkeypatch.setenv("NIXPOLY_CACHE_DIR", f"{tmp_path}/empty")
    server.requests.clear()
    assert printed("--flake", f"{project}#n") == "11\n"
    assert server.requests == []
    server.serve("/data.tar.gz", tarball({"top/n": "666"}))
    assert "NAR hash mismatch" in refused("--flake", f"{project}#d")


def test_overrides(project, tmp_path):
    write(tmp_path, {"other/flake.nix": flake("n = 5;"), "numbers/n": "7"})
    before = (project / "flake.lock").read_text()

    def overridden(name, reference, output):
        return nixpoly("--flake", f".#{output}", "--override-input", name, reference, cwd=project)

    assert overridden("library/b", "../other", "n").out == "15\n"
    assert overridden("library/b", "path:../other", "m").out == "5\n"
    assert overridden("data", "../numbers", "d").out == "7\n"
    assert "does not match any input" in overridden("none", "../other", "n").err
    assert "follows a non-existent input 'library/b'" in overridden("library", "../other", "n").err
    assert (project / "flake.lock").read_text() == before


def test_a_flake_in_git_has_its_tracked_files_and_its_revision(repository):
    outputs = "files = builtins.attrNames (builtins.readDir ./.); rev = self.rev or self.dirtyRev;"
    repo = repository("r", {"sub/flake.nix": flake(outputs), "sub/deep/x": ""})
    write(repo.path, {"sub/untracked": "", "new/flake.nix": flake("")})
    assert printed("--flake", ".#files", cwd=repo.path / "sub/deep") == '[ "deep" "flake.nix" ]\n'
    assert printed("--raw", "--flake", f"{repo.path}/sub#rev") == repo.first
    assert "must be tracked" in refused("--flake", f"{repo.path}/new#x")
    assert "is not part of a flake" in refused("--flake", f"{repo.path}#x")
    reference = f"git+file://{repo.path}?dir=sub"
    assert "unlocked" in failure(f'builtins.getFlake "{reference}"', pure_eval=True).message
    pinned = f'(builtins.getFlake "{reference}&rev={repo.first}").rev'
    assert value(pinned, pure_eval=True) == repo.first


def test_a_flake_may_ask_for_its_submodules(repository):
    inner = repository("inner", {"n": "3"})
    repo = repository("r", {"flake.nix": flake("n = import ./m/n;", "self.submodules = true;")})
    repo.link("m", inner.path, inner.first)
    assert value(f'(builtins.getFlake "git+file://{repo.path}?ref=main").n') == 3


@pytest.mark.parametrize("has_lock", [False, True])
def test_relative_inputs(tmp_path, has_lock):
    def node(path, parent, **more):
        source = {"type": "path", "path": path}
        return {"original": source, "locked": source, "parent": parent, **more}

    files = {
        "flake.nix": flake("n = a.n;", 'a.url = "path:./a";'),
        "a/flake.nix": flake("n = b.n + 1;", "b.url = ../b;"),
        "b/flake.nix": flake("n = 1;"),
    }
    if has_lock:
        nodes = {"a": node("./a", [], inputs={"b": "b"}), "b": node("../b", ["a"])}
        files["flake.lock"] = lock_file({"a": "a"}, **nodes)
    outcome = nixpoly("--flake", f"{write(tmp_path, files)}#n")
    assert (outcome.out, "not writing modified lock file" in outcome.err) == ("2\n", not has_lock)
    assert (tmp_path / "flake.lock").exists() == has_lock
    assert value(f"(builtins.getFlake {tmp_path}).n") == 2


def test_locked_forge_inputs(forge, tmp_path, monkeypatch):
    archive = tarball({"r/flake.nix": flake("n = 2;")})
    forge.serve(f"/o/r/archive/{REV}.tar.gz", archive)
    forge.serve(f"/api/v4/projects/o%2Fr/repository/archive.tar.gz?sha={REV}", archive)
    for kind in ("github", "gitlab"):
        node = locked({"type": kind, "owner": "o", "repo": "r", "rev": REV})
        del node["original"]["rev"]
        files = {"flake.nix": flake("n = [ a.n a.rev ];", f'a.url = "{kind}:o/r";')}
        folder = write(tmp_path / kind, {**files, "flake.lock": lock_file({"a": "a"}, a=node)})
        monkeypatch.setenv("NIXPOLY_CACHE_DIR", f"{tmp_path}/cache-{kind}")
        for flags in ((), ("--offline",)):
            assert nixpoly(*flags, "--flake", f"{folder}#n") == (0, f'[ 2 "{REV}" ]\n', "")
    assert len(forge.requests) == 4


UNLOCKED = dict.fromkeys(("original", "locked"), {"type": "path", "path": "/x"})  # noqa: RUF024


@pytest.mark.parametrize(
    ("text", "lock", "message"),
    [
        ("1", None, "must be an attribute set"),
        ("{ }", None, "lacks attribute 'outputs'"),
        ("{ outputs = 1; }", None, "expected a function but got an integer"),
        ("{ outputs = _: { }; output = 1; }", None, "unsupported attribute 'output'"),
        ("{ outputs = { self, other }: { }; }", None, "cannot find flake 'flake:other'"),
        (flake("", 'a.follows = "b"; b.follows = "a";'), None, "follow cycle detected"),
        (flake("", 'a.follows = "b";'), None, "follows a non-existent input 'b'"),
        (flake("", 'a.url = "path:.";'), None, "circular import"),
        (flake("", 'a.url = "path:../..";'), None, "leads out of"),
        (flake("", 'a.uri = "x";'), None, "unexpected flake input attribute 'uri'"),
        (flake(""), "{", "Could not parse"),
        (flake(""), "[]", "is malformed"),
        (flake(""), '{"version": 99}', "unsupported version 99"),
        (flake(""), lock_file({"a": "none"}), "missing node 'none'"),
        (flake(""), lock_file({"a": "root"}), "contains cycle"),
        (flake(""), lock_file({"a": "a"}, a={"locked": 1}), "is malformed"),
        (flake(""), lock_file({"a": "a"}, a=UNLOCKED), "unlocked input"),
    ],
)
def test_bad_flakes(tmp_path, text, lock, message):
    write(tmp_path, {"flake.nix": text, **({"flake.lock": lock} if lock else {})})
    assert message in failure(f'builtins.getFlake "{tmp_path}"').message
