"""Recursion through a value, base cases that callers test, and the small sets that it walks.

Each case runs as ordinary code and as hot code. Expectations are C++ Nix's.
"""

from unittest import mock

import pytest
from outcomes import outcome
from support import evaluate, failure
from test_compiler import python_for

from nixpoly.compiler.emit.units import Translator

FIX = "let fix = f: let x = f x; in x; in "
WORDINGS = [
    "let fib = f: n: if n < 2 then n else f f (n - 1) + f f (n - 2); in fib fib 15",
    "let fib = n: me: if n >= 2 then me (n - 1) me + me (n - 2) me else n; in fib 15 fib",
    "(g: g g 15) (f: n: if n < 2 then n else f f (n - 1) + f f (n - 2))",
    FIX + "fix (self: n: if n < 2 then n else self (n - 1) + self (n - 2)) 15",
    FIX + "fix (go: n: a: b: if n == 0 then a else go (n - 1) b (a + b)) 15 0 1",
    FIX + "(fix (s: { f = n: if n < 2 then n else s.f (n - 1) + s.f (n - 2); })).f 15",
    FIX + "(fix (s: { m.f = n: if n < 2 then n else s.m.f (n - 1) + s.m.f (n - 2); })).m.f 15",
]


def hot_python_for(expr):
    unit = Translator.unit
    with mock.patch.object(Translator, "unit", lambda self, name, _=False: unit(self, name, True)):
        return python_for(expr)


def results(expr):
    return {outcome(expr, hot=hot)[0] for hot in (False, True)}


@pytest.mark.parametrize("expr", WORDINGS)
def test_recursion_through_a_value_becomes_direct(expr):
    code = hot_python_for(expr)
    assert " is self" in code or "is_self_applied(" in code
    assert "integers" in code or "continue" in code, "no integer version, and no loop"
    assert results(expr) == {"610"}


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        ("let f = g: n: if n < 2 then n else g g (n - 1) + 1; in f (_: _: 40) 9", "41"),
        ('let f = g: n: if n < 2 then n else g g (n - 1) + 1; in f (throw "no") 1', "1"),
        ("let f = self: n: if n < 2 then n else self (n - 1) + 1; in f (f (n: 10 * n)) 5", "32"),
        (
            "let f = s: { g = n: if n < 2 then n else s.g (n - 1) + 1; }; "
            "s = f (s // { g = n: 100; }); in s.g 5",
            "101",
        ),
        (
            "let make = k: s: { g = n: if n < 2 then k else s.g (n - 1); }; "
            "a = make 1 b; b = make 2 a; in [ (a.g 2) (a.g 3) ]",
            "[ 2 1 ]",
        ),
    ],
)
def test_a_value_that_only_seems_to_be_the_function_is_called(expr, expected):
    assert results(expr) == {expected}


def test_a_base_case_that_fails_is_reported_inside_the_function():
    error = failure(
        "let\n  f = l: if l.done then 0 else 1 + f l.next;\nin f { done = false; next = { }; }"
    )
    assert (error.message, error.line, error.column) == ("attribute 'done' missing", 2, 13)
    assert [frame.message for frame in error.trace].count("while calling 'f'") == 2


def test_a_base_case_evaluates_its_argument_once():
    expr = 'let f = n: if n == 0 then 0 else 1 + f (builtins.trace "n" (n - 1)); in f 3'
    assert outcome(expr) == ("3", ["trace: n"] * 3)


def test_a_function_on_integers_does_not_force_what_its_callee_ignores():
    expr = "let first = a: b: a; f = n: if n < 1 then 0 else first (f (n - 1)) (1 / 0) + 1; in f 5"
    assert results(expr) == {"5"}


@pytest.mark.parametrize(
    "condition",
    [
        "builtins.trace n (n == 0)",
        "builtins.all say [ n ]",
        'named + "" == "0"',
        "builtins.stringLength (toString [ named ]) > n",
    ],
)
def test_a_condition_with_an_effect_runs_once_a_call(condition):
    expr = f"""let
      say = n: builtins.trace n (n == 0);
      name = n: {{ __toString = _: builtins.trace n (toString n); }};
      f = n: named: if {condition} then 0 else 1 + f (n - 1) (name (n - 1));
    in f 3 (name 3)"""
    for hot in (False, True):
        assert outcome(expr, hot=hot) == ("3", [f"trace: {n}" for n in (3, 2, 1, 0)])


def test_a_recursion_may_end_in_a_helper():
    expr = "let add = a: b: a + b; sum = n: if n == 0 then 0 else add n (sum (n - 1)); in sum 10"
    assert results(expr) == {"55"}


def test_a_body_for_integers_may_end_in_a_function_of_its_own():
    step = "if true then " * 42 + "n + sum (n - 1)" + " else 0" * 42
    expr = f"let sum = n: if n == 0 then 0 else {step}; in sum 10"
    assert all(role in hot_python_for(expr) for role in ("integers", "part"))
    assert results(expr) == {"55"}


@pytest.mark.parametrize("step", ["f (n - 2) (sum + fib n)", "1 + f (n - 2) (fib n + sum)"])
def test_an_argument_is_not_computed_before_an_error_that_comes_first(step):
    fib = "fib = n: if n < 2 then n else fib (n - 1) + fib (n - 2)"
    expr = f"let {fib}; f = n: sum: if 100 / n > 50 then sum else {step}; in f 60 0"
    assert failure(expr, time_limit=600).message == "division by zero"


def test_a_function_that_only_calls_its_first_parameter_gets_no_second_body():
    foldr = """op: nul: list: let
      len = builtins.length list;
      fold = n: if n == len then nul else op (builtins.elemAt list n) (fold (n + 1));
    in fold 0"""
    assert "is_self_applied" not in hot_python_for(foldr)


LIST = (
    "let make = n: if n == 0 then { size = 0; } else { size = n; rest = make (n - 1); }; "
    "sum = s: if s ? rest then s.size + sum s.rest else s.size; s = make 2; in "
    "builtins.seq (sum s) "
)


@pytest.mark.parametrize(
    ("use", "expected"),
    [
        ("(sum s)", "3"),
        ("s", "{ rest = { rest = { size = 0; }; size = 1; }; size = 2; }"),
        ("(sum (s // { size = 10; }))", "11"),
        ('(sum (removeAttrs s [ "rest" ]))', "2"),
        ('s.${"si" + "ze"}', "2"),
        ("(({ size, ... }: size) s)", "2"),
        ("(with s; size)", "2"),
        ("(s.rest.rest.rest or 7)", "7"),
        ("(s == make 2)", "true"),
        ("(builtins.toJSON s.rest)", '"{\\"rest\\":{\\"size\\":0},\\"size\\":1}"'),
    ],
)
def test_a_set_that_a_recursion_walks_is_a_set_like_any_other(use, expected):
    assert results(LIST + use) == {expected}


def test_such_a_set_knows_its_positions_and_what_it_lacks(tmp_path):
    (tmp_path / "a.nix").write_text(LIST + "s")
    column = evaluate(f'(builtins.unsafeGetAttrPos "rest" (import {tmp_path}/a.nix)).column')
    assert int(column) == LIST.index("rest") + 1
    assert failure(LIST + "s.rest.rest.rest").message == "attribute 'rest' missing"
