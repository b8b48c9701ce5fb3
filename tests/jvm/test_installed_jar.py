"""A Maven project outside the checkout, on the default Java, with the jar as its one dependency."""

import os
import shutil
import subprocess
from pathlib import Path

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
    maven("package", cwd=project)
    java = Path(os.environ["JAVA_HOME"], "bin/java") if "JAVA_HOME" in os.environ else "java"
    # With -Xshare:on, Java fails if it cannot use the cache.
    command = [java, "@target/java.options", "-Xshare:on", "-jar", "target/hello.jar"]
    done = subprocess.run(command, cwd=project, capture_output=True, text=True, timeout=300)
    assert done.stdout == '{"hello":"Java"}\n', done.stderr
    assert (project / "target/classes/hello.nixc").stat().st_size > 500


@pytest.mark.parametrize("name", ["polyglot/pom.xml", "examples/maven/pom.xml", "docs/java.md"])
def test_the_jar_has_the_version_of_the_package(name):
    assert f"<version>{nixpoly.__version__}</version>" in (ROOT / name).read_text()
