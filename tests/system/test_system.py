"""What differs on Windows, macOS and Pyodide, as far as any system can test it."""

import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
from command import child_environment
from support import evaluate, failure

import nixpoly
from nixpoly.files.nix_path import split_search_path
from nixpoly.runtime.limits import watchdog
from nixpoly.runtime.limits.alarms import alarms
from nixpoly.system import IS_WINDOWS, Host
from nixpoly.system.caches.entries import cache_folder
from nixpoly.system.platform.file_locks import try_lock
from nixpoly.system.platform.native import file_type
from nixpoly.system.platform.windows_paths import from_windows, is_plain, to_windows

on_unix = pytest.mark.skipif(IS_WINDOWS, reason="it imitates Windows")


@pytest.fixture
def as_windows(monkeypatch):
    """As Pyodide sees Windows: its rules, but through POSIX calls."""
    monkeypatch.setattr(Host, "kernel", "windows")


@pytest.mark.parametrize(
    ("windows", "nix"),
    [
        ("C:\\", "/C:/"),
        ("C:\\src\\a b.nix", "/C:/src/a b.nix"),
        ("\\\\server\\share\\a.nix", "/UNC/server/share/a.nix"),
        ("\\\\server\\share", "/UNC/server/share"),
        ("/app/a.nix", "/app/a.nix"),
        ("/UNC/server", "/UNC/server"),
        ("«string»", "«string»"),
    ],
)
def test_paths_go_both_ways(windows, nix):
    assert (from_windows(windows), to_windows(nix)) == (nix, windows)
    assert from_windows(nix) == nix


def test_other_spellings():
    spellings = {
        "c:/src\\a": "/C:/src/a",
        "D:": "/D:",
        "..\\a": "../a",
        "\\a": "/a",
        "\\\\?\\C:\\a": "/C:/a",
        "\\\\?\\UNC\\server\\share": "/UNC/server/share",
        "github:owner/name": "github:owner/name",
    }
    assert {each: from_windows(each) for each in spellings} == spellings
    assert to_windows("/D:") == "D:\\"


@pytest.mark.parametrize(
    "name",
    [
        "..\\b",
        ".. ",
        "...",
        "a.",
        "a:b",
        "D:",
        "NUL",
        "nul.txt",
        "com1 .x",
        "lpt\xc2\xb2",
        "a*",
        "\n",
    ],
)
def test_names_that_windows_would_take_for_something_else(name):
    assert not is_plain(f"/C:/a/{name}")
    assert not is_plain(f"/C:/a/{name}/b")


def test_plain_names():
    assert all(
        map(is_plain, ["/", "/C:", "/C:/.git/null/com10/a b.c", "/UNC/a.b/c$", "/nix/store"])
    )
    assert not is_plain("/UNC/./pipe/a")
    assert not is_plain("/UNC/?/C:/a")


@on_unix
def test_such_a_name_is_no_file(as_windows, tmp_path):
    (tmp_path / "..\\secret").write_text("1")
    nix = nixpoly.Evaluator(allow_paths=[tmp_path])
    assert nix.eval('builtins.pathExists (./. + "/..\\\\secret")', folder=tmp_path) is False


def test_hosts_get_paths_as_windows_spells_them(as_windows):
    files = {"C:\\app\\default.nix": "[ ./a (import ./b.nix) ]", "C:\\app\\b.nix": "\nthrow ''no''"}
    nix = nixpoly.Evaluator(import_hook=files.get)
    result = nix.eval_file("c:/app")
    assert (result[0], nix.eval("toString")(result[0])) == ("C:\\app\\a", "/C:/app/a")
    assert nix.eval("builtins.readFile")("C:\\app\\b.nix") == files["C:\\app\\b.nix"]
    with pytest.raises(nixpoly.ThrownError, match=r"at C:\\app\\b.nix:2:1") as caught:
        result[1]
    assert [*nix.files_read, caught.value.file] == [*files, "C:\\app\\b.nix"]
    with pytest.raises(nixpoly.AccessError, match=r"'D:\\other.nix'"):
        nix.eval("import ./other.nix", folder="D:\\")


def test_the_search_path_is_split_as_path_is(as_windows):
    entries = ["a=C:\\a", "D:/b", "c=https://example.org:8080/c.tar"]
    assert split_search_path(";".join(entries) + ";") == entries


