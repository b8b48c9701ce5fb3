"""The code cache never changes a result, whatever state it is in."""

import os
import subprocess
import sys

import pytest
from support import ROOT

from nixpoly.compiler.loading import cache

PROGRAM = '{ a = (x: x + 1) 1; b = map (x: x * 2) [ 3 ]; here = ./.; bad = (x: throw x) "no"; }'


@pytest.fixture
def run(tmp_path):
    """Runs the command in a new process, and says whether it had to parse."""
    (tmp_path / "a.nix").write_text(PROGRAM)
    script = (
        "import sys; from nixpoly.cli.main import run; status = run(sys.argv[1:]); "
        "print('nixpoly.syntax.parser' in sys.modules)"
    )
    environment = {
        **os.environ,
        "NIXPOLY_CACHE_DIR": str(tmp_path / "cache"),
        "PYTHONPATH": str(ROOT),
    }

    def run(*arguments):
        command = [sys.executable, "-c", script, *arguments]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        *output, parsed = done.stdout.splitlines()
        return "\n".join(output) + done.stderr, parsed == "True"

    return run


def entries(tmp_path):
    return [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_a_second_run_parses_only_for_new_code(run):
    assert run("a.nix", "-A", "a") == ("2", True)
    assert run("a.nix", "-A", "a") == ("2", False)
    assert run("a.nix", "-A", "b") == ("[ 6 ]", True)
    assert run("a.nix", "-A", "a", "-A", "b") == ("2\n[ 6 ]", False)


def test_cached_code_gives_the_same_errors(run):
    message, _ = run("a.nix", "-A", "bad", "--show-trace")
    assert "a.nix:1:69" in message
    assert run("a.nix", "-A", "bad", "--show-trace") == (message, False)


def test_the_key_is_the_content_and_not_the_place(run, tmp_path):
    run("a.nix", "-A", "here")
    (tmp_path / "other").mkdir()
    (tmp_path / "other/b.nix").write_text(PROGRAM)
    assert run("other/b.nix", "-A", "here") == (str(tmp_path / "other"), False)
    (tmp_path / "a.nix").write_text(PROGRAM.replace("x + 1", "x + 2"))
    assert run("a.nix", "-A", "a") == ("3", True)


def test_options_are_part_of_the_key(run):
    assert run("-E", "builtins.mod 7 4") == ("3", True)
    assert "attribute 'mod' missing" in run("--no-extensions", "-E", "builtins.mod 7 4")[0]


def test_results_are_never_cached(run, tmp_path):
    for text in ("one", "two"):
        (tmp_path / "data").write_text(text)
        assert run("-E", "builtins.readFile ./data")[0] == f'"{text}"'


def test_warnings_come_every_time(run):
    for _ in range(2):
        assert "URL literals" in run("--lint-url-literals", "warn", "-E", "a:b")[0]


@pytest.mark.parametrize(
    "damage", [lambda d: b"", lambda d: d[:-9], lambda d: d[:99] + b"?" + d[100:]]
)
def test_a_damaged_entry_is_rebuilt(run, tmp_path, damage):
    run("a.nix", "-A", "a")
    for entry in entries(tmp_path):
        entry.write_bytes(damage(entry.read_bytes()))
    assert run("a.nix", "-A", "a") == ("2", True)
    assert run("a.nix", "-A", "a") == ("2", False)


def test_an_unusable_cache_only_costs_time(run, tmp_path):
    (tmp_path / "cache").write_text("not a folder")
    assert run("a.nix", "-A", "a") == ("2", True)


def test_the_cache_is_private(run, tmp_path):
    run("a.nix", "-A", "a")
    assert not any(path.stat().st_mode & 0o077 for path in (tmp_path / "cache").rglob("*"))
    (tmp_path / "cache/code").chmod(0o777)
    assert run("a.nix", "-A", "a") == ("2", True)


def test_no_cache_neither_reads_nor_writes(run, tmp_path):
    assert run("--no-cache", "a.nix", "-A", "a") == ("2", True)
    assert entries(tmp_path) == []
    run("a.nix", "-A", "a")
    assert run("--no-cache", "a.nix", "-A", "a") == ("2", True)


def test_cached_code_imports_only_the_builtins_that_it_calls(tmp_path):
    script = (
        "import sys; from nixpoly.cli.main import run; run(['-E', 'baseNameOf \"a/b\"']); "
        "print(*[f'nixpoly.builtins.{topic}' in sys.modules for topic in ('strings', 'files')])"
    )
    environment = {**os.environ, "NIXPOLY_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(ROOT)}
    for expected in (b'"b"\nTrue True\n', b'"b"\nTrue False\n'):
        assert subprocess.check_output([sys.executable, "-c", script], env=environment) == expected


def test_the_cache_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 1 << 20)
    disk = cache.CodeCache(str(tmp_path / "cache"), "build")
    cache.store([(disk.entry(str(n), ""), {"main0": bytes(10_000)}) for n in range(400)])
    assert 0 < sum(entry.stat().st_size for entry in entries(tmp_path)) <= 1 << 20
