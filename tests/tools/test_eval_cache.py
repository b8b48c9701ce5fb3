"""The evaluation cache gives only what a fresh evaluation would."""

import os
import random
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from command import COMMAND, child_environment, printed
from command import nixpoly as command
from nix_command import flake, nix

import nixpoly
from nixpoly.files import disk
from nixpoly.interpreter import Interpreter
from nixpoly.tools.flakes import package_walk


@pytest.fixture(autouse=True)
def folder(tmp_path, cache, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def evaluated(monkeypatch):
    """Returns a function that tells whether any Nix code has been loaded since its last call."""
    loads, load = [], Interpreter.load
    monkeypatch.setattr(Interpreter, "load", lambda *given: loads.append(1) or load(*given))

    def take():
        count = len(loads)
        loads.clear()
        return count > 0

    return take


def entries():
    found = Path(os.environ["NIXPOLY_CACHE_DIR"], "answers").rglob("*")
    return [path for path in found if path.is_file()]


def test_the_answer_and_its_traces_are_repeated(folder, evaluated):
    (folder / "a.nix").write_text('builtins.trace "t" (builtins.warn "w" { a = 1; })')
    first = command("--eval-cache", "a.nix")
    assert (first, evaluated()) == ((0, "{ a = 1; }\n", "trace: t\nevaluation warning: w\n"), True)
    assert (command("--eval-cache", "a.nix"), evaluated()) == (first, False)
    assert (command("a.nix"), evaluated()) == (first, True)
    assert [entry.stat().st_mode & 0o077 for entry in entries()] == [0]


def test_all_that_is_given_is_part_of_the_question(folder):
    (folder / "a.nix").write_text("{ n ? 0 }: { inherit n; m = 5; }")
    (folder / "n").write_text("x")

    def out(*more, **how):
        return command("--eval-cache", *more, **how).out.strip()

    assert [out("a.nix", "-A", name) for name in "nm"] == ["0", "5"]
    assert [out("a.nix", "-A", "n", "--arg", "n", n) for n in "12"] == ["1", "2"]
    assert [out("-", stdin=n) for n in "12"] == ["1", "2"]
    assert [out("-E", "builtins.currentSystem", "--raw", "--system", s) for s in "ab"] == ["a", "b"]
    assert [out("-E", "~/a", env={"HOME": home}) for home in ("/a", "/b")] == ["/a/a", "/b/a"]
    assert out("-E", "./.", cwd="/") != out("-E", "./.")
    for text in "xy":
        (folder / "n").write_text(text)
        assert out("a.nix", "-A", "n", "--arg-from-file", "n", "n", "--raw") == text


def test_an_output_file_is_written_again(folder, evaluated):
    for is_first in (True, False):
        assert command("--eval-cache", "-E", "1 + 1", "-o", "out").status == 0
        assert ((folder / "out").read_text(), evaluated()) == ("2\n", is_first)
        (folder / "out").unlink()


@pytest.mark.parametrize("expression", ['throw "no"', "builtins.currentTime"])
def test_errors_and_the_clock_are_not_kept(expression):
    command("--eval-cache", "-E", expression)
    assert not entries()


def test_an_entry_widens_no_permission(folder):
    (folder / "secret").write_text("s")
    expression = "builtins.readFile ./secret"
    assert nixpoly.loads(expression, eval_cache=True, trusted=True) == "s"
    with pytest.raises(nixpoly.AccessError):
        nixpoly.loads(expression, eval_cache=True)
    assert command("--eval-cache", "-E", expression).status == 0
    assert command("--eval-cache", "--pure-eval", "-E", expression).status == 1


def test_a_download_is_trusted_only_for_its_time(server, evaluated, monkeypatch):
    url = server.serve("/n", b"1")
    ask = ("--eval-cache", "-E", f'import (builtins.fetchurl "{url}")')
    assert (command(*ask).out, evaluated()) == ("1\n", True)
    server.serve("/n", b"2")
    assert (command(*ask).out, evaluated()) == ("1\n", False)
    assert command(*ask, "--tarball-ttl", "0").out == "2\n"
    assert command(*ask).out == "2\n"  # Another command has refreshed the download.
    server.serve("/n", b"3")
    later = time.time() + 4000
    monkeypatch.setattr(time, "time", lambda: later)
    assert command(*ask).out == "3\n"


@dataclass
class Service:
    port: int
    file: Path


def test_python_converts_the_kept_value_again(evaluated):
    text = 'builtins.trace "t" { port = 1; file = /a; unused = throw "no"; }'
    for is_first in (True, False):
        traces = []
        options = {"eval_cache": True, "ignore_unknown": True, "on_trace": traces.append}
        assert nixpoly.loads(text, Service, **options) == Service(1, Path("/a"))
        assert (traces, evaluated()) == (["trace: t"], is_first)
    with pytest.raises(nixpoly.ThrownError):
        nixpoly.loads(text, eval_cache=True, on_trace=traces.append)


def test_python_arguments_and_callbacks(evaluated):
    def load(text, **options):
        return nixpoly.loads(text, eval_cache=True, **options)

    assert [repr(load("{ n }: n", args={"n": n})) for n in (1, True, 1.0)] == ["1", "True", "1.0"]
    assert [load("builtins.n", builtins={"n": [n]}) for n in (1, 2)] == [[1], [2]]
    assert [load("builtins.f 0", builtins={"f": lambda _, n=n: n}) for n in (1, 2)] == [1, 2]
    assert [load("import /v", import_hook={"/v": n}.get) for n in "12"] == [1, 2]
    for _ in range(2):
        assert load("{ a = 1 + 1; }", into=nixpoly.NixSet)["a"] == 2
    evaluated()
    assert (load("{ n }: n", args={"n": 1}), evaluated()) == (1, False)


def test_a_flake_follows_gits_state(repository, evaluated):
    outputs = "it = [ (inputs.self.rev or null) (builtins.pathExists ./new) ];"
    repo = repository("flake", flake(outputs=outputs))

    def answer():
        ask = ("eval", "--json", f"{repo.path}#it")
        outcome = nix(*ask)
        evaluated()
        assert (nix(*ask), evaluated()) == (outcome, False)
        assert (nix(*ask, "--no-eval-cache"), evaluated()) == (outcome, True)
        return outcome.out

    answers = [answer()]
    repo.git("commit", "--allow-empty", "-m", "empty")
    answers.append(answer())
    (repo.path / "new").touch()
    assert answer() == answers[-1]
    repo.git("add", "new")
    answers.append(answer())
    assert len(set(answers)) == 3


def test_flake_show_uses_the_cache(folder, evaluated):
    (folder / "flake.nix").write_text(flake(outputs="overlays.a = _: _: { };")["flake.nix"])
    first = nix("flake", "show")
    assert ("overlay" in first.out, evaluated()) == (True, True)
    assert (nix("flake", "show"), evaluated()) == (first, False)


PACKAGES = """legacyPackages.a-b = let
  package = name: { type = "derivation"; inherit name; meta.description = import ./about.nix; };
in {
  z = package "z-1";
  broken = throw "no";
  inner = { recurseForDerivations = true; b = builtins.trace "b" (package "b-2"); };
  hidden.c = package "c-3";
  a = package "a-4";
};"""


@pytest.mark.parametrize("large", [1000, 3], ids=["alone", "workers"])
def test_a_search_keeps_all_packages(large, folder, evaluated, monkeypatch):
    monkeypatch.setattr(package_walk, "LARGE_SET", large)
    (folder / "flake.nix").write_text(flake(outputs=PACKAGES)["flake.nix"])
    (folder / "about.nix").write_text('"old"')

    def search(pattern):
        outcome = nix("search", "--system", "a-b", ".", pattern, env={"NO_COLOR": "1"})
        assert outcome.err == "trace: b\n"
        return [line.split()[1] for line in outcome.out.splitlines() if line[:1] == "*"]

    everything = [f"legacyPackages.a-b.{name}" for name in ("a", "inner.b", "z")]
    assert (search("old"), evaluated()) == (everything, True)
    assert (search("z$"), evaluated()) == (everything[2:], False)
    (folder / "about.nix").write_text('"new"')
    assert search("new") == everything


def test_a_search_sees_what_only_its_workers_have_read(folder, monkeypatch):
    monkeypatch.setattr(package_walk, "LARGE_SET", 2)
    (folder / "default.nix").write_text("{ a = import ./a.nix; b = 1; }")
    for name in ("one", "two"):
        (folder / "a.nix").write_text(f'{{ type = "derivation"; name = "{name}"; }}')
        assert name in nix("search", "--eval-cache", "--json", "-f", ".", "", "^").out
    (folder / "a.nix").write_text('throw "broken"')
    assert "error: broken" in nix("search", "--eval-cache", "-f", ".", "", "^").err


def test_a_damaged_or_unfinished_entry_is_not_trusted(evaluated):
    ask = ("--eval-cache", "-E", '"kept" + "!"')
    command(*ask)
    (entry,) = entries()
    whole = entry.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole.replace(b"kept!", b"lost!")):
        entry.write_bytes(damaged)
        evaluated()
        assert (command(*ask).out, evaluated()) == ('"kept!"\n', True)


