"""What the tests share: evaluating an expression, and finding optional inputs."""

import functools
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from nixpoly.formats.nix import to_nix
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.deep import force_deep
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import from_host, to_host
from nixpoly.system.platform.native import typed_path

ROOT = Path(__file__).resolve().parent.parent

IS_CPYTHON = sys.implementation.name == "cpython"
on_cpython = pytest.mark.skipif(not IS_CPYTHON, reason="only for CPython")


def only_for_cpython(reason):
    return pytest.mark.skipif(not IS_CPYTHON, reason=f"only for CPython: {reason}")


def cpython_package(name):
    """Import a package that GraalPy cannot have, or skip the test.

    Only on GraalPy is the reason one that CI allows, so CI notices if CPython lacks the package.
    """
    return pytest.importorskip(name, reason=None if IS_CPYTHON else f"only for CPython: {name}")


def evaluate(expr, **settings):
    """What `--eval --strict -E` prints."""
    nix = Interpreter(Settings(**{"trusted": True, **settings}))
    source = Source(from_host(expr), folder=from_host(os.getcwd()))
    return to_host(nix.run(lambda: to_nix(force_deep(nix.evaluate(source)))))


def failure(expr, **settings):
    with pytest.raises(NixError) as caught:
        evaluate(expr, **settings)
    return caught.value


def renamed(text, folder, name):
    """Give a folder another name in some output. On Windows it has two, and `\\` follows one."""
    spellings = "|".join(map(re.escape, (typed_path(str(folder)), str(folder))))
    below = rf"(?:{spellings})((?:\\[\w.-]+)*)"
    return re.sub(below, lambda match: name + match[1].replace(os.sep, "/"), text)


@functools.cache
def find_input(name):
    """Return the folder that `scripts/find-input` gives for a name, or None."""
    if os.name == "nt":  # The script needs a Unix shell, so only checkouts are found.
        checkouts = Path(os.environ.get("NIXPOLY_CORPUS") or ROOT / "build/inputs")
        nix = Path(os.environ.get("NIXPOLY_NIX_SOURCE") or checkouts / "nix")
        special = {"nix": nix, "language-cases": nix / "tests/functional/lang"}
        return folder if (folder := special.get(name, checkouts / name)).is_dir() else None
    found = subprocess.run([ROOT / "scripts/find-input", name], capture_output=True, text=True)
    return Path(found.stdout.strip()) if found.returncode == 0 else None


def corpus(name):
    """Return the checkout of a repository in `inputs.txt`, or skip the test if it is absent."""
    listed = (ROOT / "tests/inputs.txt").read_text().replace("/", " ").split()
    assert name in listed, f"{name} is not in inputs.txt"
    return find_input(name) or pytest.skip(f"real code: {name} is missing; run `make inputs`")


def language_cases():
    """Return the folder of Nix's own language cases, or None."""
    return find_input("language-cases")


def find_reference_nix():
    return os.environ.get("NIXPOLY_REFERENCE_NIX") or shutil.which("nix-instantiate")


def reference_nix():
    command = find_reference_nix()
    if not command:
        pytest.skip("comparisons with C++ Nix: install it, or name it in NIXPOLY_REFERENCE_NIX")
    return command
