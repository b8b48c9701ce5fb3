"""`--repl` with piped input, and its completion. `test_terminal` types into a real terminal."""

import os

import pytest
from command import nixpoly

from nixpoly.cli.configuration import configure
from nixpoly.cli.inputs import Inputs
from nixpoly.cli.options import Options
from nixpoly.cli.repl import completion
from nixpoly.cli.repl.completion import complete
from nixpoly.cli.repl.scope import LiveScope
from nixpoly.cli.repl.session import Session

LIBRARY = """{ factor ? 2 }: {
  /**
    Multiply by the factor.

      scale 1
  */
  scale = n: n * factor;
  /** A constant. */
  answer = 42;
  plain = n: n;
}"""


@pytest.mark.parametrize(
    ("typed", "answers"),
    [
        ("1 + 1", "2\n"),
        ("x = 2\nx = x * 3\nx\n", "6\n"),
        ("x = 2;\nx == 2\n", "true\n"),
        ('a.b = 1; c = 2\ninherit (a) b\n"d" = 3 # three\nb + c + d\n', "6\n"),
        ('lazy = throw "no"\n\n# a comment\n1\n', "1\n"),
        ("let\n  a = 1;\n\nin\n  a +\n  1\n", "2\n"),
        ("s = {\n  a = 1;\n}\ns\n", "{ a = 1; }\n"),
        ("f = x:\n  with x;\n  a\nf { a = 1; }\n", "1\n"),
        (":p ''\n  a\n  b''\n", "a\nb\n"),
        ("__sub = a: b: 0\n5 - 1\n", "0\n"),
        ("{ a.b = 1; c = [ ]; }", "{\n  a = { ... };\n  c = [ ... ];\n}\n"),
        (":p { a.b = [ 1 2 ]; }", "{\n  a = {\n    b = [\n      1\n      2\n    ];\n  };\n}\n"),
        (":p let s = { a = s; }; in s", "{\n  a = «repeated»;\n}\n"),
        ('[ (throw "no") ]', "[ «error: no» ]\n"),
        ('{ type = "derivation"; drvPath = "/d"; }', "«derivation /d»\n"),
        (':t 1\n:t x: x\n:type "é"', "an integer\na function\na string\n"),
        ("1\n:q\n2\n", "1\n"),
        pytest.param(f"x = {'(' * 900}1{')' * 900}\nx", "1\n", id="deep"),
        ("\ufeffx = 1\r\nx\r\n", "1\n"),
        ('x = "é"\r\nx\r\n'.encode("utf-16"), '"é"\n'),
    ],
)
def test_answers(typed, answers):
    assert nixpoly("--repl", stdin=typed) == (0, answers, "")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('abort "no"', "evaluation aborted"),
        ("x = )", "syntax error"),
        ("x = y", "undefined variable 'y'"),
        ("a = 1; a = 2", "already defined"),
        (":l /no/such/file.nix", "does not exist"),
        (":a 1", "expected a set"),
        (":p", "':p' needs an argument"),
        (":lod", "unknown command ':lod'"),
        (":b x", "needs a builder"),
        (":doc 1", "does not have documentation"),
        (":p let f = n: [ (f (n + 1)) ]; in f 0", "stack overflow"),
    ],
)
def test_errors_keep_the_bindings(entry, message):
    status, out, err = nixpoly("--repl", "--max-call-depth", "200", stdin=f"x = 7\n{entry}\nx\n")
    assert (status, out) == (0, "7\n")
    assert message in err and "a bug in nixpoly" not in err


def test_input_that_ends_too_soon_is_an_error():
    assert "unexpected end of file" in nixpoly("--repl", stdin="[ 1\n").err


def test_loading_from_the_home_folder(tmp_path):
    (tmp_path / "f.nix").write_text("{ n = 1; }")
    home = {"USERPROFILE" if os.name == "nt" else "HOME": str(tmp_path)}
    assert nixpoly("--repl", stdin=":l ~/f.nix\nn", env=home).out == "1\n"


