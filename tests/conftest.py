"""Keeps the tests apart from the user's caches and Nix settings."""

import os
import signal

import pytest

from nixpoly.runtime.settings import Settings

pytest_plugins = ["fetch_fixtures"]

FETCHING = ("fetch", "files", "flakes", "nix", "outputs", "store")
INHERITED = ("NIX_PATH", "NIX_CONFIG_HOME", "NIX_ABORT_ON_WARN", "NIXPOLY_TRACEBACK", "NO_COLOR")


@pytest.fixture(scope="session", autouse=True)
def private_environment(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NIXPOLY_CACHE_DIR", os.fspath(tmp_path_factory.mktemp("cache")))
        for name in INHERITED:
            patch.delenv(name, raising=False)
        # No test may ask for the global flake registry, in this process or in another.
        patch.setattr(Settings, "flake_registry", "")
        patch.setattr(Settings, "substituters", ())  # Nor may it ask a public binary cache.
        patch.setenv("NIX_CONFIG", "flake-registry =\nsubstituters =")
        yield


@pytest.fixture(autouse=True)
def private_downloads(request):
    """Every test in the folders that are about fetching gets the fixture `cache`."""
    if request.path.parent.name in FETCHING:
        request.getfixturevalue("cache")


def pytest_configure():
    # A background job ignores Ctrl-C, and so would the children that some tests send it to.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
