"""docs/builtins.md is current, and its examples are true."""

import inspect
import re
import runpy

import pytest
from support import ROOT, evaluate

from nixpoly.builtins.registry import all_builtins

EXAMPLE = re.compile(r"^((?: {4}(?!=>).*\n)+) {4}=> (.*)", re.MULTILINE)


def test_the_page_is_current():
    generator = runpy.run_path(str(ROOT / "docs" / "generate_builtins.py"))
    page = generator["PAGE"].read_text(encoding="utf-8")
    assert page == generator["render"](), "run: python docs/generate_builtins.py"


def examples():
    for name, builtin in all_builtins().items():
        text = inspect.cleandoc(builtin.doc)
        for expr, result in EXAMPLE.findall(text):
            yield pytest.param(expr, result, id=name)


@pytest.mark.parametrize(("expr", "result"), list(examples()))
def test_example(expr, result):
    assert evaluate(expr) == result