def test_loading(tmp_path):
    (tmp_path / "my lib.nix").write_text(LIBRARY)
    outcome = nixpoly("--repl", stdin=":l my lib.nix\nscale 4\n:ll", cwd=tmp_path)
    assert outcome == (0, "8\nanswer\nplain\nscale\n", "Added 3 variables.\nanswer, plain, scale\n")
    given = ["my lib.nix", "--arg", "factor", "10"]
    assert nixpoly("--repl", *given, stdin="scale 4", cwd=tmp_path).out == "40\n"
    (tmp_path / "flake.nix").write_text("{ outputs = _: { n = 1; }; }")
    assert nixpoly("--repl", stdin=":lf .\nn", cwd=tmp_path).out == "1\n"


@pytest.mark.parametrize(
    ("subject", "expected"),
    [
        ("map", "builtins.map function items\n\nApply"),
        ("builtins.currentSystem", "builtins.currentSystem\n\nThe machine's"),
        ("lib.scale", "lib.nix:7:11\n\nMultiply by the factor.\n\n  scale 1\n"),
        ("lib.answer", "lib.nix:9:3\n\nA constant.\n"),
        ("lib.plain", "Function `plain`\n  … defined at "),
    ],
)
def test_documentation(tmp_path, subject, expected):
    (tmp_path / "lib.nix").write_text(LIBRARY)
    typed = f"lib = import ./lib.nix {{ }}\n:doc {subject}"
    assert expected in nixpoly("--repl", stdin=typed, cwd=tmp_path).out


def test_help_and_traces():
    assert all(name in nixpoly("--repl", stdin=":?").out for name in (":l", ":r", ":doc", ":q"))
    assert "from call site" in nixpoly("--repl", stdin="f = x: x.a\n:te\nf 1").err


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = Options()
    options.command = "repl"
    return Session(LiveScope(Inputs(options), configure(options)))


def test_reloading_sees_changes_and_keeps_bindings(session, tmp_path, capsys):
    (tmp_path / "f.nix").write_text("{ n = import ./n.nix; }")
    (tmp_path / "n.nix").write_text("1")
    for entry in (":l f.nix", "m = n * 10", "m"):
        session.enter(entry)
    (tmp_path / "n.nix").write_text("2")
    for entry in ("m", ":r", "m"):
        session.enter(entry)
    (tmp_path / "f.nix").write_text("{")
    for entry in (":r", "m"):
        session.enter(entry)
    out, err = capsys.readouterr()
    assert out.split() == ["10", "10", "20", "20"]
    assert "syntax error" in err


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (":lo", (":lo", [":load", ":load-flake"])),
        ("1 + se", ("se", ["server"])),
        ("(builtins.toJ", ("toJ", ["toJSON"])),
        ("server.", ("", ['"a b"', "broken", "ports"])),
        ('server."a', ('"a', ['"a b"'])),
        ('server."a b".x', ("x", ["x1"])),
        ("server.broken.", ("", [])),
        ("absent.x", ("x", [])),
        (":l fo", ("fo", ["folder/"])),
        ("import ./folder/", ("", ["f.nix"])),
    ],
)
def test_completion(session, tmp_path, line, expected):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/f.nix").touch()
    session.enter('server = { ports = [ ]; "a b".x1 = 1; broken = abort "no"; }')
    assert complete(session, line) == expected


def test_completion_gives_up_on_an_endless_value(session, monkeypatch):
    monkeypatch.setattr(completion, "_SECONDS", 0.1)
    session.enter("slow = let f = n: if n == 0 then 1 else f (n - 1) + f (n - 1); in f 100")
    assert complete(session, "slow.") == ("", [])
    assert session.scope.interpreter.settings.time_limit is None


def test_documentation_of_a_file_and_of_a_functor(tmp_path):
    (tmp_path / "double.nix").write_text("/** Doubles. */\nn: n * 2")
    for subject in ("import ./double.nix", "{ __functor = _: import ./double.nix; }"):
        shown = nixpoly("--repl", stdin=f":doc {subject}", cwd=tmp_path).out
        assert shown == f"Function defined at {tmp_path / 'double.nix'}:2:1\n\nDoubles.\n"


def test_a_flake_is_loaded_whole(tmp_path):
    (tmp_path / "flake.nix").write_text("{ outputs = _: { n = 1; }; }")
    typed = ":lf .\ninputs == { } && outputs.n == n && sourceInfo.outPath == outPath"
    assert nixpoly("--repl", stdin=typed, cwd=tmp_path).out == "true\n"
