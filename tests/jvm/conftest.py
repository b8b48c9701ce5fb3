"""These tests run what `make graalpy polyglot` has built, and skip where it has not."""

import subprocess

import pytest
from support import ROOT


@pytest.fixture
def launch(tmp_path):
    """Runs a launcher, from a folder outside the checkout."""

    def run(name, *arguments, status=0):
        launcher = ROOT / "build/bin" / name
        if not launcher.exists():
            pytest.skip(f"{name} is not built: run `make graalpy polyglot`")
        done = subprocess.run(
            [launcher, *arguments], cwd=tmp_path, capture_output=True, text=True, timeout=600
        )
        assert done.returncode == status, done.stderr
        return done

    return run
