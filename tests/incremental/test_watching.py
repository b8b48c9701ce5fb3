"""`--watch` and Python's `watch` follow each save, whatever the last run was doing."""

import queue
import re
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest
from command import COMMAND, child_environment
from manual import blocks_in, page, save_files
from modules import write_system
from support import on_cpython

import nixpoly

ENDLESS = 'let f = n: if n < 2 then n else f (n - 1) + f (n - 2); in f (builtins.trace "begun" 99)'


@contextmanager
def watching(folder, *arguments, command=COMMAND, stdin=None):
    """Yield a function that returns all that is printed up to a line with some text."""
    lines = queue.Queue()
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "stdin": stdin}
    command = [*command, "--watch", *arguments]
    process = subprocess.Popen(command, cwd=folder, env=child_environment(), **streams)
    threading.Thread(target=lambda: [*map(lines.put, process.stdout)], daemon=True).start()

    def until(wanted="Evaluated in"):
        seen = [lines.get(timeout=120)]
        while wanted not in seen[-1]:
            seen.append(lines.get(timeout=120))
        return "".join(seen)

    try:
        yield until
    finally:
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130


def save(file, text):
    draft = file.with_suffix(".draft")
    draft.write_text(text)
    draft.replace(file)


def test_a_run_shows_its_time_and_the_warnings_that_still_hold(tmp_path):
    text = '{ n }: [ (builtins.trace "a" n) (builtins.warn "old" 2) (builtins.warn "gone" 3) ]'
    save(tmp_path / "default.nix", text)
    with watching(tmp_path, ".", "--arg", "n", "0 + 1") as until:
        assert "trace: a" in until()
        save(tmp_path / "default.nix", text.replace('(builtins.warn "gone" 3)', "4"))
        assert re.fullmatch(
            r"\[ 1 2 4 \]\nevaluation warning: old\nEvaluated in \d+\.\d\d s\.\n", until()
        )


def test_the_guide_shows_a_real_session(tmp_path):
    save_files(tmp_path, guide := page("how-to/quick-answers"))
    line, shown = blocks_in(guide, "text")[0].split("\n", 1)
    with watching(tmp_path, *line.removeprefix("$ nixpoly --watch").split()) as until:
        printed, file = until(), tmp_path / "config.nix"
        save(file, file.read_text().replace("80;", "443;"))
        printed += until()
    assert re.sub(r"[\d.]+ s", "", printed) == re.sub(r"[\d.]+ s", "", shown)


def test_a_save_cancels_an_endless_run(tmp_path):
    save(tmp_path / "default.nix", ENDLESS)
    with watching(tmp_path, ".") as until:
        until("begun")
        save(tmp_path / "default.nix", "7")
        assert until().startswith("7\n")


def test_a_run_that_fails_before_it_reads_anything_is_repeated(tmp_path):
    save(tmp_path / "default.nix", "1")
    with watching(tmp_path, ".", "-o", "build/out") as until:
        assert "cannot write" in until()
        (tmp_path / "build").mkdir()
        until()
        assert (tmp_path / "build/out").read_text() == "1\n"


@pytest.mark.skipif(sys.platform == "win32", reason="only for Unix: it removes a working folder")
def test_a_working_folder_may_be_replaced(tmp_path):
    for name, text in (("old", "1"), ("new", "2")):
        (tmp_path / name).mkdir()
        save(tmp_path / name / "a.nix", text)
    with watching(tmp_path / "old", "a.nix") as until:
        until()
        shutil.rmtree(tmp_path / "old")
        assert "error" in until()
        (tmp_path / "new").rename(tmp_path / "old")
        until("2\n")


def test_an_answer_that_an_alias_has_misled_is_never_printed(tmp_path):
    save(tmp_path / "flake.nix", "{ outputs = _: { a = 1; }; }")
    parts = "builtins.substring 0 20 p + builtins.substring 20 99 p"
    with watching(tmp_path, "--flake", f"path:{tmp_path}#a", "--flake-registry", "") as until:
        until()
        text = f"{{ outputs = _: {{ a = let p = toString ./.; in {parts} == p; }}; }}"
        (tmp_path / "flake.nix").write_text(text)
        assert "false" not in until("true")


def test_a_written_folder_is_replaced_unless_the_user_has_changed_it(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/page").write_text("1")
    with watching(tmp_path, "-E", '"${./site}"', "--write-output", "public") as until:
        until()
        (tmp_path / "page").write_text("2")
        (tmp_path / "page").replace(tmp_path / "site/page")
        until()
        assert (tmp_path / "public/page").read_text() == "2"
        (tmp_path / "public/mine").touch()
        (tmp_path / "site/other").touch()
        assert "already exists" in until()
        assert (tmp_path / "public/mine").exists()


def test_an_explanation_follows_an_edit(tmp_path):
    options = '{ options.port = opt int; options.other = builtins.trace "declared" (opt int); }'
    system = write_system(tmp_path, options=options, mine="{ port = 80; }")
    with watching(tmp_path, system.name, "--why", "port") as until:
        assert "mine.nix:1" in until()
        save(
            tmp_path / "mine.nix",
            (tmp_path / "mine.nix").read_text().replace("port = 80", "\nport = 81"),
        )
        again = until()
        assert "81" in again
        assert "mine.nix:2" in again


@on_cpython
@pytest.mark.skipif(sys.platform == "win32", reason="only for Unix: it replaces its process")
def test_a_process_with_much_garbage_replaces_itself_unnoticed(tmp_path):
    eager = (
        "import sys; from nixpoly.system.process import collector as c\n"
        "print('started', flush=True)\n"
        "c._SMALL_HEAP = c._SLOW_SEARCH = 0; c._MOST_GROWTH = 1.2\n"
        "from nixpoly.cli.main import main; sys.exit(main())"
    )
    cycles = (
        "builtins.length (builtins.filter (s: s ? t) (builtins.genList (_: rec { t = [ t ]; }) N))"
    )
    save(tmp_path / "input", 'builtins.trace "run" (import ./n.nix)')
    save(tmp_path / "n.nix", "1")
    how = {"command": [sys.executable, "-c", eager]}
    with (tmp_path / "input").open() as piped, watching(tmp_path, "-", stdin=piped, **how) as until:
        until()
        save(tmp_path / "n.nix", cycles.replace("N", "20000"))
        assert "20000" in until()
        assert until("started") == "started\n"
        save(tmp_path / "n.nix", "2")
        assert re.fullmatch(r"(trace: run\n)?2\nEvaluated in .*\n", until())


@pytest.mark.parametrize("incremental", [True, False])
def test_pythons_watch_skips_a_run_that_a_save_has_overtaken(tmp_path, incremental):
    file = tmp_path / "a.nix"
    save(file, ENDLESS)
    values = nixpoly.watch(file, on_trace=lambda _: save(file, "7"), incremental=incremental)
    assert next(values) == 7
