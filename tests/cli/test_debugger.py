"""`--debugger`, with piped input."""

import re

import pytest
from command import nixpoly
from support import corpus, only_for_cpython, renamed

from nixpoly.cli.nix.main import run as run_nix

PROGRAM = """let
  unused = 7;
  f = { a, b ? 2, c ? 3 }: let y = a + b; in
    with { w = 5; y = 0; }; builtins.break (y + w);
in
  f { a = 1; }"""


def debug(text, entries, *flags):
    return nixpoly("--debugger", "-E", text, *flags, stdin="\n".join(entries))


def test_all_variables_of_a_breakpoint_are_in_scope():
    outcome = debug(PROGRAM, ["[ unused c y w ] == [ 7 3 3 5 ]", "z = y * 2", "z", "nope", ":c"])
    assert (outcome.status, outcome.out) == (0, "true\n6\n8\n")
    assert "info: breakpoint reached" in outcome.err
    assert "undefined variable 'nope'" in outcome.err


def test_the_backtrace_and_its_entries():
    out = debug(PROGRAM, [":bt", ":st 4", "builtins.tryEval a", ":st 9", ":c"]).out
    assert re.findall(r"^\d: (.*)", out, re.MULTILINE) == [
        "error: breakpoint reached",
        "while calling a function",
        "while evaluating a 'let' expression",
        "while calling 'f'",
        "while calling a function",
        "while evaluating a 'let' expression",
        "while calling a function",
    ]
    assert "Env level 0\nstatic: f unused \n\nEnv level 1\nabort " in out
    assert "success" not in out


def test_stepping():
    outcome = debug(
        "let f = x: x.a; in f (builtins.break { a = 1; }) + f { a = 2; }", [":s"] * 2 + ["x"]
    )
    assert re.findall(r"^0: (.*)", outcome.err, re.MULTILINE) == [
        "while calling a function",
        "while calling 'f'",
    ]
    assert (outcome.status, outcome.out) == (0, "{ a = 2; }\n")


@pytest.mark.parametrize(
    "failing", ['throw "no"', "n.a", "assert n == 0; 1", "n / 0", "let f = _: 1 + f n; in f n"]
)
@pytest.mark.parametrize("end", [[":c"], [":q"], []])
def test_an_error_stops_once_where_it_is_raised(failing, end):
    outcome = debug(
        f"map (n: {failing}) [ 4 ]", ["n", *end, "n"][: 1 + 2 * len(end)], "--max-call-depth", "99"
    )
    assert (outcome.status, outcome.out) == (1, "4\n")


@only_for_cpython("it takes GraalPy a minute")
def test_endless_recursion_stops_too():
    outcome = debug("let k = 4; f = n: k + f n; in f 0", ["k"])
    assert (outcome.status, outcome.out, "stack overflow" in outcome.err) == (1, "4\n", True)


def test_errors_under_try_eval():
    text = '(builtins.tryEval (let a = 1; in throw "no")).success'
    outcome = debug(text, ["a", ":c"])
    assert (outcome.out, "--ignore-try" in outcome.err) == ("1\nfalse\n", True)
    assert debug(text, ["a", ":c"], "--ignore-try") == (0, "false\n", "")


def test_leaving_at_a_breakpoint_ends_the_evaluation():
    assert debug("builtins.break 1", [":q"])[:2] == (1, "")


def test_traces_stop_only_when_asked():
    text = 'let a = 1; in builtins.trace "t" 2'
    assert debug(text, ["a", ":c"]).out == "2\n"
    assert debug(text, ["a", ":c"], "--debugger-on-trace").out == "1\n2\n"


def test_with_tests_and_in_the_repl():
    outcome = debug(
        '{ test = let a = 3; in { expr = throw "no"; expected = 1; }; }', ["a", ":c"], "--test"
    )
    assert (outcome.status, outcome.out.startswith("3\n☢️ test")) == (1, True)
    assert (
        nixpoly("--repl", "--debugger", stdin="(a: builtins.break 2) 1\na\n:c\n3").out
        == "1\n2\n3\n"
    )


def test_nixs_own_cases():
    """Nix's expected output also has its greeting, and its echo of the input."""
    folder = corpus("nix") / "tests/functional/repl"
    cases = sorted(folder.glob("debugger-*.in"))
    compared = 0
    for case in cases:
        flags = (
            case.with_suffix(".flags").read_text().split()
            if case.with_suffix(".flags").exists()
            else []
        )
        arguments = ("eval", "--file", f"{case}.debugexpr.nix", "--debugger", *flags)
        outcome = nixpoly(*arguments, stdin=case.read_text(), run=run_nix)
        expected = case.with_suffix(".expected").read_text(encoding="utf-8")
        lines = iter(expected.split("\n"))
        printed = renamed(outcome.out, corpus("nix"), "/path/to")
        assert [line for line in printed.split("\n") if line and line not in lines] == []
        assert outcome.status == ("-fail-" in case.name)
        compared += printed.count("\n")
    assert compared > len(cases)


def test_leaving_ends_all_tests_and_an_expected_error_is_no_stop():
    text = """{ testA = { expr = throw "a"; expectedError.msg = "a"; };
      testB = { expr = builtins.break 1; expected = 1; }; testC = { expr = 1; expected = 1; }; }"""
    assert debug(text, [":q"], "--test")[:2] == (1, "✅ testA\n")
