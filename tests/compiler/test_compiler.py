"""What the compiler must get right whatever shape the code has. Expectations are C++ Nix's."""

import ast

import pytest
from support import evaluate, failure

from nixpoly.interpreter import Interpreter
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.target import TARGET

MANY = 20_000 if TARGET.counts_depth else 100_000
NAMES = " ".join(f"a{i}" for i in range(5000))


def python_for(expr):
    nix = Interpreter(Settings())
    return nix.run(lambda: nix.emit_python(Source(expr)))


def traced(expr):
    traces = []
    evaluate(expr, log=traces.append)
    return [line.removeprefix("trace: ") for line in traces]


@pytest.mark.parametrize("optimise", [True, False])
@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (
            "let f = n: acc: if n == 0 then acc else f (n - 1) (n + acc); in f MANY 0",
            str(sum(range(MANY + 1))),
        ),
        ("let e = n: if n == 0 then 1 else o (n - 1); o = n: e (n - 1); in e MANY", "1"),
        ("let f = g: n: if n == 0 then 2 else g g (n - 1); in f f MANY", "2"),
        ("let s = { f = n: if n == 0 then 3 else s.f (n - 1); }; in s.f MANY", "3"),
        ("let f = { n }: if n == 0 then 4 else f { n = n - 1; }; in f { n = MANY; }", "4"),
        ("{ __functor = f: n: if n == 0 then 5 else f (n - 1); } MANY", "5"),
        ("let f = a: b: c: d: n: if n == 0 then a else f b c d a (n - 1); in f 6 0 0 0 MANY", "6"),
        ("let f = n: with { }; assert n > 0; if n == 1 then 7 else f (n - 1); in f MANY", "7"),
        ("let f = n: if n == 0 then 8 else { }.a or (f (n - 1)); in f MANY", "8"),
        ("let f = a: n: if n == 0 then a else let g = f a; in g (n - 1); in f 9 MANY", "9"),
    ],
)
def test_tail_calls_do_not_grow_the_stack(expr, expected, optimise):
    expr = expr.replace("MANY", str(MANY))
    assert evaluate(expr, optimise=optimise, max_call_depth=50) == expected


@pytest.mark.parametrize("optimise", [True, False])
@pytest.mark.parametrize(
    ("scope", "seq"),
    [
        ("", "builtins.seq"),
        ("with builtins;", "seq"),
        ("let inherit (builtins) seq; in", "seq"),
        ("let b = builtins; then' = b.seq; in", "then'"),
    ],
)
def test_seq_ends_in_a_tail_call(scope, seq, optimise):
    expr = f"{scope} let f = n: a: if n == 0 then a else {seq} a (f (n - 1) (a + 1)); in f 20000 0"
    assert evaluate(expr, optimise=optimise, max_call_depth=50) == "20000"


@pytest.mark.parametrize(
    "expr",
    [
        "let f = n: f n; in f 0",
        "(x: x x) (x: x x)",
        "let f = n: g n; g = n: f n; in f 0",
        "let f = n: if n == 5000 then n else f (n + 1); in f 0",
    ],
)
def test_tail_calls_have_a_limit(expr):
    error = failure(expr, max_tail_calls=4000)
    assert (error.kind, error.message) == (
        "stack-overflow",
        "stack overflow; max-call-depth exceeded",
    )


@pytest.mark.parametrize(
    "step",
    [
        "1 + f (n - 1)",
        "1 + builtins.head (map f [ (n - 1) ])",
        "1 + { a = f (n - 1); }.a",
        "builtins.foldl' (a: x: a + f x) 1 [ (n - 1) ]",
        "1 + (builtins.tryEval (f (n - 1))).value",
        "1 + builtins.fromJSON (builtins.toJSON (f (n - 1)))",
        "1 + (builtins.mapAttrs (_: f) { a = n - 1; }).a",
        "builtins.head (builtins.sort (a: b: f (n - 1) < 0) [ n n ])",
        "let v = f (n - 1); in builtins.deepSeq [ v ] (v + 1)",
        'builtins.seq "${{ __toString = _: toString (f (n - 1)); }}" n',
        'builtins.addErrorContext "here" (1 + f (n - 1))',
        "if [ (f (n - 1)) ] == [ (n - 1) ] then n else 0",
    ],
)
def test_recursion_reaches_nix_depth(step):
    assert evaluate(f"let f = n: if n == 0 then 0 else {step}; in f 10000") == "10000"


def test_endless_recursion_is_a_nix_error():
    error = failure("let f = n: 1 + f n; in f 0")
    assert (error.kind, error.line, error.column) == ("stack-overflow", 1, 16)


@pytest.mark.parametrize(
    "expr",
    [
        "let f = n: if n == 0 then 0 else 1 + f (n - 1); in f (-1)",
        "let f = n: if n < 0 then 0 else 1 + f (n - 1); in f 100000000",
        "let f = n: let next = f n; in { inherit (next) a; }; in (f 0).a",
    ],
)
def test_all_kinds_of_endless_recursion_stop(expr):
    assert failure(expr).kind == "stack-overflow"


