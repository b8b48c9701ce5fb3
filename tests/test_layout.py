"""The tree reads as docs/architecture.md says."""

import ast

import pytest
from support import ROOT

LAYERS = [
    {"runtime", "generated"},
    {"formats", "syntax"},
    {"store"},
    {"builtins", "compiler"},
    {"interpreter"},
    {"host"},
    {"cli"},
]
LEVELS = {name: level for level, layer in enumerate(LAYERS) for name in layer}
PACKAGE = ROOT / "nixpoly"


def imported_parts(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            modules = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (name.split(".")[1] for name in modules if name.startswith("nixpoly."))


@pytest.mark.parametrize("part", sorted(LEVELS.keys() - {"generated"}))
def test_imports_point_one_way(part):
    files = [*(PACKAGE / part).rglob("*.py"), *PACKAGE.glob(f"{part}.py")]
    assert files
    wrong = {
        (file.name, other)
        for file in files
        for other in imported_parts(file)
        if other != part and LEVELS.get(other, -1) >= LEVELS[part]
    }
    assert wrong == set()
