"""What the scripts cannot ask of Nix 2.26: standard error, and what is newer or nixpoly's own."""

import errno
import json
import shlex
import shutil
import subprocess
import sys

import pytest
from command import ROOT, child_environment
from nix_command import flake, nix
from nix_scripts import NIXPOLY_NIX
from sources import write
from support import on_cpython

from nixpoly.cli.nix.commands import COMMANDS
from nixpoly.files.trees import TextFile

DRV = 'derivation { name = "p"; system = "s"; builder = "b"; }'
PATH = "3d42sygvz0zfniivqqnvahiwbxshbbwb-p.drv"
SYSTEM = ("--system", "a-b")


@pytest.mark.parametrize("command", ["build", "run", "develop", "shell", "fmt", "store", "copy"])
def test_nothing_is_built(command):
    outcome = nix(command, "--some-flag", "missing#attribute")
    assert (outcome.status, outcome.out, "never builds" in outcome.err) == (1, "", True)


def test_checks_that_are_left_to_build_are_no_pass(tmp_path):
    write(tmp_path, flake(outputs=f"checks.a-b.one = {DRV}; checks.c-d.two = {DRV};"))
    outcome = nix("flake", "check", *SYSTEM, tmp_path)
    assert (outcome.status, f"checks.a-b.one (/nix/store/{PATH})" in outcome.err) == (1, True)
    assert nix("flake", "check", "--no-build", *SYSTEM, tmp_path).status == 0
    outcome = nix("flake", "check", "--system", "e-f", tmp_path)
    assert (outcome.status, "systems: a-b, c-d" in outcome.err) == (0, True)


def test_keep_going_reports_every_error(tmp_path):
    broken = 'one = throw "first"; two = let f = n: 1 + f n; in f 0; three = abort "third";'
    write(tmp_path, flake(outputs=f"packages.a-b = {{ {broken} }};"))
    said = ["error: first", "stack overflow", "'third'", "some errors were encountered"]
    for flags, count in (((), 1), (("--keep-going",), 4)):
        outcome = nix("flake", "check", "--max-call-depth", "99", *SYSTEM, *flags, tmp_path)
        assert (outcome.status, sum(each in outcome.err for each in said)) == (1, count)


def test_keep_going_names_a_file_by_its_place_on_disk(tmp_path):
    write(tmp_path, flake(outputs='packages.a-b.one = throw "in ${toString ./flake.nix}";'))
    outcome = nix("flake", "check", "--keep-going", *SYSTEM, tmp_path)
    assert f"error: in {tmp_path}/flake.nix" in outcome.err


def test_show_goes_on_past_what_it_cannot_show(tmp_path):
    write(tmp_path, flake(outputs=f"packages.a-b = {{ a = import ({DRV}); b = 1; c = {DRV}; }};"))
    outcome = nix("flake", "show", "--json", *SYSTEM, tmp_path)
    shown = {"a": {}, "b": {}, "c": {"description": "", "name": "p", "type": "derivation"}}
    assert json.loads(outcome.out) == {"packages": {"a-b": shown}}
    assert "a omitted due to use of import from derivation" in outcome.err
    assert "\x1b" not in nix("flake", "show", tmp_path, env={"NO_COLOR": "1"}).out


def test_search_does_not_take_a_failed_fetch_for_no_packages(tmp_path, server):
    source = f'fetchTarball {{ url = "{server.url}/a"; sha256 = "{"0" * 52}"; }}'
    write(tmp_path, flake(outputs=f"legacyPackages.a-b = import ({source});"))
    outcome = nix("search", "--json", *SYSTEM, tmp_path, "^")
    assert (outcome.status, "HTTP error 404" in outcome.err) == (1, True)


def test_search_calls_a_function_and_refuses_a_bad_pattern():
    expression = ("--expr", f"{{ n ? 1 }}: {{ a = {DRV}; }}", ".")
    assert list(json.loads(nix("search", "--json", *expression, "^").out)) == ["a"]
    assert nix("search", *expression, "(").status == 1


@on_cpython
def test_search_shows_progress_on_a_terminal():
    pexpect = pytest.importorskip("pexpect")
    slow = "builtins.deepSeq (builtins.genList toString 50000) { }"
    packages = "builtins.genList (n: { name = toString n; value = SLOW; }) 100000"
    expression = f"builtins.listToAttrs ({packages.replace('SLOW', slow)})"
    arguments = [*NIXPOLY_NIX[1:], "search", "--expr", expression, ".", "^"]
    child = pexpect.spawn(sys.executable, arguments, env=child_environment(TERM="xterm"))
    assert child.expect(r"\[0 found\] evaluating '\d+'", timeout=60) == 0
    child.close()


def test_derivation_show(tmp_path):
    user = 'derivation { name = "q"; system = "s"; builder = "${p}"; }'
    write(tmp_path, flake(outputs=f"packages.a-b = rec {{ p = {DRV}; default = {user}; }}; n = 1;"))

    def shown(*arguments, **how):
        printed = json.loads(
            nix("derivation", "show", *SYSTEM, *arguments, cwd=tmp_path, **how).out
        )
        assert printed["version"] == 4
        return sorted(each["name"] for each in printed["derivations"].values())

    assert shown() == ["q"]
    assert (
        shown("-r") == shown(".", ".#p^*") == shown("--stdin", stdin=". .#p.outPath") == ["p", "q"]
    )
    assert shown("--expr", f"{{ n ? 1 }}: [ ({DRV}) ]") == ["p"]
    assert nix("derivation", "show", f"{tmp_path}#n").status == 1
    assert shown(f"/nix/store/{PATH}") == ["p"]
    assert "is not valid" in nix("derivation", "show", f"/nix/store/{'0' * 32}-p.drv").err


