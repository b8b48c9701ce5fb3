"""The handlers that evaluation passes through keep the rule of `runtime/target/catching.py`.

Breaking it changes no result. It only slows later code under the JIT, so no other test would tell.
"""

import ast
from pathlib import Path

import pytest

import nixpoly

PACKAGE = Path(nixpoly.__file__).parent

# The layers above these call the evaluator from outside. Those of fetching wait for the network.
EVALUATING = ("builtins", "compiler", "files", "flakes", "formats", "regex", "runtime", "store")
EXEMPT = (
    # These enter and leave the evaluator, or move it to another stack.
    *("runtime/evaluation/", "runtime/limits/"),
    # `Thunk.force` has a variant for each target.
    *("runtime/values/__init__.py", "runtime/incremental/forcing.py"),
    # These clean up after calls of the operating system, under which no Nix code runs.
    *("files/disk.py", "files/policy.py", "files/user_files.py"),
)


@pytest.fixture(scope="module")
def trees():
    return {
        path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_bytes())
        for path in PACKAGE.rglob("*.py")
    }


def names_in(*nodes):
    inside = [each for node in nodes for each in ast.walk(node)]
    return {getattr(each, "id", None) or getattr(each, "attr", None) for each in inside}


def catching_nix_errors(trees):
    """Return the names of `NixError`, its subclasses and its bases."""
    classes = [node for tree in trees for node in ast.walk(tree) if type(node) is ast.ClassDef]
    names = {"NixError"}
    while more := {each.name for each in classes if names & names_in(*each.bases)} - names:
        names |= more
    return names | {"Exception", "BaseException"}


def breaches(tree, error_names):
    for node in ast.walk(tree):
        if type(node) is ast.Try and node.finalbody:
            yield node.lineno, "has a finally"
        if type(node) is ast.ExceptHandler and (not node.type or error_names & names_in(node.type)):
            if node.name:
                yield node.lineno, "binds a name"
            if any(type(each) is ast.Raise for each in ast.walk(node)):
                yield node.lineno, "raises"


def test_no_handler_makes_its_frame_escape(trees):
    error_names = catching_nix_errors(trees.values())
    assert {"ThrownError", "PinMismatchError"} <= error_names
    assert all(any(file.startswith(place) for file in trees) for place in EVALUATING + EXEMPT)
    found = [
        f"{file}:{line} {breach}"
        for file, tree in trees.items()
        if file.startswith(EVALUATING) and not file.startswith(EXEMPT)
        for line, breach in breaches(tree, error_names)
    ]
    assert found == [], "use `framed` of runtime/errors.py, or `caught`"


@pytest.mark.parametrize(
    ("clause", "expected"),
    [
        ("except NixError: error = caught()", []),
        ("except OSError as error: raise failure(error)", []),
        ("except NixError as error: pass", ["binds a name"]),
        ("except (OSError, errors.NixError): raise", ["raises"]),
        ("except:\n if fatal: raise relay(caught())", ["raises"]),
        ("finally: pass", ["has a finally"]),
    ],
)
def test_the_check_knows_each_breach(clause, expected):
    tree = ast.parse(f"try: force(value)\n{clause}")
    assert [breach for _, breach in breaches(tree, {"NixError"})] == expected
