"""`Evaluator.eval_flake` and `Evaluator.lock_flake`, and access tokens from Python."""

import json

import pytest
from nix_command import flake, nix
from sources import tarball, write

import nixpoly
from nixpoly import Evaluator, LockChange

OUTPUTS = 'n = inputs.base.n; broken = throw "unused";'


def quiet(**options):
    return Evaluator(on_trace=lambda text: None, flake_registry="", **options)


@pytest.fixture
def base(repository):
    return repository("base", flake(outputs="n = 1;"))


@pytest.fixture
def top(repository, base):
    inputs = f'inputs.base.url = "git+file://{base.path}"; inputs.same.follows = "base";'
    return repository("top", flake(inputs, OUTPUTS))


def test_outputs_are_lazy_and_nothing_is_written(top):
    evaluator = quiet(trusted=True)
    outputs = evaluator.eval_flake(top.path)
    assert (list(outputs), outputs["n"]) == (["broken", "n"], 1)
    assert evaluator.eval_flake(f"{top.path}#n") == 1
    assert not (top.path / "flake.lock").exists()


def test_a_closed_evaluator_gains_only_the_flakes_that_are_named(top, tmp_path):
    write(top.path, {"untracked": "secret"})
    other = write(tmp_path / "odd #name?", flake(outputs="n = 2;"))
    evaluator = quiet()
    with pytest.raises(nixpoly.AccessError, match="allowed_uris"):
        evaluator.eval_flake(top.path)
    assert evaluator.eval_flake(top.path, {"base": other})["n"] == 2
    with pytest.raises(nixpoly.AccessError):
        evaluator.eval(f"builtins.readFile {top.path}/untracked")
    with pytest.raises(nixpoly.AccessError):
        evaluator.eval_flake("github:owner/repository")


def test_locking_and_updating(top, base):
    evaluator = quiet(trusted=True)
    added, follows = evaluator.lock_flake(top.path)
    assert (added.input, added.old, base.first in added.new) == ("base", None, True)
    assert follows == LockChange("same", None, "follows base")
    assert "flake.lock" in top.git("ls-files")
    written = (top.path / "flake.lock").read_bytes()
    (top.path / "flake.lock").unlink()
    assert nix("flake", "lock", top.path).status == 0
    assert (top.path / "flake.lock").read_bytes() == written

    for number, update in ((2, ["base"]), (3, True)):
        revision = base.commit(flake(outputs=f"n = {number};"))
        assert evaluator.lock_flake(top.path) == []
        assert evaluator.eval_flake(top.path)["n"] == number - 1
        [change] = evaluator.lock_flake(top.path, update=update)
        assert (change.input, revision in change.new, revision in change.old) == (
            "base",
            True,
            False,
        )
        assert evaluator.eval_flake(top.path)["n"] == number


def test_a_closed_evaluator_locks_what_it_may_fetch(server, tmp_path):
    url = server.serve(
        "/base.tar.gz", tarball({"top/flake.nix": flake(outputs="n = 4;")["flake.nix"]})
    )
    folder = write(tmp_path / "top", flake(f'inputs.base.url = "{url}";', OUTPUTS))
    with pytest.raises(nixpoly.AccessError):
        quiet().lock_flake(folder)
    assert not (folder / "flake.lock").exists()
    evaluator = quiet(allowed_uris=[server.url])
    assert [change.input for change in evaluator.lock_flake(folder)] == ["base"]
    assert evaluator.eval_flake(folder)["n"] == 4


def test_a_link_cannot_lead_a_closed_evaluators_lock_file_elsewhere(repository, base, tmp_path):
    top = repository("top", flake(f'inputs.base.url = "git+file://{base.path}";'))
    (top.path / "flake.lock").symlink_to(tmp_path / "outside")
    with pytest.raises(nixpoly.AccessError):
        quiet(allowed_uris=[f"file://{base.path}"]).lock_flake(top.path)
    assert not (tmp_path / "outside").exists()


def test_mistakes(top, tmp_path):
    with pytest.raises(nixpoly.NixError, match="does not exist"):
        quiet().eval_flake(tmp_path / "missing")
    with pytest.raises(TypeError, match="update takes a list"):
        quiet().lock_flake(top.path, update="base")
    with pytest.raises(TypeError, match="flake reference"):
        quiet().eval_flake(None)
    with pytest.raises(ValueError, match="no attribute"):
        quiet().lock_flake(f"{top.path}#n")


@pytest.mark.parametrize("tokens", [{"forge.test": "secret"}, ["forge.test=secret"]])
def test_access_tokens(forge, tokens):
    revision = "c" * 40
    forge.serve("/api/v3/repos/o/r/commits/HEAD", json.dumps({"sha": revision}).encode())
    archive = tarball({"r/flake.nix": flake(outputs="n = 5;")["flake.nix"]})
    forge.serve(f"/api/v3/repos/o/r/tarball/{revision}", archive)
    evaluator = quiet(trusted=True, access_tokens=tokens)
    assert evaluator.eval_flake("github:o/r?host=forge.test")["n"] == 5
    assert {headers["Authorization"] for headers in forge.headers} == {"token secret"}


@pytest.mark.parametrize("tokens", ["forge.test=secret", ["secret"], {"forge.test": b"secret"}])
def test_a_refusal_does_not_show_the_token(tokens):
    with pytest.raises((TypeError, ValueError), match="access_tokens") as caught:
        Evaluator(access_tokens=tokens)
    assert "secret" not in str(caught.value)
