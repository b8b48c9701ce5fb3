"""Optimisations never change an outcome: the value or the error, and the traces on the way."""

import re
from unittest import mock

import pytest
from programs import program
from support import evaluate

from nixpoly.compiler.emit.units import Translator
from nixpoly.runtime.errors import NixError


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
@pytest.mark.parametrize("batch", range(6))
def test_generated_programs(batch):
    values = 0
    for seed in range(batch * 100, batch * 100 + 100):
        source = program(seed)
        expected = outcome(source, optimise=False)
        assert outcome(source) == expected, source
        assert outcome(source, hot=True) == expected, source
        assert outcome(source, speculate=False) == expected, source
        values += isinstance(expected[0], str)
    assert 30 < values < 100, "the generator should make both programs that work and that fail"
