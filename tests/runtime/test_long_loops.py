"""Loops longer than Nix allows: any length works, and nothing is seen to be evaluated early."""

import tracemalloc

import pytest
from support import evaluate, failure, on_cpython

import nixpoly
from nixpoly.runtime.evaluation import accumulators


def loop(step, iterations, end="acc", start="(id 0)"):
    go = f"go = n: acc: if n == 0 then {end} else go (n - 1) ({step})"
    return f"let id = x: x; endless = x: endless x; {go}; in go {iterations} {start}"


@pytest.mark.parametrize(
    ("step", "expected"),
    [("acc + id 1", "400000"), ("id 1 + acc", "400000"), ("acc + 0.5", "200000")],
)
def test_a_sum_may_have_any_length(step, expected):
    assert evaluate(loop(step, 400_000)) == expected


@on_cpython
def test_a_sum_runs_in_constant_space():
    def peak(iterations):
        tracemalloc.start()
        try:
            assert evaluate(loop("id 1 + acc", iterations)) == str(iterations)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(120_000) < 2 * peak(20_000)


@pytest.mark.parametrize(
    "step",
    [
        'builtins.trace "step" 1 + acc',
        'acc + builtins.warn "step" 1',
        "acc + endless 0",
        "acc + (let deep = x: 1 + deep x; in deep 0)",
        'acc + abort "step"',
        "acc + (let cycle = cycle + 1; in cycle)",
    ],
)
def test_an_accumulator_that_is_never_needed_leaves_no_sign(step, monkeypatch):
    monkeypatch.setattr(accumulators, "_MOST_POLLS", 50_000)
    traces = []
    expr = f"""(builtins.tryEval ({loop(step, 30_000, end='throw "end"')})).success"""
    assert (evaluate(expr, log=traces.append), traces) == ("false", [])


def test_nor_does_it_call_the_host():
    calls = []
    nix = nixpoly.Evaluator(builtins={"note": calls.append})
    with pytest.raises(nixpoly.ThrownError):
        nix.eval(loop("acc + builtins.note n", 30_000, end='throw "end"'))
    assert calls == []


def test_traces_come_when_the_accumulator_is_needed():
    traces = []
    step = "acc + (if n == n / 100000 * 100000 then builtins.trace n 1 else 1)"
    expr = loop(step, 300_000, end='let sum = acc; in sum + builtins.trace "end" 0')
    assert evaluate(expr, log=traces.append) == "300000"
    assert traces == [f"trace: {text}" for text in (300000, 200000, 100000, "end")]


def test_an_error_waits_for_whoever_forces_it():
    assert failure(loop("acc + 1", 30_000, 'throw "end"', '(abort "start")')).message == "end"
    assert failure(loop("acc + 1", 300_000, start='(throw "start")')).message == "start"


def test_a_time_limit_is_not_lost_in_a_trial():
    assert failure(loop("acc + endless 0", 9_000_000), time_limit=0.1).kind == "time-limit"
