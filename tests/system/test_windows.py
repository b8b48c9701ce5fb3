r"""What only Windows can test.

Under Wine 8, CPython 3.12 for Windows passes these tests and the core of the others. Both it and
Node 20 for Windows give Nix's store path for corepkgs' `stdenv`. That Python needs pytest and
nixpoly's dependencies:

    winecfg -v win10
    wine python.exe -m pytest -k 'not ctrl_c and not interrupt and not kill' </dev/null \
      tests/language/test_{language,semantics}.py tests/builtins/test_builtins.py \
      tests/api/test_values.py tests/runtime/test_limits.py tests/cli/test_{repl,debugger,dap}.py \
      tests/system 2>&1 | cat

The exceptions are four of Nix's language cases that read a link, which Wine 8 cannot make. Many
other files paste a native path into Nix code, or send signals, and so fail or hang there.
"""

import json
import os
import sys
import tarfile
from pathlib import Path

import pytest
from command import nixpoly_process, printed, refused

import nixpoly
from nixpoly.cli.nix.main import run as run_nix

if sys.platform != "win32":
    pytest.skip("only for Windows", allow_module_level=True)

# Nix's hash of a folder whose only file, `é.nix`, holds `1`.
TREE_HASH = "sha256-siS1/ybBTw1OBsTnbkh8Nx/qr2sXFWsaTIiNjV6+WHc="


@pytest.fixture
def tree(tmp_path):
    (tmp_path / "tree").mkdir()
    (tmp_path / "tree/é.nix").write_bytes(b"1")
    return tmp_path / "tree"


def test_the_command_takes_any_spelling(tree):
    file = tree / "é.nix"
    for name in (str(file), file.as_posix(), f"/{file.as_posix()}", "..\\tree\\é.nix"):
        assert printed(name, cwd=tree) == "1\n"
    find = ("-E", 'import (<a> + "/é.nix")')
    assert printed("-I", f"a={tree}", *find) == "1\n"
    assert printed(*find, env={"NIX_PATH": f"b={tree.parent};a={tree}"}) == "1\n"


def test_errors_name_files_that_an_editor_can_open(tree):
    (tree / "bad.nix").write_bytes(b"\r\n{ }.a")
    assert f"at {tree / 'bad.nix'}:2:1" in refused("bad.nix", cwd=tree)


def test_output_is_utf8_with_unix_line_ends(tree):
    assert nixpoly_process("--raw", "-E", '"é😀\\n"').out == "é😀\n"
    printed("-E", "[ 1 ]", "--json", "--output", tree / "out.json")
    assert (tree / "out.json").read_bytes() == b"[1]\n"


def test_trees_and_archives_get_nixs_hash(tree):
    with tarfile.open(tree.parent / "tree.tar", "w") as archive:
        for name, file in (("tree", tree), ("tree/é.nix", tree / "é.nix")):
            archive.add(file, name, recursive=False)
    nix = nixpoly.Evaluator(trusted=True, features=["flakes"])
    hash_of = nix.eval("input: (builtins.fetchTree input).narHash")
    assert hash_of({"type": "path", "path": nix.eval("toString")(tree)}) == TREE_HASH
    assert hash_of({"type": "tarball", "url": (tree.parent / "tree.tar").as_uri()}) == TREE_HASH


def test_no_spelling_leads_out_of_an_allowed_folder(tree):
    (tree.parent / "secret").write_text("secret")
    read = nixpoly.Evaluator(allow_paths=[tree]).eval("p: name: builtins.readFile (p + name)")
    assert read(tree, "/é.nix") == "1"
    for name in ("/../secret", "/..\\secret", "/.. /secret", "/nul", "/é.nix::$DATA"):
        with pytest.raises(nixpoly.NixError, match=r"forbidden|does not exist"):
            read(tree, name)


def test_paths_come_back_as_windows_has_them(tree):
    nix = nixpoly.Evaluator(trusted=True)
    assert nix.eval("[ ./. ~/a ]", folder=tree) == [str(tree), str(Path.home() / "a")]
    assert nix.eval("builtins.currentSystem").endswith("-windows")


def test_a_flake_is_locked_and_read(tree):
    flake = tree.parent / "flake"
    flake.mkdir()
    (flake / "flake.nix").write_text(
        f'{{ inputs.a = {{ url = "path:/{tree.as_posix()}"; flake = false; }};'
        "  outputs = { a, ... }: { hash = a.narHash; }; }"
    )
    printed("flake", "lock", os.fspath(flake), run=run_nix)
    assert b"\r" not in (flake / "flake.lock").read_bytes()
    assert printed("eval", "--raw", ".\\flake#hash", cwd=tree.parent, run=run_nix) == TREE_HASH


def test_files_are_hashed_and_written_under_plain_names_only(tree):
    assert printed("hash", "file", tree / "é.nix", run=run_nix).startswith("sha256-a4ayc/80")
    for name in ("C:a", "..\\\\a", "nul"):
        words = ("eval", "--expr", f'{{ "{name}" = ""; }}', "--write-to", tree / "out")
        assert "invalid file name" in refused(*words, run=run_nix)


def test_workers_and_limits():
    lines = nixpoly_process("--each", "--jobs", "2", "-E", "{ a = 1; b = 2; }").out.splitlines()
    assert sorted(json.loads(line)["value"] for line in lines) == [1, 2]
    hoard = "let f = n: a: builtins.seq a (f (n + 1) [ a n ]); in f 0 [ ]"
    with pytest.raises(nixpoly.MemoryLimitError):
        nixpoly.loads(hoard, memory_limit=20 << 20)
