"""Outputs that are only written down, with model-written stand-ins for nixpkgs' scripts."""

import pytest
from sources import value
from support import failure

from nixpoly.outputs.known_scripts import BUILD, KNOWN, MOVE_TO_TARGET
from nixpoly.outputs.standard_builds import fingerprint

PRELUDE = r"""
let
  shell = "/bin/sh";
  environment = more: derivation ({
    name = "stdenv"; system = "s"; builder = shell; inherit shell;
    setup = builtins.toFile "setup.sh" "\ngenericBuild() {\n}";
    preHook = "# A comment.\nexport NIX_A=\"\${NIX_A-1}\"\n";
  } // more);
  run = more: derivation ({
    name = "it"; system = "s"; builder = shell; stdenv = environment { };
    args = [ "-e" (builtins.toFile "start.sh" "source $stdenv/setup\nstart") ];
  } // more);
  write = text: more: run ({
    inherit text; passAsFile = [ "text" ]; buildCommand = "target=$out$destination\nmove";
  } // more);
  farm = lines: run { buildCommand = "mkdir -p $out\ncd $out\n${lines}"; };
  bare = it: builtins.unsafeDiscardStringContext "${it}";
  references = it: builtins.attrNames (builtins.getContext (builtins.readFile it));
in
"""


@pytest.fixture(autouse=True)
def known_scripts(monkeypatch):
    monkeypatch.setitem(KNOWN, fingerprint("start"), (BUILD, "test"))
    monkeypatch.setitem(KNOWN, fingerprint("move"), (MOVE_TO_TARGET, "test"))


@pytest.mark.parametrize(
    "claim",
    [
        'import (write "1" { }) == 1',
        'import (write "1" { configureFlags = "--host=arm"; cmakeFlags = "-DA"; }) == 1',
        'import (write "1" { allowedReferences = [ ]; }) == 1',
        'import "${write "1" { destination = "//a/b"; }}/a/b" == 1',
        'let it = write (placeholder "out") { }; in builtins.readFile it == it.outPath',
        'let a = run { }; in references (write "${a} ${bare (farm "")}" { }) == [ (bare a) ]',
        'let a = run { }; b = write "${a}" { }; in'
        ' builtins.elem (bare a) (references (write "${b} ${bare a}" { }))',
        'import (builtins.readFile (write "${write "1" { }}" { })) == 1',
        """import "${farm "ln -s ${write "1" { }} 'a b'\\nln -s ${run { }} c\\n"}/a b" == 1""",
    ],
)
def test_what_is_written(claim):
    assert value(PRELUDE + claim, trusted=False) is True


@pytest.mark.parametrize(
    ("output", "reason"),
    [
        ('write "1" { checkPhase = "true"; }', "'checkPhase'"),
        ('write "1" { nativeBuildInputs = [ (run { }) ]; }', "'nativeBuildInputs'"),
        ('write "${run { }}" { allowedReferences = [ ]; }', "not allowed to refer"),
        ('write "${run { }}" { disallowedRequisites = [ (farm "") ]; }', "its check"),
        ('write "1" { postHook = "x"; }', "'postHook'"),
        ('write "1" { outputs = [ "out" "dev" ]; }', "might change"),
        ('write "1" { builder = "/bin/other"; }', "'stdenv'"),
        ('write "1" { args = [ "-c" "x" ]; }', "its builder"),
        ('write "1" { stdenv = environment { preHook = "mv() { :; }"; }; }', "'stdenv'"),
        ('write "1" { stdenv = environment { preHook = "NIX_A=$(x)"; }; }', "'stdenv'"),
        ('write "1" { stdenv = environment { defaultBuildInputs = run { }; }; }', "'stdenv'"),
        ('write "1" { passAsFile = [ ]; }', "no known one"),
        ('write "1" { destination = "/../a"; }', "no known one"),
        (r'write "1" { buildCommand = "target=$out\nmove\nmore"; }', "no known one"),
        (r'farm "ln -s $HOME a\n"', "no known one"),
        (r'farm "ln -s a b\nln -s a b\n"', "no known one"),
        (r'farm "ln -s a b/c\n"', "no known one"),
        (r'farm "ln -s a b\nrm b\n"', "no known one"),
    ],
)
def test_nothing_is_guessed(output, reason):
    assert reason in failure(f"{PRELUDE} builtins.pathExists ({output})").message


def test_a_link_to_what_cannot_be_had_is_an_error_and_not_a_missing_file():
    expression = r'builtins.pathExists "${farm "ln -s ${run { }} a\n"}/a/b"'
    assert "cannot build" in failure(PRELUDE + expression).message