def test_a_kill_while_an_entry_is_written_leaves_no_entry(folder, evaluated):
    script = (
        "import os, sys; from nixpoly.cli.main import run; "
        "os.replace = lambda *_: os.kill(os.getpid(), 9); run(sys.argv[1:])"
    )
    ask = ("--eval-cache", "--no-cache", "-E", "1 + 1")
    killed = subprocess.run([sys.executable, "-c", script, *ask], env=child_environment())
    assert (killed.returncode, len(entries())) == (-signal.SIGKILL, 1)  # That is the draft.
    assert (command(*ask).out, evaluated()) == ("2\n", True)


NAMES = ["a", "b", "d", "d/a", "d/b", "e", "e/a"]
QUESTIONS = [
    "builtins.pathExists PATH",
    'builtins.pathExists (toString PATH + "/")',
    "if builtins.pathExists PATH then builtins.readFileType PATH else null",
    'if builtins.pathExists (toString PATH + "/") then builtins.readDir PATH else null',
    'if builtins.pathExists PATH then "${PATH}" else null',
    "builtins.readFile PATH",
    "import PATH",
    'builtins.hashFile "md5" PATH',
    'builtins.path { path = ./w; filter = name: _: baseNameOf name != "a"; }',
    '(fetchTree { type = "path"; path = toString ./w; }).narHash',
    "(builtins.tryEval <a>).value",
    'builtins.getEnv "VARIED"',
]


