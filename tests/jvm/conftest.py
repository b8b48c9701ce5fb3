"""These tests run what `make graalpy polyglot` has built, and skip where it has not."""

import shutil
import subprocess

import pytest
from shop import maven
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


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A copy of examples/maven, after `mvn package`."""
    if not (ROOT / "build/nixpoly-maven-plugin.jar").exists():
        pytest.skip("the jar is not built: run `make polyglot`")
    subprocess.run([ROOT / "scripts/maven-install"], check=True, timeout=900)
    project = tmp_path_factory.mktemp("maven") / "the shop"
    shutil.copytree(ROOT / "examples/maven", project, ignore=shutil.ignore_patterns("target"))
    maven(project, "package")
    return project


@pytest.fixture
def project(built, tmp_path):
    """A copy of the built example, to change."""
    large = shutil.ignore_patterns("lib", "start-up.cache")
    return shutil.copytree(built, tmp_path / "shop", ignore=large)
