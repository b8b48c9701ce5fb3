"""`--test` and `--junit`."""

import re
import shutil
from xml.etree import ElementTree

import pytest
from command import nixpoly, refused
from support import corpus

ENDLESS = "let f = n: 1 + f n; in f 0"
SLOW = "let f = n: if n == 0 then 0 else f (n - 1) + f (n - 1); in f 99"


def run(text, *flags):
    return nixpoly("--test", "-E", text, *flags)


def verdicts(outcome):
    return {name: mark for mark, name in re.findall(r"^(✅|❌|☢️) (.*)$", outcome.out, re.MULTILINE)}


def test_nested_sets_and_other_members():
    text = """rec { a.b.testOne = { expr = 1; expected = 1.0; }; helper = x: x; again = a;
      cycle = { inherit cycle; }; package = derivation { name = throw "no"; }; }"""
    outcome = run(text)
    assert verdicts(outcome) == {"a.b.testOne": "✅", "again.b.testOne": "✅"}
    assert (outcome.status, outcome.out.endswith("\n🎉 2/2 successful\n")) == (0, True)


@pytest.mark.parametrize("bad", ['throw "no"', 'abort "no"', ENDLESS, "let x = x; in x", SLOW])
def test_a_test_fails_alone(bad):
    text = f"""{{ test1 = {{ expr = {bad}; expected = 1; }}; group = {bad};
      test2 = {{ expr = 1; expected = 1; }}; }}"""
    outcome = run(text, *(("--time-limit", "3") if bad == SLOW else ("--max-call-depth", "200")))
    assert (outcome.status, verdicts(outcome)) == (1, {"group": "☢️", "test1": "☢️", "test2": "✅"})


@pytest.mark.parametrize(
    ("expr", "kind"),
    [
        ('[ (throw "no") ]', "ThrownError"),
        ('abort "no"', "Abort"),
        ("assert false; 1", "AssertionError"),
        ("with { }; x", "UndefinedVarError"),
        ("builtins.length 1", "TypeError"),
        ("({ a }: a) { }", "TypeError"),
        ('builtins.getAttr "a" { }', "TypeError"),
        ("{ }.a", "EvalError"),
        ("builtins.seq { }.a 1", "EvalError"),
        ("builtins.length { }.a", "EvalError"),
        ('1 + "a"', "EvalError"),
        ("let x = x; in x", "EvalError"),
        ('import (builtins.toFile "a" "1 +")', "ParseError"),
        ("builtins.readFile /a", "RestrictedPathError"),
        ('builtins.fromJSON "{"', "Error"),
    ],
)
def test_error_types(expr, kind):
    other = "TypeError" if kind == "EvalError" else "EvalError"
    text = f"""let check = type: {{ expr = {expr}; expectedError = {{ inherit type; }}; }};
      in {{ testRight = check "{kind}"; testWrong = check "{other}"; }}"""
    assert verdicts(run(text, "--pure-eval")) == {"testRight": "✅", "testWrong": "❌"}


@pytest.mark.parametrize(
    ("test", "mark"),
    [
        (r'expr = throw "10 left"; expectedError.msg = "^\\d+ l";', "✅"),
        ('expr = throw "10 left"; expectedError.msg = "[[:digit:]]{2}";', "✅"),
        ('expr = throw "10 left"; expectedError.msg = "throw";', "❌"),
        ('expr = 1; expectedError.msg = "a";', "❌"),
        (f'expr = {ENDLESS}; expectedError.msg = "stack overflow";', "✅"),
        (f'expr = {SLOW}; expectedError.msg = ".";', "☢️"),
        ('expr = throw "a"; expectedError.msg = "(";', "☢️"),
        ('expr = throw "a"; expectedError = { };', "☢️"),
        ("expr = 1;", "☢️"),
        ("expected = 1;", "☢️"),
    ],
)
def test_expectations(test, mark):
    limit = ("--time-limit", "1") if SLOW in test else ("--max-call-depth", "200")
    assert verdicts(run(f"{{ test = {{ {test} }}; }}", *limit)) == {"test": mark}


def test_a_failure_leads_to_what_differs(tmp_path):
    (tmp_path / "t.nix").write_text(r"""{
  testIt = {
    expr = { same = 1; a.b = [ 1 2 ]; more = 1; text = "1\n2\n"; };
    expected = { same = 1; a.b = [ 1 "2" 3 ]; text = "1\n3\n"; };
  };
}""")
    assert nixpoly("--test", tmp_path / "t.nix").out.split("\n")[1:13] == [
        f"   at {tmp_path}/t.nix:2:3",
        '   a.b.1: expected "2", got 2',
        "   a.b.2: missing; expected 3",
        "   text: the texts differ",
        "     --- expected",
        "     +++ got",
        "     @@ -1,3 +1,3 @@",
        "      1",
        "     -3",
        "     +2",
        "",
        "   more: not expected; got 1",
    ]