def change_at_random(chance, monkeypatch):
    path = Path("w", chance.choice(NAMES))
    kind = chance.choice(
        ["write", "write", "write", "remove", "folder", "link", "mode", "variable"]
    )
    if kind == "variable":
        monkeypatch.setenv("VARIED", chance.choice("12"))
    elif kind == "mode" and path.is_file():
        path.chmod(path.stat().st_mode ^ 0o100)
    elif kind == "write" and path.is_file():  # The size and the time stay.
        before = path.stat()
        path.write_text(chance.choice("123"))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    elif path.parent.is_dir():
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        path.unlink(missing_ok=True)
        if kind == "write":
            path.write_text(chance.choice("123"))
        elif kind == "folder":
            path.mkdir()
        elif kind == "link":
            path.symlink_to(chance.choice(["a", "b", "../d", "../e/a", "nowhere"]))


@pytest.mark.parametrize("seed", range(int(os.environ.get("NIXPOLY_SEEDS", "4"))))
def test_random_changes_never_give_a_stale_answer(seed, evaluated, monkeypatch):
    chance = random.Random(seed)
    monkeypatch.setattr(disk, "_COARSEST_TICK_NS", 15_000_000)  # So stamps come into play.
    os.makedirs("w/d")
    programs = [
        " ".join(
            f"({chance.choice(QUESTIONS).replace('PATH', './w/' + chance.choice(NAMES))})"
            for _ in range(chance.randint(1, 2))
        )
        for _ in range(10)
    ]
    hits = 0
    for _ in range(30):
        change_at_random(chance, monkeypatch)
        for program in programs:
            ask = ("-I", "w/e", "-I", "w/d", "-E", f"[ {program} ]")
            fresh = command(*ask)
            evaluated()
            assert command("--eval-cache", *ask) == fresh, program
            hits += not evaluated()
    assert hits > 30


@pytest.mark.parametrize("mode", [(), ("--test",), ("--each",), ("--eval-cache",)])
def test_the_command_watches(mode, folder):
    (folder / "default.nix").write_text("{ testA = { expr = import ./n.nix; expected = 0; }; }")
    (folder / "n.nix").write_text("111")
    process = subprocess.Popen(
        [*COMMAND, "--watch", *mode, "."],
        env=child_environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    with process:
        try:
            for wanted, following in [("111", "(("), ("syntax error", "222"), ("222", "222")]:
                assert any(wanted in line for line in process.stdout)
                (folder / "n.nix").write_text(following)
        finally:
            process.send_signal(signal.SIGINT)
        process.stdout.read()
    assert process.returncode == 130


def test_a_string_with_a_context_is_kept(evaluated):
    question = ("--eval-cache", "--raw", "-E", 'builtins.toFile "a" "b"')
    first = printed(*question)
    assert evaluated()
    assert printed(*question) == first
    assert not evaluated()
