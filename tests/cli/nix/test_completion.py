"""What bash puts on the command line is the name that was offered, and never runs."""

import os
import shlex
import shutil
import subprocess

import pytest
from command import child_environment
from nix_command import nix
from nix_scripts import NIXPOLY_NIX
from sources import write

pytestmark = pytest.mark.skipif(os.name == "nt" or not shutil.which("bash"), reason="needs bash")

NAMES = ["a$(touch ran)", "b`touch ran`", "c;touch ran", "d' ;touch ran'", "e\\ *", "f!!", "g é"]


@pytest.fixture
def complete(tmp_path):
    """Returns the words that bash reads from each completed line. `kept` is not replaced."""
    write(tmp_path, {"bin/nix": f'#!/bin/sh\nexec {shlex.join(NIXPOLY_NIX)} "$@"'})
    (tmp_path / "bin/nix").chmod(0o755)
    script = (
        nix("completion", "bash").out
        + """COMP_LINE=$1 COMP_POINT=${#1} _nixpoly_nix
        for reply in "${COMPREPLY[@]}"; do eval "printf '%s\\n' $2$reply$3"; done"""
    )
    env = child_environment()
    env["PATH"] = f"{tmp_path / 'bin'}:{env['PATH']}"

    def run(line, kept="", closing=""):
        command = ["bash", "-c", script, "bash", line, kept, closing]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, encoding="utf-8")
        assert not (tmp_path / "ran").exists()
        return done.stdout.splitlines()

    return run


@pytest.mark.parametrize("quote", ["", "'", '"'])
def test_files(complete, tmp_path, quote):
    write(tmp_path / "d", dict.fromkeys([*NAMES, "h\nnew", "i\x1b[2J", "j\x9b"], ""))
    names = [f"d/{name}" for name in NAMES if quote != '"' or "!" not in name]
    assert complete(f"nix hash file {quote}d/", quote, quote) == names


def test_attributes_can_be_evaluated_as_completed(complete, tmp_path):
    members = "".join(f'"{name}" = {n};' for n, name in enumerate(NAMES[:4]))
    write(tmp_path / "f", {"flake.nix": f'{{ outputs = _: {{ {members} "h\\tx" = 9; }}; }}'})
    found = complete("nix eval path:f#", "path:")
    assert [nix("eval", each, cwd=tmp_path).out for each in found] == ["0\n", "1\n", "2\n", "3\n"]


def test_a_word_that_is_partly_escaped_and_a_folder(complete, tmp_path):
    write(tmp_path, {"a b/c d": ""})
    assert complete("nix hash file a\\ ") == ["a b/"]
    assert complete("nix hash file 'a b'/c") == ["a b/c d"]


def test_no_control_character_of_a_name_is_shown(tmp_path):
    name = r'${builtins.fromJSON "\"a\\u001b]0;t\\u0007\\u0008\\u009b\""}'
    write(tmp_path, {"flake.nix": f'{{ outputs = _: {{ "{name}" = 1; }}; }}'})
    shown = nix("flake", "show", f"path:{tmp_path}", env={"NO_COLOR": "1"}).out
    assert r"a\x08\x9b" in shown
    assert shown.replace("\n", "").isprintable()