def test_arguments_selection_and_flakes(tmp_path):
    text = "{ n ? 1 }: { tests.testA = { expr = n; expected = 2; }; other.testB = 1; }"
    assert verdicts(run(text, "-A", "tests", "--arg", "n", "2")) == {"tests.testA": "✅"}
    assert "at «string»:1:14" in run(text, "-A", "tests.testA").out
    assert verdicts(run("{ testA.expected = 1; }", "-A", "testA")) == {"testA": "☢️"}
    assert (
        "expected 0.3, got 0.30000000000000004"
        in run("{ test = { expr = 0.1 + 0.2; expected = 0.3; }; }").out
    )
    assert run(text, "-A", "missing").status == 1
    (tmp_path / "flake.nix").write_text(f"{{ outputs = _: {{ libTests = {text}; }}; }}")
    outcome = nixpoly("--test", "--flake", f"{tmp_path}#libTests", "-A", "other")
    assert verdicts(outcome) == {"other.testB": "☢️"}


@pytest.mark.parametrize(
    "text", ["{ }", "{ a = 1; }", "1", "1 +", "let f = _: { a = f 1; b = f 1; }; in f 1"]
)
def test_no_test_is_no_success(text):
    assert refused("--test", "-E", text)


def test_junit_keeps_names_and_messages_as_text(tmp_path):
    text = r"""{ "test<&\">]]>é" = { expr = 1; expected = 1; }; testB = { expr = 1; expected = 2; };
      testC.expr = with builtins; throw (fromJSON ''"<a>\u0001\u001b[1m"'' + substring 0 1 "é");
      testC.expected = 1; }"""
    assert run(text, "--junit", tmp_path / "out.xml").status == 1
    [suite] = ElementTree.parse(tmp_path / "out.xml").getroot()
    assert [suite.get(name) for name in ("tests", "failures", "errors")] == ["3", "1", "1"]
    first, second, third = suite
    assert (first.get("name"), len(first)) == (r'"test<&\">]]>é"', 0)
    assert second.find("failure").text == "expected 2, got 1"
    assert third.find("error").get("message") == "<a>\\x01\ufffd"
    assert "needs '--test'" in refused("-E", "1", "--junit", tmp_path / "out.xml")


ONCE = "\"Expected type 'int'"
# Each suite; a file, and a text in it to break; and how many tests pass, fail and are broken.
# Two of adios' fail in C++ Nix too. Twelve of pyproject.nix's need the real nixpkgs.
SUITES = {
    "korora": ("import ROOT/tests.nix { inherit lib; }", "tests.nix", ONCE, (99, 0, 0)),
    "adios": ("import ROOT/types/tests.nix { inherit lib; }", "types/tests.nix", ONCE, (99, 2, 0)),
    "pyproject.nix": (
        """import ROOT/lib/test.nix {
          inherit lib; pyproject = import ROOT/lib { inherit lib; }; pkgs = throw "nixpkgs"; }""",
        "lib/test_pep440.nix",
        "{",
        (260, 0, 12),
    ),
}


@pytest.mark.parametrize("name", SUITES)
def test_public_suites(name, tmp_path):
    suite, file, value, (passed, failed, broken) = SUITES[name]

    def tally(root):
        library = f"let lib = import {corpus('nixpkgs.lib')}/lib; in "
        text = library + suite.replace("ROOT", str(root))
        marks = list(verdicts(run(text)).values())
        return [marks.count(mark) for mark in ("✅", "❌", "☢️")]

    assert tally(corpus(name)) == [passed, failed, broken]
    path = shutil.copytree(corpus(name), tmp_path / name, symlinks=True) / file
    wrong = "{ wrong = 1;" if value == "{" else '"Wrong'
    path.write_text(path.read_text().replace(f"expected = {value}", f"expected = {wrong}", 1))
    assert tally(tmp_path / name) == [passed - 1, failed + 1, broken]


def test_a_list_named_tests_chooses_them_as_in_run_tests():
    tests = "testA = { expr = 1; expected = 2; }; other = { expr = 1; expected = 1; };"
    assert "other\n\n🎉 1/1" in run(f'{{ tests = [ "other" ]; {tests} }}').out
    assert "0/1 successful" in run(f"{{ tests = [ ]; {tests} }}").out


def test_junit_names_files_from_the_working_folder(tmp_path):
    (tmp_path / "t").mkdir()
    (tmp_path / "t/a.nix").write_text("{ testA = { expr = 1; expected = 1; }; }")
    nixpoly("--test", "t/a.nix", "--junit", "out.xml", cwd=tmp_path)
    assert ElementTree.parse(tmp_path / "out.xml").find(".//testcase").get("file") == "t/a.nix"
