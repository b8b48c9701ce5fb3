"""The edits that are offered for a misspelt or unused name."""

import pytest

from nixpoly.interpreter import Interpreter
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.tools.editing.text.document import Document
from nixpoly.tools.editing.text.fixes import fixes
from nixpoly.tools.editing.text.problems import problems


def mended(text):
    """Return the text after each of the fixes that are offered."""
    reader = Interpreter(Settings())
    document = reader.run(lambda: Document(Source(text), reader.settings))
    results = []
    for fix in [fix for problem in problems(document) for fix in fixes(document, problem)]:
        result = text
        for edit in sorted(fix.edits, key=lambda edit: edit.span, reverse=True):
            result = result[: edit.span[0]] + edit.text + result[edit.span[1] :]
        results.append(result)
    return results


@pytest.mark.parametrize(
    ("text", "results"),
    [
        ("let a = 1; b = 2; in b", ["let b = 2; in b"]),
        ("let\n  a.x = {\n  };\n  b = 2;\n  a.y = 1;\nin b", ["let\n  b = 2;\nin b"]),
        ("let\r\n  a = 1;\r\n  b = 2;\r\nin b", ["let\r\n  b = 2;\r\nin b"]),
        ("let a = 1; # why\nin 2", ["let # why\nin 2"]),
        ("s: let inherit (s) a b; in a", ["s: let inherit (s) a; in a"]),
        ("s: let inherit (s) a b; in b", ["s: let inherit (s) b; in b"]),
        ("s: let inherit (s) a; in s", ["s: let in s"]),
        ("{ a, b, ... }: b", ["{ b, ... }: b"]),
        ("{\n  a ? { x = 1; },\n  b,\n  ...\n}: b", ["{\n  b,\n  ...\n}: b"]),
        ("{ a, b }: b", []),
        ("{ a }@all: a", ["{ a }: a"]),
        ("all@{ a }: a", ["{ a }: a"]),
        ("let _port = 1; in _prot", ["let _port = 1; in _port"]),
        ("{ a = ; }", []),
    ],
)
def test_fixes(text, results):
    assert mended(text) == results