def test_a_junction_is_a_link(as_windows):
    folder = SimpleNamespace(st_mode=0o40777, st_reparse_tag=0xA0000003)
    assert file_type(folder) == 0o120000


@on_unix
@pytest.mark.parametrize("index_version", "234")
def test_without_modes_on_disk_gits_index_gives_them(monkeypatch, tmp_path, index_version):
    if not shutil.which("git"):
        pytest.skip("Git: install it")
    tree = tmp_path / "work/tree"
    (tree / ("long" * 50)).mkdir(parents=True)
    files = [tree / name for name in ("long" * 50 + "/a", "plain", "run", "run-é")]
    for file in files:
        file.write_text("")
        file.chmod(0o644 if file.name == "plain" else 0o755)
    (tree / "link").symlink_to("run")
    for words in (
        ["init", "-q", f"--separate-git-dir={tmp_path}/git"],
        ["add", "--intent-to-add" if index_version == "3" else "--all", "."],
        ["update-index", "--index-version", index_version],
    ):
        subprocess.run(["git", *words], cwd=tree.parent, check=True)
    both = f'[ "${{{tree}}}" (fetchGit {tree.parent}).narHash ]'
    expected = evaluate(both, warn_dirty=False)
    (tree / "link").unlink()
    (tree / "link").write_text("run")
    for file in files:
        file.chmod(0o755 if file.name == "plain" else 0o644)
    monkeypatch.setattr(Host, "kernel", "windows")
    assert evaluate(both, warn_dirty=False) == expected
    (tmp_path / "git/index").write_bytes(b"DIRC\0\0\0\2\0\0\0\1cut")
    assert evaluate(f'"${{{tree}}}"') not in expected


@on_unix
@pytest.mark.parametrize(
    ("kernel", "place"), [("windows", "local"), ("darwin", "Library/Caches"), ("linux", ".cache")]
)
def test_the_cache_folder(monkeypatch, tmp_path, kernel, place):
    monkeypatch.setattr(Host, "kernel", kernel)
    monkeypatch.setattr(os, "environ", {"HOME": str(tmp_path), "LOCALAPPDATA": f"{tmp_path}/local"})
    assert cache_folder("code") == f"{tmp_path}/{place}/nixpoly/code"


def test_a_file_lock_lasts_until_its_file_is_closed(tmp_path):
    with open(tmp_path / "lock", "ab") as second:
        with open(tmp_path / "lock", "ab") as first:
            assert [try_lock(first.fileno()), try_lock(second.fileno())] == [True, False]
        assert try_lock(second.fileno())


def test_limits_need_no_thread(monkeypatch):
    monkeypatch.setattr(watchdog, "IS_PYODIDE", True)
    monkeypatch.setattr(watchdog, "start_new_thread", None)
    slow = "let f = n: if n < 2 then n else f (n - 1) + f (n - 2); in f"
    assert failure(f"{slow} 100", time_limit=0.1).kind == "time-limit"
    assert evaluate(f"{slow} 15", time_limit=60) == "610"
    assert alarms == []


WITHOUT_UNIX = """
import os, sys
for name in "fcntl grp pty pwd readline resource syslog termios tty".split():
    sys.modules[name] = None
for name in "fork register_at_fork getuid geteuid uname link symlink fchmod".split():
    vars(os).pop(name, None)

import pkgutil, nixpoly
from nixpoly.cli.main import run

print(nixpoly.loads("builtins.seq builtins.currentSystem 1", time_limit=60), flush=True)
status = run(sys.argv[1:])
for module in pkgutil.walk_packages(nixpoly.__path__, "nixpoly."):
    if not module.name.endswith(("__main__", "windows_calls")) and ".generated." not in module.name:
        __import__(module.name)
sys.exit(status)
"""


def test_nothing_needs_a_module_that_only_unix_has(tmp_path):
    (tmp_path / "a.nix").write_text("""builtins.readFile "${./b}" + builtins.readFile ./b""")
    (tmp_path / "b").write_text("b")
    command = [sys.executable, "-c", WITHOUT_UNIX, "a.nix"]
    done = subprocess.run(command, cwd=tmp_path, env=child_environment(), capture_output=True)
    assert (done.returncode, done.stdout.split(), done.stderr) == (0, [b"1", b'"bb"'], b"")
