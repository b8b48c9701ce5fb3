"""Optimisations never change an outcome: the value or the error, and the traces on the way."""

import contextlib
import os
import re
from unittest import mock

import pytest
from programs import program
from support import IS_CPYTHON, evaluate

from nixpoly.compiler.emit.units import Translator
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.deep import force_deep
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings


def outcome(source, hot=False, **settings):
    """If `hot`, all code is of the second tier, which a short program would never reach."""
    traces = []
    unit = Translator.unit
    try:
        with mock.patch.object(
            Translator, "unit", lambda self, name, _=False, **__: unit(self, name, hot)
        ):
            result = evaluate(source, log=traces.append, code_cache=False, **settings)
    except NixError as error:
        result = (error.kind, comparable(error.message))
    return result, traces


def comparable(message):
    """Without the contents of lists and sets, which show how much happens to be evaluated."""
    return re.sub(r"[\[{].*", "", message, flags=re.DOTALL)


@pytest.mark.filterwarnings("error::SyntaxWarning")
@pytest.mark.parametrize("batch", range(6 if IS_CPYTHON else 1))
def test_generated_programs(batch):
    values = 0
    for seed in range(batch * 100, batch * 100 + 100):
        source = program(seed)
        expected = outcome(source, optimise=False)
        assert outcome(source) == expected, source
        if IS_CPYTHON:  # Under the JIT, code has only one tier.
            assert outcome(source, hot=True) == expected, source
        assert outcome(source, speculate=False) == expected, source
        values += isinstance(expected[0], str)
    assert 30 < values < 100, "the generator should make both programs that work and that fail"


def evaluated_points(source, **settings):
    nix = Interpreter(Settings(coverage=True, code_cache=False, log=lambda _: None, **settings))
    with contextlib.suppress(NixError):
        nix.run(lambda: force_deep(nix.evaluate(Source(source, "/a.nix"))))
    return [list(map(bool, each.constant("counters").totals())) for each in nix.counted]


def test_probes_change_no_outcome_and_the_optimiser_no_coverage():
    for seed in range(int(os.environ.get("NIXPOLY_PROGRAMS", 200 if IS_CPYTHON else 15))):
        source = program(seed)
        expected = outcome(source, optimise=False)
        assert outcome(source, coverage=True, hot=seed % 2) == expected, source
        assert outcome(source, debugging=True) == expected, source
        if not re.search(r"in go \d{5}", source):  # A long loop may force its accumulator.
            assert evaluated_points(source) == evaluated_points(source, optimise=False), source