def test_a_chosen_call_depth_is_exact():
    expr = "let f = n: if n == 0 then 0 else 1 + f (n - 1); in f "
    assert evaluate(expr + "100", max_call_depth=100) == "100"
    assert failure(expr + "101", max_call_depth=100).kind == "stack-overflow"


def nest(before, inner, after, times):
    return before * times + inner + after * times


SHAPES = {
    "sum": (" + ".join(["1"] * 5000), "5000"),
    "sum of variables": ("(x: " + " + ".join(["x"] * 5000) + ") 2", "10000"),
    "difference": ("(x: " + " - ".join(["x"] * 5000) + ") 1", "-4998"),
    "else if": (
        "(x: " + "".join(f"if x == {i} then {i} else " for i in range(900)) + "0) 899",
        "899",
    ),
    "else if, inside": (
        "(x: 1 + (" + "".join(f"if x == {i} then {i} else " for i in range(900)) + "0)) 899",
        "900",
    ),
    "then if": ("(x: " + nest("if x then ", "1", " else 0", 900) + ") true", "1"),
    "condition": (nest("if ", "true", " then true else false", 900), "true"),
    "let": ("let a = 0; in " + nest("let b = a + 1; in let a = b; in ", "a", "", 250), "250"),
    "let value": (nest("let a = ", "1", "; in a", 500), "1"),
    "let chain": (
        "let a0 = 0;" + "".join(f"a{i + 1} = a{i} + 1;" for i in range(3000)) + "in a3000",
        "3000",
    ),
    "with": (nest("with { a = 1; }; ", "a", "", 500), "1"),
    "sets": (nest("{ a = ", "1", "; }", 300) + ".a" * 300, "1"),
    "lists": ("builtins.length " + nest("[ ", "", " ]", 900), "1"),
    "wide set": ("{" + "".join(f"a{i} = {i};" for i in range(30000)) + "}.a29999", "29999"),
    "wide rec": ("rec {" + "".join(f"a{i} = [ a0 ];" for i in range(5000)) + "} ? a1", "true"),
    "wide inherit": (
        f"let inherit (builtins.mapAttrs (n: _: n) all) {NAMES}; all = {{ inherit {NAMES}; }};"
        "in builtins.length (builtins.attrNames all)",
        "5000",
    ),
    "and": ("(x: " + " && ".join(["x"] * 3000) + ") true", "true"),
    "implies": ("(x: " + " -> ".join(["x"] * 900) + ") true", "true"),
    "not": ("! " * 900 + "true", "true"),
    "minus": ("(x: " + "- " * 900 + "x) 1", "1"),
    "or": ("{ }.a or " * 900 + "1", "1"),
    "or, inside": ("1 + " + "{ }.a or " * 900 + "1", "2"),
    "update": ("(" + " // ".join(f"{{ a{i} = {i}; }}" for i in range(2000)) + ").a7", "7"),
    "concat": ("builtins.length (" + " ++ ".join(["[ 1 ]"] * 2000) + ")", "2000"),
    "interpolation": (nest('"${', '"a"', '}"', 500), '"a"'),
    "calls": ("let f = x: x; in " + nest("f (", "1", ")", 900), "1"),
    "arguments": ("let f = _: f; in builtins.isFunction (f" + " 1" * 2000 + ")", "true"),
    "parameters": ("(" + "".join(f"a{i}: " for i in range(500)) + "a0)" + " 1" * 500, "1"),
    "formals": (
        "({" + "".join(f"a{i} ? a{i + 1}," for i in range(900)) + "a900 ? 1}: a0) { }",
        "1",
    ),
    "loops": (nest("builtins.all (x: ", "x", ") [ true ]", 100), "true"),
    "asserts": ("assert true; " * 900 + "1", "1"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_generated_code_of_any_shape(shape):
    expr, expected = SHAPES[shape]
    assert evaluate(expr) == expected


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        ("let f = a: b: b - a; in f (t 1 1) (t 2 2)", ["2", "1"]),
        ("let f = a: b: t 0 (a + b); in f (t 1 1) (t 2 2)", ["0", "1", "2"]),
        ("let a = t 1 1; b = t 2 2; in b + a + b", ["2", "1"]),
        ("let a = t 1 1; in (if t 0 true then a else 0) + a", ["0", "1"]),
        ("let a = t 1 1; in builtins.filter (x: x > a) [ 1 2 3 ]", ["1"]),
        ("let a = t 1 1; in builtins.filter (x: x > a) [ ]", []),
        ("let a = t 1 true; in [ (false || a) a ]", ["1"]),
        ("{ inherit (t 1 { a = 1; b = 2; }) a b; }", ["1"]),
        ("with t 1 { a = 1; }; [ a a ]", ["1"]),
        ('let a = t 1 (throw "x"); in map builtins.tryEval [ a a ]', ["1"]),
    ],
)
def test_everything_is_evaluated_once_and_in_order(expr, expected):
    assert traced(f"let t = builtins.trace; in {expr}") == expected


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        ("let s = { f = x: x; }; in [ s.f ] == [ s.f ]", "false"),
        ("let s = { f = x: x; }; in { inherit (s) f; } == s", "false"),
        ("let s = { f = x: x; }; in s // { } == s", "true"),
        ("let make = _: [ (x: x) ]; in make 1 == make 2", "false"),
        ("(f: builtins.seq f ([ f ] == [ f ])) (builtins.head [ (x: x) ])", "true"),
    ],
)
def test_functions_are_equal_only_as_one_and_the_same_member(expr, expected):
    assert evaluate(expr) == expected


