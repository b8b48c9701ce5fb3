"""A Maven project outside the checkout, on the default Java, with the jar as its one dependency."""

import shutil
import subprocess

import pytest
from support import ROOT

import nixpoly


def maven(*arguments, cwd):
    done = subprocess.run(
        [ROOT / "scripts/maven", *arguments], cwd=cwd, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_separate_project_evaluates_nix(tmp_path):
    jar = ROOT / "build/nixpoly.jar"
    if not jar.exists():
        pytest.skip("the jar is not built: run `make polyglot`")
    maven("install:install-file", f"-Dfile={jar}", "-DpomFile=pom.xml", cwd=ROOT / "polyglot")
    project = shutil.copytree(ROOT / "examples/maven", tmp_path / "project")
    assert '{"hello":"Java"}' in maven("compile", "exec:exec", cwd=project).splitlines()
    assert (project / "target/classes/hello.nixc").stat().st_size > 500


@pytest.mark.parametrize("name", ["polyglot/pom.xml", "examples/maven/pom.xml", "docs/java.md"])
def test_the_jar_has_the_version_of_the_package(name):
    assert f"<version>{nixpoly.__version__}</version>" in (ROOT / name).read_text()
