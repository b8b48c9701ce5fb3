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
    assert "not tracked by Git" in refused("--flake", f"{repo.path}/new#x")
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


def test_fragments_packages_and_apply(tmp_path):
    package = 'derivation { name = "p"; system = "s"; builder = "b"; } // { never = throw "x"; }'
    write(tmp_path, {"flake.nix": flake(f'"a b".p = {package};')})
    shown = "{ p = «derivation /nix/store/3d42sygvz0zfniivqqnvahiwbxshbbwb-p.drv»; }\n"
    assert printed("--flake", f"{tmp_path}#a%20b") == shown
    assert printed("--flake", f"{tmp_path}#a b", "--apply", "builtins.attrNames") == '[ "p" ]\n'


def test_errors_name_files_that_can_be_opened(repository):
    outputs = "bad = assert false; 0; extra = import ./extra; here = __curPos.file;"
    path = repository("r", {"flake.nix": flake(outputs)}).path
    for reference in (path, f"path:{path}"):
        assert f"at {path}/flake.nix:1:" in refused("--flake", f"{reference}#bad")
    assert f"at «git+file://{path}?ref=main&rev=" in refused("--flake", f"{path}?ref=main#bad")
    assert printed("--flake", f"{path}#here").startswith('"/nix/store/')
    assert f"'extra' does not exist in Git repository \"{path}\"" in refused(
        "--flake", f"{path}#extra"
    )
    write(path, {"extra/default.nix": "1"})
    assert f'git -C "{path}" add -N "extra"' in refused("--flake", f"{path}#extra")


def relative(path, parent, **more):
    source = {"type": "path", "path": path}
    return {"original": source, "locked": source, "parent": parent, **more}


def test_a_lock_file_may_follow_any_name(tmp_path):
    lock = lock_file(
        {"1.x": "x"},
        x=relative("./x", [], inputs={"a": "a", "b": ["1.x", "a"]}),
        a=relative("./a", ["1.x"]),
    )
    files = {
        "flake.nix": flake('n = inputs."1.x".n;', '"1.x".url = "path:./x";'),
        "x/flake.nix": flake("n = b.n;", 'a.url = "path:./a"; b.follows = "a";'),
        "x/a/flake.nix": flake("n = 1;"),
    }
    assert nixpoly("--flake", f"{write(tmp_path, {**files, 'flake.lock': lock})}#n") == (
        0,
        "1\n",
        "",
    )


@pytest.mark.parametrize("has_parent", [True, False])
def test_a_pin_below_a_relative_input_stays(tmp_path, repository, has_parent):
    tool = repository("tool", {"flake.nix": flake("n = 1;")})
    pin = locked({"type": "git", "url": f"file://{tool.path}"})
    tool.commit({"flake.nix": flake("n = 2;")})
    part = relative("./part", [], inputs={"tool": "tool"})
    if not has_parent:  # As Nix wrote it before 2.26.
        del part["parent"]
    files = {
        "library/part/flake.nix": flake("n = tool.n;", f'tool.url = "git+file://{tool.path}";'),
        "library/flake.nix": flake("n = part.n;", 'part.url = "path:./part";'),
        "library/flake.lock": lock_file({"part": "part"}, part=part, tool=pin),
        "app/flake.nix": flake("n = library.n;", f'library.url = "path:{tmp_path}/library";'),
    }
    assert printed("--flake", f"{write(tmp_path, files)}/app#n") == "1\n"


def test_an_override_with_the_locked_commit_changes_nothing(repository):
    tool = repository("tool", {"flake.nix": flake("")})
    url = f"git+file://{tool.path}"
    pin = locked({"type": "git", "url": f"file://{tool.path}"})
    pin["locked"] |= {"ref": "refs/heads/main", "revCount": 1}
    text = flake("clean = self ? rev;", f'tool.url = "{url}";')
    top = repository("top", {"flake.nix": text, "flake.lock": lock_file({"tool": "t"}, t=pin)})
    command = ("--flake", f"{top.path}#clean", "--override-input", "tool", url)
    assert nixpoly(*command) == (0, "true\n", "")
    tool.commit({"more": ""})
    assert printed(*command) == "false\n"


def registry(**targets):
    entries = [{"from": {"type": "indirect", "id": name}, "to": to} for name, to in targets.items()]
    return json.dumps({"version": 2, "flakes": entries})


def test_registries(tmp_path, server, repository):
    shared = repository("shared", {"flake.nix": flake("n = 1;")})
    shared.commit({"flake.nix": flake("n = 2;")})
    own = write(tmp_path / "own", {"flake.nix": flake("n = 3;")})
    user = write(tmp_path / "user", {"flake.nix": flake("n = x.n;", 'x.url = "x";')})
    write(tmp_path, {"registry.json": registry(x={"type": "path", "path": f"{own}"})})
    git = {"type": "git", "url": f"file://{shared.path}"}
    url = server.serve("/registry", registry(x=git, y=git).encode())

    def run(reference, *flags):
        env = {"NIX_CONFIG_HOME": f"{tmp_path}"}
        return nixpoly("--flake-registry", url, "--flake", f"{reference}#n", *flags, env=env)

    assert (run("x").out, server.requests) == ("3\n", [])
    assert [run(each).out for each in ("y", user, f"flake:y?rev={shared.first}")] == [
        "2\n",
        "2\n",
        "1\n",
    ]
    assert "don't know how to apply" in run(f"x/{REV}").err
    assert "NAR hash mismatch" in run(f"flake:y?narHash=sha256-{'A' * 43}%3D").err
    assert "cannot find flake" in run("x", "--no-use-registries").err
