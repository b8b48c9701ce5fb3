"""What the tests share: evaluating an expression, and finding optional inputs."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from nixpoly.formats.nix import to_nix
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.deep import force_deep
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import from_host, to_host
from nixpoly.system.native import typed_path

ROOT = Path(__file__).resolve().parent.parent

IS_CPYTHON = sys.implementation.name == "cpython"
on_cpython = pytest.mark.skipif(not IS_CPYTHON, reason="only for CPython")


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


def corpus():
    """The folder that holds a checkout of each repository in `inputs.txt`."""
    folder = Path(os.environ.get("NIXPOLY_CORPUS") or ROOT / "build/inputs")
    if not folder.is_dir():
        pytest.skip("real code: run `make inputs`, or name a folder of checkouts in NIXPOLY_CORPUS")
    return folder


def nix_source():
    inputs = Path(os.environ.get("NIXPOLY_CORPUS") or ROOT / "build/inputs")
    folder = Path(os.environ.get("NIXPOLY_NIX_SOURCE") or inputs / "nix")
    if not (folder / "tests/functional/lang").is_dir():
        pytest.skip(
            "all of Nix's own language cases: run `make inputs`, "
            "or name a checkout of NixOS/nix in NIXPOLY_NIX_SOURCE"
        )
    return folder


def reference_nix():
    command = os.environ.get("NIXPOLY_REFERENCE_NIX") or shutil.which("nix-instantiate")
    if not command:
        pytest.skip("comparisons with C++ Nix: install it, or name it in NIXPOLY_REFERENCE_NIX")
    return command