def test_positions_survive_long_chains_of_updates(tmp_path):
    (tmp_path / "a.nix").write_text(
        "builtins.foldl' (s: n: { left = n; } // s // { ${toString n} = n; last = n; })\n"
        "  { first = 0; }\n"
        "  (builtins.genList (n: n) 200)\n"
    )
    names = '[ "first" "left" "7" "last" ]'
    where = f"with builtins.unsafeGetAttrPos name (import {tmp_path}/a.nix); [ line column ]"
    assert evaluate(f"map (name: {where}) {names}") == "[ [ 2 5 ] [ 1 26 ] [ 1 48 ] [ 1 67 ] ]"


@pytest.mark.parametrize("text", ["'); import os #", "\\\\'\\n\\\"", "{x}", "\\r#", "é'''"])
def test_nix_text_never_becomes_python(text):
    name = f'"{text}"'
    expr = (
        f'let {name} = {name}; in ({{ inherit {name}; }}).{name} + "${{{name}}}" == {name} + {name}'
    )
    assert evaluate(expr) == "true"
    tree = ast.parse(python_for(expr.encode().decode("latin-1")))
    assert all(isinstance(statement, ast.FunctionDef) for statement in tree.body)
    assert not any(isinstance(node, ast.Import) for node in ast.walk(tree))


def test_strict_arithmetic_makes_no_thunks():
    code = python_for("let fib = n: if n < 2 then n else fib (n - 1) + fib (n - 2); in fib 20")
    assert "thunk" not in code


def test_a_lambda_in_filter_becomes_a_loop():
    code = python_for("list: builtins.filter (x: x > 1) list")
    assert code.count("def function") == 1
    assert "for x_" in code


def test_errors_name_the_calls_that_led_to_them():
    error = failure('let\n  f = x: 1 + g x;\n  g = y: throw "no";\nin f 1')
    frames = [(frame.message, frame.line, frame.column) for frame in error.trace]
    assert frames == [
        ("from call site", 4, 4),
        ("while calling 'f'", 2, 7),
        ("in an operand of '+'", 2, 14),
        ("from call site", 2, 14),
        ("while calling 'g'", 3, 7),
        ("while calling the 'throw' builtin", 3, 10),
    ]


def test_literal_data_is_not_compiled_and_keeps_its_positions(tmp_path):
    text = '{ a = { b = [ 1 "x" { c = null; } [ ] ]; d = true; }; }'
    assert python_for(text).count("def ") == 1
    (tmp_path / "a.nix").write_text(text)
    assert evaluate(f"import {tmp_path}/a.nix") == text
    assert evaluate(f'(builtins.unsafeGetAttrPos "d" (import {tmp_path}/a.nix).a).column') == "42"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("literal", ["null", "true", "1", "1.5", '"s"'])
@pytest.mark.parametrize(
    "use",
    ["builtins.tail _", "builtins.elemAt _ 0", "_ 1", "(_).a", "builtins.all (x: x) _"],
)
def test_a_literal_of_the_wrong_type_is_a_plain_nix_error(literal, use):
    assert failure(use.replace("_", literal)).kind == "type"


@pytest.mark.parametrize(
    "binder", ["let INHERIT in { inherit a b c d e z; }", "rec { INHERIT }", "{ INHERIT }"]
)
def test_many_inherited_names_are_each_delayed(binder):
    source = 'builtins.trace "source" { a = 1; b = 2; c = throw "c"; d = 4; }'
    names = binder.replace("INHERIT", f"z = 0; inherit ({source}) a b c d e;")
    assert "delay_selections" in python_for(f"{{ f = _: {names}; }}")
    assert traced(f"({names}).z") == []
    assert traced(f"with {names}; [ d a b ]") == ["source"]
    assert evaluate(f"with {names}; [ d a b z ]") == "[ 4 1 2 0 ]"
    error = failure(f"({names}).e")
    assert (error.message, error.column) == ("attribute 'e' missing", names.index(" e;") + 3)


def test_many_inherited_names_may_come_from_their_own_scope():
    tied = "let inherit (s) a b c d; s = { a = 1; b = a + 1; c = b + 1; d = c + 1; }; in "
    assert evaluate(tied + "[ d ]") == "[ 4 ]"
    assert evaluate(tied + "{ inherit s a b c d; }.d") == "4"
