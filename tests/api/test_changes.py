"""`files_read`, `has_changed` and `watch` follow all that an evaluation has observed."""

import os
import shutil
import time

import pytest
from support import on_cpython

import nixpoly
from nixpoly.files import disk


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, text in {"a.nix": "1", "v1/c": "1", "v2/c": "2", "tree/x": "x"}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "link").symlink_to("v1")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WATCHED", "1")
    return tmp_path


def rewrite_unnoticed(path, text):
    """Change a file, and keep its size and modification time."""
    before = os.stat(path)
    with open(path, "r+") as file:
        file.write(text)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def swap_link():
    os.symlink("v2", "new")
    os.replace("new", "link")


CHANGES = {
    "content": ("import ./a.nix", lambda: rewrite_unnoticed("a.nix", "2"), "a.nix"),
    "listing": ("builtins.readDir ./v1", lambda: os.mkdir("v1/d"), "v1"),
    "absence": ("builtins.pathExists ./b", lambda: os.mkdir("b"), "b"),
    "presence": ("builtins.pathExists ./v2", lambda: shutil.rmtree("v2"), "v2"),
    "link": ("builtins.readFile ./link/c", swap_link, "link"),
    "mode": ('"${./tree}"', lambda: os.chmod("tree/x", 0o755), "tree/x"),
    "search path": ("toString <c>", lambda: shutil.copy("v2/c", "tree"), "tree/c"),
    "variable": ('builtins.getEnv "WATCHED"', lambda: os.environ.update(WATCHED="2"), None),
}


@pytest.mark.parametrize("name", CHANGES)
def test_each_kind_of_change_is_seen(name, folder):
    expression, change, path = CHANGES[name]
    nix, later = [nixpoly.Evaluator(trusted=True, search_path=["tree", "v1"]) for _ in range(2)]
    before = nixpoly.to_python(nix.eval(expression))
    os.utime("a.nix")
    (folder / "unrelated").touch()
    assert not nix.has_changed()
    assert path is None or str(folder / path) in nix.files_read
    change()
    assert nix.has_changed()
    assert nixpoly.to_python(later.eval(expression)) != before


@on_cpython
def test_a_stamp_spares_the_reading_but_hides_no_change(folder, monkeypatch):
    monkeypatch.setattr(disk, "_COARSEST_TICK_NS", 20_000_000)
    time.sleep(0.05)
    nix = nixpoly.Evaluator()
    nix.eval_file("a.nix")
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", None)
        assert not nix.has_changed()
    rewrite_unnoticed("a.nix", "2")
    assert nix.has_changed()


def test_a_local_flake_is_watched_whole(folder):
    (folder / "flake.nix").write_text("{ outputs = _: { a = 1; }; }")
    nix = nixpoly.Evaluator()
    assert nix.eval_flake(folder)["a"] == 1
    assert {str(folder / name) for name in ("flake.nix", "tree", "tree/x")} <= {*nix.files_read}
    assert not nix.has_changed()
    rewrite_unnoticed("tree/x", "y")
    assert nix.has_changed()


def test_the_import_hook_is_asked_again():
    files = {"/v/default.nix": "1"}
    nix = nixpoly.Evaluator(import_hook=files.get)
    assert (nix.eval_file("/v"), nix.has_changed()) == (1, False)
    files["/v/default.nix"] = "2"
    assert nix.has_changed()


def test_watching_goes_on_after_errors(folder):
    values = nixpoly.watch("main.nix", int, allow_paths=iter([folder]))
    assert "does not exist" in next(values).message
    (folder / "main.nix").write_text("import ./a.nix +")
    assert isinstance(next(values), nixpoly.ParseError)
    (folder / "main.nix").write_text("import ./a.nix")
    assert next(values) == 1
    (folder / "a.nix").write_text("null")
    assert isinstance(next(values), nixpoly.ValidationError)
    (folder / "a.nix").write_text("3")
    assert next(values) == 3


def test_watching_refuses_a_wrong_option_at_once():
    with pytest.raises(TypeError, match="trusted"):
        nixpoly.watch("a.nix", trusted="no")
