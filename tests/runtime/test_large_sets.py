"""Large sets take other ways through `==` and `//`, which must give the same results."""

import pytest
from support import evaluate, on_cpython

from nixpoly.runtime.operations import compare

MAKE = """let
  inherit (builtins) genList listToAttrs trace unsafeGetAttrPos;
  make = f: listToAttrs (genList (n: { name = "n${toString n}"; value = f n; }) 100);
in """


@pytest.mark.parametrize(
    "other",
    [
        "make (n: trace n n)",
        "make (n: trace n (if n == 7 then 0 else n))",
        'removeAttrs (make (n: trace n n)) [ "n5" ] // { ${"z" + "z"} = 1; }',
    ],
)
def test_equality_forces_the_same_members_as_for_a_small_set(other, monkeypatch):
    def outcome():
        traces = []
        return evaluate(f"{MAKE} make (n: n) == {other}", log=traces.append), traces

    large = outcome()
    monkeypatch.setattr(compare, "_LARGE_SET", 1000)
    assert large == outcome()
    assert large[1]


@on_cpython
def test_a_set_is_sorted_once(monkeypatch):
    sorts = []
    monkeypatch.setattr(compare, "MergedPositions", _noting(compare.MergedPositions, sorts))
    expr = "let a = make (_: 1); b = make (_: 2); in map (s: s == b) [ a a a (a // { n1 = 3; }) ]"
    assert evaluate(MAKE + expr) == "[ false false false false ]"
    assert len(sorts) == 3


def _noting(kind, made):
    class Noted(kind):
        def __init__(self, chain):
            made.append(self)
            super().__init__(chain)

    return Noted


def test_an_update_by_a_larger_set_keeps_values_and_positions(tmp_path):
    (tmp_path / "a.nix").write_text(
        f"""{MAKE} let
          large = make (n: n);
          both = {{ own = 1; n3 = 2; }} // large;
          line = name: (unsafeGetAttrPos name both).line;
        in [ both.own both.n3 (line "own") (line "n3") (both == both // {{ }}) (line "own") ]"""
    )
    assert evaluate(f"import {tmp_path}/a.nix", trusted=True) == "[ 1 3 6 3 true 6 ]"
