"""Hooks, which take the place of subclasses of the interpreter."""

import ast

import pytest
from support import ROOT

from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import ThrownError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings

CLOSURE = "builtins.genericClosure { startSet = [ { key = 1; } ]; operator = _: [ ]; }"


def run(nix, text):
    return nix.run(lambda: nix.evaluate(Source(text)))


def test_the_interpreter_has_no_subclass():
    found = [
        (node.name, base)
        for file in (ROOT / "nixpoly").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.ClassDef)
        for base in map(ast.unparse, node.bases)
        if base.endswith(("Interpreter", "EvalState"))
    ]
    assert found == [("Interpreter", "EvalState")]


def test_a_sum_calls_every_listener_and_keeps_the_later_of_the_others():
    first, second, record = [], [], Record()
    hooks = Hooks(on_closure=first.append, record=Record())
    hooks += Hooks(on_closure=second.append, on_log=second.append, record=record)
    nix = Interpreter(Settings(log=lambda _: None), hooks + Hooks(record=None))
    result = run(nix, f"builtins.trace 1 ({CLOSURE})")
    assert (first, second) == ([result], ["trace: 1", result])
    assert nix.hooks.record is record


def test_added_hooks_and_adjusted_settings_end_with_their_block():
    logged, heard = [], []
    nix = Interpreter(Settings(log=logged.append))
    with pytest.raises(ThrownError), nix.hooked(Hooks(on_log=heard.append)):
        with nix.hooked(Hooks(is_quiet=True)):
            run(nix, "builtins.trace 1 1")
        with nix.adjusted(trace_verbose=True):
            run(nix, 'builtins.traceVerbose 2 (throw "no")')
    run(nix, "builtins.trace 3 (builtins.traceVerbose 4 1)")
    assert (logged, heard) == (["trace: 2", "trace: 3"], ["trace: 2"])


def test_only_the_failure_of_the_outermost_call_is_told():
    failures = []
    nix = Interpreter(Settings(), Hooks(on_failure=failures.append))
    with pytest.raises(ThrownError) as caught:
        nix.run(lambda: run(nix, 'throw "no"'))
    assert failures == [caught.value]
