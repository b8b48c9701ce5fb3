"""The order in which members are looked at, and when they are not. Expectations are C++ Nix's."""

import subprocess

import pytest
from support import evaluate, failure, reference_nix

import nixpoly

ORDER = [
    # Nix's own names come first, then its builtins', then the program's.
    ('{ version = throw "x"; name = "a"; } == { version = "1"; name = "b"; }', "false"),
    ('{ zz = throw "x"; length = 1; } == { zz = 1; length = 2; }', "false"),
    ('builtins.elem { zz = throw "x"; system = 1; } [ { zz = 1; system = 2; } ]', "false"),
    ('let k = 0; in { zz = throw "x"; k = 1; } == { zz = 1; k = 2; }', "false"),
    ('(builtins.tryEval ({ k = 1; name = throw "x"; } == { k = 2; name = 1; })).success', "false"),
    # A parameter is read after its body.
    ('(k: { zz = 1; k = throw "x"; } == { zz = 2; k = 1; }) 0', "false"),
    # The comparison ends at the first name that only one set has.
    ('{ zz = throw "x"; k = 1; } == { zz = 1; name = 1; }', "false"),
    ('(builtins.tryEval ({ zz = throw "x"; k = 1; } == { zz = 1; m = 1; })).success', "false"),
    # Computed names count from when they are made.
    (
        "let make = a: b: builtins.listToAttrs [ a b ]; p = name: value: { inherit name value; }; "
        'in make (p "zz" 1) (p "k" 1) == make (p "k" (throw "x")) (p "zz" 2)',
        "false",
    ),
    (
        'builtins.fromJSON \'\'{"zz":1,"k":1}\'\' == { "${"k"}${""}" = throw "x"; "z${"z"}" = 2; }',
        "false",
    ),
    (
        '(builtins.tryEval (builtins.deepSeq { k = abort "x"; type = throw "y"; } 1)).success',
        "false",
    ),
]

# How `v` gets into a list, and whether that is then the very member that `[ v ]` holds.
ROUTES = {
    "[ v ]": True,
    "(y: builtins.seq y [ y ]) v": True,
    "(y: builtins.seq y [ y ]) (id v)": False,
    "(y: builtins.seq y (_: [ y ])) v 0": True,
    "let f = y: builtins.seq y (g y); g = y: [ y ]; in f (id v)": False,
    "let f = n: y: builtins.seq y (if n == 0 then [ y ] else f (n - 1) y); in f 2 v": True,
    "let y = v; in builtins.seq y [ y ]": True,
    "let y = id v; in builtins.seq y [ y ]": False,
    "let k = v; zz = k; in [ zz ]": True,
    "let zz = k; k = v; in [ zz ]": False,
    "let k = v; name = k; in [ name ]": False,
    "({ zz ? name, name ? v }: [ zz ]) { }": True,
    "({ y }: builtins.seq y [ y ]) { y = v; }": True,
    "with { w = v; }; [ w ]": False,
    "map id [ v ]": False,
    "builtins.filter (y: builtins.seq y true) [ v ]": True,
    "builtins.sort (y: z: false) [ v ]": True,
    "builtins.foldl' (y: _: [ y ]) v [ 1 ]": True,
    "builtins.foldl' (y: n: if n == 1 then v else [ y ]) 0 [ 1 2 ]": False,
    "builtins.foldl' (id (y: n: if n == 1 then v else [ y ])) 0 [ 1 2 ]": False,
}
# Each equals itself only as the same member.
VALUES = ["y: y", "id (y: y)", "builtins.length", '{ m = throw "x"; }', '[ (throw "x") ]']

IDENTITY = [
    (
        f"let id = y: y; v = {value}; in (builtins.tryEval (({route}) == [ v ])).value",
        "true" if same else "false",
    )
    for route, same in ROUTES.items()
    for value in VALUES
] + [
    ("let m = builtins.map; in [ m ] == [ map ]", "false"),
    ("let m = map; in [ m ] == [ map ]", "true"),
    ("with builtins; [ length ] == [ length ]", "false"),
    ("let make = _: rec { inherit (builtins) length; }; in make 1 == make 2", "false"),
    ("let f = _: [ f ]; in f 1 == [ f ]", "true"),
    ('let s = { k = throw "x"; }; in ({ ... }@all: [ all ]) s == [ s ]', "true"),
]


@pytest.mark.parametrize("settings", [{}, {"optimise": False}, {"speculate": False}], ids=str)
def test_members_are_compared_as_in_nix(settings):
    for expr, expected in ORDER + IDENTITY:
        assert evaluate(expr, **settings) == expected, expr


def test_the_expectations_are_those_of_nix():
    command = reference_nix()
    for expr, expected in ORDER + IDENTITY:
        done = subprocess.run([command, "--eval", "-E", expr], capture_output=True, text=True)
        assert done.stdout.strip() == expected, expr


def test_printing_in_full_goes_in_the_same_order():
    traces = []
    members = " ".join(f'{n} = builtins.trace "{n}" 1;' for n in ("zz", "k", "head", "name"))
    evaluate(f"{{ {members} }}", log=traces.append)
    assert traces == [f"trace: {name}" for name in ("name", "head", "zz", "k")]


def test_the_first_fault_in_that_order_is_reported():
    assert "'name'" in failure("({ k, name }: 1) { }").message
    assert "'name'" in failure("({ }: 1) { k = 1; name = 1; }").message
    assert (
        "'name' is missing in"
        in failure("assert { k = 1; zz = 1; } == { name = 1; k = 1; }; 1").message
    )


def test_each_evaluator_has_its_own_order_whatever_code_it_shares(tmp_path):
    (tmp_path / "k.nix").write_text("{ k = 0; }")
    (tmp_path / "test.nix").write_text('{ zz = throw "x"; k = 1; } == { zz = 1; k = 2; }')
    for _ in range(2):
        both = f"builtins.seq (import {tmp_path}/k.nix) (import {tmp_path}/test.nix)"
        assert evaluate(both) == "false"
        assert failure(f"import {tmp_path}/test.nix").message == "x"


def test_a_member_that_python_hands_back_is_the_same_member():
    nix = nixpoly.Evaluator()
    config = nix.eval('rec { all = [ (x: x) { a = throw "x"; } ]; has = x: builtins.elem x all; }')
    assert [config["has"](member) for member in config["all"]] == [True, True]
