"""What the tests share: evaluating an expression, and finding optional inputs."""

import os
import shutil
from pathlib import Path

import pytest

from nixpoly.formats.nix import to_nix
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.deep import force_deep
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import from_host, to_host

ROOT = Path(__file__).resolve().parent.parent


def evaluate(expr, **settings):
    """What `--eval --strict -E` prints."""
    nix = Interpreter(Settings(**{"trusted": True, **settings}))
    source = Source(from_host(expr), folder=from_host(os.getcwd()))
    return to_host(nix.run(lambda: to_nix(force_deep(nix.evaluate(source)))))


def failure(expr, **settings):
    with pytest.raises(NixError) as caught:
        evaluate(expr, **settings)
    return caught.value


def corpus():
    folder = os.environ.get("NIXPOLY_CORPUS")
    if not folder or not os.path.isdir(folder):
        pytest.skip("NIXPOLY_CORPUS does not name a folder of checkouts")
    return Path(folder)


def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("there is no folder of shared cases beside the checkout")
    return folder


def reference_nix():
    command = os.environ.get("NIXPOLY_REFERENCE_NIX") or shutil.which("nix-instantiate")
    if not command:
        pytest.skip("C++ Nix is neither on PATH nor named by NIXPOLY_REFERENCE_NIX")
    return command
