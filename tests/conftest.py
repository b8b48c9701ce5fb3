"""Keeps the tests apart from the user's caches and Nix settings."""

import os

import pytest

INHERITED = ("NIX_PATH", "NIX_CONFIG", "NIX_ABORT_ON_WARN", "NIXPOLY_TRACEBACK", "NO_COLOR")


@pytest.fixture(scope="session", autouse=True)
def private_environment(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NIXPOLY_CACHE_DIR", os.fspath(tmp_path_factory.mktemp("cache")))
        for name in INHERITED:
            patch.delenv(name, raising=False)
        yield