def test_pretty_json():
    outcome = nix("eval", "--json", "--pretty", "--expr", r'{ a = [ 1.0e30 "[,\":" ]; b = { }; }')
    assert outcome.out == '{\n  "a": [\n    1e+30,\n    "[,\\":"\n  ],\n  "b": {}\n}\n'


@pytest.mark.parametrize("value", ['{ a = "1"; b = throw "no"; }', '{ "../x" = "1"; }', "[ ]"])
def test_write_to_leaves_nothing_after_an_error(tmp_path, value):
    assert nix("eval", "--expr", value, "--write-to", tmp_path / "out").status == 1
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("value", ['"text"', '{ a.b = "text"; }'])
def test_write_to_leaves_nothing_on_a_full_disk(tmp_path, monkeypatch, value):
    def chunks(file):
        yield b"te"
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(TextFile, "chunks", chunks)
    assert "No space" in nix("eval", "--expr", value, "--write-to", tmp_path / "out").err
    assert list(tmp_path.iterdir()) == []


def test_a_file_is_never_pure():
    assert "not compatible" in nix("eval", "--pure-eval", "--file", "a.nix").err


def test_repl(tmp_path):
    write(tmp_path, {**flake(outputs="n = 1; set.m = 2;"), "a.nix": "{ k ? 3 }: { inherit k; }"})
    assert nix("repl", ".", ".#set", stdin="n + m\n:r\nm", cwd=tmp_path).out == "3\n2\n"
    assert nix("repl", "-f", "a.nix", "--arg", "k", "4", stdin="k", cwd=tmp_path).out == "4\n"
    assert nix("repl", "--expr", "{ a.b = 5; }", "a", stdin="b").out == "5\n"
    assert nix("repl", "-f", "missing.nix", cwd=tmp_path).status == 1
    assert nix("repl", stdin="builtins ? currentSystem").out == "true\n"


def test_a_template_overwrites_nothing_and_follows_no_link(tmp_path):
    template = {"t/file": "new", "t/link": "new", "t/folder/file": "new", "t/other": "new"}
    source = write(
        tmp_path / "source", {**flake(outputs="defaultTemplate.path = ./t;"), **template}
    )
    target = write(tmp_path / "target", {"file": "old", "link": "-> ../outside", "folder": "old"})
    outcome = nix("flake", "new", target, "-t", source)
    assert (outcome.status, "3 conflicts" in outcome.err) == (1, True)
    kept = [(target / name).read_text() for name in ("file", "folder", "other")]
    assert (kept, (tmp_path / "outside").exists()) == (["old", "old", "new"], False)


def test_a_setting_that_nix_was_told_to_trust(tmp_path):
    write(tmp_path, flake("nixConfig.abort-on-warn = true;", 'n = builtins.warn "w" 1;'))
    how = {"env": {"NIX_DATA_HOME": str(tmp_path)}, "cwd": tmp_path}
    assert "ignoring untrusted flake configuration" in nix("eval", ".#n", **how).err
    write(tmp_path, {"trusted-settings.json": '{"abort-on-warn": {"true": true}}'})
    assert nix("eval", ".#n", **how).status == 1


def test_help_and_version():
    assert "flake update" in nix("help").out
    assert "--write-to" in nix("eval", "--help").out
    assert nix("--version").out.startswith("nix (Nix) 2.36.0+nixpoly")


def test_every_command_and_flag_is_documented():
    page = (ROOT / "docs/nix-command.md").read_text(encoding="utf-8")
    listed = {name: each for name, each in COMMANDS.items() if each.summary}
    flags = {row[0].split()[-1] for each in listed.values() for row in each.rows}
    assert [name for name in (*listed, *sorted(flags)) if f"`{name}" not in page] == []


@on_cpython
@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_completion_in_a_shell(shell, tmp_path):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not on PATH")
    write(tmp_path, {"nix": f'#!/bin/sh\nexec {shlex.join(NIXPOLY_NIX)} "$@"'})
    write(tmp_path / "a", flake(outputs="hello = 1;"))
    line = "nix eval path:a#he"
    before, after = {
        "bash": ("", f'COMP_LINE="{line}" COMP_POINT=99 _nixpoly_nix; echo "path:$COMPREPLY"'),
        "zsh": (
            "compdef() { }; compadd() { echo $@[-1] }\n",
            f"words=({line}); CURRENT=3; _nixpoly_nix",
        ),
        "fish": ("", f"complete -C '{line}'"),
    }[shell]
    env = child_environment()
    env["PATH"] = f"{tmp_path}:{env['PATH']}"
    command = [shell, "-c", before + nix("completion", shell).out + after]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.stdout.split() == ["path:a#hello"], done.stderr
