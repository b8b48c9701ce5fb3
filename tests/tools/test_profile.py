"""`--profile`."""

import pytest
from command import nixpoly

from nixpoly.cli import profile

LIBRARY = """rec {
  fib = n: if n < 2 then n else fib (n - 1) + fib (n - 2);
  "odd;name" = n: 1 + fib n;
  ping = n: if n == 0 then 0 else 1 + pong (n - 1);
  pong = n: 1 + ping n;
}"""


@pytest.fixture
def profiled(tmp_path):
    (tmp_path / "lib.nix").write_text(LIBRARY)

    def run(expression, *flags):
        outcome = nixpoly(
            "--profile", "out", *flags, "-E", f"(import ./lib.nix).{expression}", cwd=tmp_path
        )
        text = (tmp_path / "out").read_text(encoding="utf-8").replace(f"{tmp_path}/", "")
        lines = [line.rpartition(" ") for line in text.splitlines()]
        return outcome, {stack: int(weight) for stack, _, weight in lines}

    return run


def test_stacks_and_top_ten(profiled):
    outcome, stacks = profiled('"odd;name" 15')
    assert (outcome.status, outcome.out) == (0, "611\n")
    assert stacks.keys() == {
        "(top level)",
        "(top level);builtins.import (lib.nix)",
        "(top level);odd,name (lib.nix:3)",
        "(top level);odd,name (lib.nix:3);fib (lib.nix:2)",
    }
    assert min(stacks.values()) > 0
    row = next(line.split() for line in outcome.err.splitlines() if " fib " in line)
    assert row[3] == "1973"


def test_calls_are_seen_under_a_limit_on_their_depth(profiled):
    _, stacks = profiled("fib 5", "--option", "max-call-depth", "500")
    assert "(top level);fib (lib.nix:2)" in stacks


def test_a_failed_run_still_has_a_profile(profiled):
    outcome, stacks = profiled('fib "x"')
    assert outcome.status == 1 and "error: " in outcome.err
    assert "(top level);fib (lib.nix:2)" in stacks


def test_deep_recursion_gives_a_bounded_file(profiled, monkeypatch):
    monkeypatch.setattr(profile, "_MAX_FILE_BYTES", 200_000)
    outcome, stacks = profiled("ping 2000")
    assert outcome.out == "4000\n"
    assert sum(map(len, stacks)) <= 200_000
    assert any(stack.count(";") > 100 for stack in stacks)
