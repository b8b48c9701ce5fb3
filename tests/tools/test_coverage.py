"""`--coverage`."""

import re

import pytest
from command import nixpoly, printed

# A comment gives the count that its line must have. Other lines must have none, or are not judged.
PROGRAM = """let unused = throw "no";  # 0
  literal = 1;  # 0
  used = 2;  # 1
  alias = used;  # 1
  idle = used;  # 0
  cheap = used + 1;  # 0
  length = builtins.length;  # 1
  inherit (builtins) head;  # 0
  fib = n:
    if n < 2  # 15
    then n  # 8
    else fib (n - 1) + fib (n - 2);  # 7
  never = { a ? 3, ... }: x:
    a + x;  # 0
  set = {  # 1
    a.b = 1;  # 1
    a.c = [ 1 2 ];  # 0
    d = never;  # 0
    e = { f = "data"; };  # 0
  };
  results = map (x:
    x + 1  # 1
  ) [ 1 2 3 ];
in [
  (fib 5) alias set.a.b (length results) (builtins.elemAt results 0)  # 1
  (set.z or  # 1
    4)  # 1
  (true ||  # 1
    throw "no")  # 0
  (builtins.tryEval (assert false;  # 1
    toString 1)).success  # 0
]
"""


def records(file):
    return {
        re.search("SF:(.*)", record)[1]: record.split("\n")
        for record in file.read_text().split("end_of_record\n")[:-1]
    }


def covered(tmp_path, text, *flags, **how):
    (tmp_path / "a.nix").write_text(text)
    outcome = nixpoly(*flags, "--coverage", "out.lcov", cwd=tmp_path, **how)
    return outcome, records(tmp_path / "out.lcov")[f"{tmp_path}/a.nix"]


@pytest.mark.parametrize("flags", [(), (), ("--no-optimise",), ("--debugger", "--ignore-try")])
def test_only_what_was_evaluated_counts(tmp_path, flags):
    outcome, record = covered(tmp_path, PROGRAM, "a.nix", *flags)
    assert outcome.out == "[ 5 2 1 3 2 4 true false ]\n"
    lines = enumerate(PROGRAM.split("\n"), 1)
    wanted = [f"DA:{number},{line.partition('# ')[2]}" for number, line in lines if "#" in line]
    assert [line for line in wanted if line not in record] == []
    assert {"FN:9,fib", "FNDA:15,fib", "FNDA:0,never", "FNDA:1,lambda@21:18"} <= set(record)
    branches = [re.sub(r",\d+,\d", "", line, count=1) for line in record if "BRDA" in line]
    assert branches == [f"BRDA:{each}" for each in ["10,8", "10,7", "26,1", "26,0", "28,0", "28,1"]]
    assert re.search(r"2/3 +66% +4/6 +66%  a.nix", outcome.err)


@pytest.mark.parametrize(
    "text",
    [
        "let f = x: x; s = { inherit f; }; in [ (s == { inherit f; }) ([ f ] == [ f ]) (f == f) ]",
        "builtins.trace { a = 1; b = [ ]; c = null; } 1",
        "let sum = n: acc: if n == 0 then acc else sum (n - 1) (n + acc); in sum 500000 0",
        "rec { a = 1; b = a; __overrides = { a = 2; }; }",
        "let a = b; b = a; in (builtins.tryEval 1).value",
    ],
)
def test_it_changes_nothing(tmp_path, text):
    outcome, _ = covered(tmp_path, text, "a.nix")
    plain = nixpoly("a.nix", cwd=tmp_path)
    assert (outcome.out, outcome.err[: len(plain.err)]) == (plain.out, plain.err)


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        (("--test", "a.nix"), 1),
        (("--each", "-j2", "a.nix"), 0),
        (("--repl", "a.nix"), 0),
        (("--json", "a.nix"), 1),
        (("--flake", ".#testIt.expr"), 0),
    ],
)
def test_in_any_mode_and_after_an_error(tmp_path, flags, status):
    (tmp_path / "flake.nix").write_text("{ outputs = _: import ./a.nix; }")
    text = '{ testIt = {\n expr = toString 1;\n expected = "1"; };\n z = throw "no"; }'
    outcome, record = covered(tmp_path, text, *flags, stdin="testIt.expr")
    assert (outcome.status, "DA:2,1" in record) == (status, True)


def test_a_file_that_is_read_twice_has_one_record(tmp_path):
    _, record = covered(tmp_path, "x", "-E", "map (x: scopedImport { inherit x; } ./a.nix) [ 1 2 ]")
    assert "DA:1,2" in record
    assert printed("-E", "1", "--coverage", tmp_path / "none.lcov") == "1\n"
    assert records(tmp_path / "none.lcov") == {}


def test_a_constant_after_let_and_one_slot_in_thousands(tmp_path):
    text = """let make = v: {
        inherit v; };
      all = builtins.genList (i: make (i + 1)) 5000;
    in if builtins.all (s: s ? v) all && (builtins.head all).v == 1 then
      let unused = 1; in "yes" else
      "no\""""
    assert {"DA:2,1", "DA:5,1", "DA:6,0"} <= set(covered(tmp_path, text, "a.nix")[1])


def test_a_line_has_run_exactly_if_one_of_its_branches_has(tmp_path):
    text = """let s = {
      port = 80; scheme = if true then 1 else 2;
      f = n: { a = n; b = if n then 1 else 2; };
    }; in [ s.port (s.f 1).a ]"""
    _, record = covered(tmp_path, text, "a.nix")
    assert {"DA:2,0", "DA:3,1"} <= set(record)
    assert {line[:7] for line in record if line.startswith("BRDA")} == {"BRDA:2,"}
