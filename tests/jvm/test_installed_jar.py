"""The Maven plugin and the example service, built outside the checkout on the default Java.

Each start of GraalPy takes seconds, so the example is built once, and each later run of Maven
checks several things. tests/cli/test_maven_goals.py has the cases that need no Maven.
"""

import json
import subprocess
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from shop import JAVA, NIX, REPORT, maven, replace
from support import ROOT

import nixpoly

PRECOMPILED = "META-INF/precompiled-nix/shop"


def precompiled(project):
    """Return the date of each precompiled file, by its name."""
    folder = project / "target/classes" / PRECOMPILED
    return {str(file.relative_to(folder)): file.stat().st_mtime for file in folder.rglob("*.nixc")}


def test_the_service_runs_from_its_jar_and_parses_nothing(built, tmp_path):
    # With these, Java fails if it cannot use the start-up cache, and Python lists its imports.
    options = ["-Xshare:on", "-Dpolyglot.python.VerboseFlag=true", "-Dport=0"]
    command = [JAVA, "@target/java.options", *options, "-jar", "target/shop.jar"]
    get = build_opener(ProxyHandler({})).open
    with (
        open(tmp_path / "log", "w") as log,
        subprocess.Popen(
            command, cwd=built, stdout=subprocess.PIPE, stderr=log, text=True
        ) as service,
    ):
        try:
            url = service.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:"), (tmp_path / "log").read_text()
            assert json.load(get(f"{url}/prices", timeout=120))["lamp"] == 3500
            quote = json.load(get(f"{url}/quote?book=2&pencil=10", timeout=120))
            assert quote == {"goods": 3600, "delivery": 490}
            with pytest.raises(HTTPError, match="400") as refusal:
                get(f"{url}/quote?piano=1", timeout=120)
            assert "we do not sell 'piano'" in refusal.value.read().decode()
        finally:
            service.kill()
    printed = (tmp_path / "log").read_text()
    assert "import 'nixpoly.interpreter'" in printed
    assert "import 'nixpoly.syntax.parser'" not in printed
    assert [line for line in printed.splitlines() if not line.startswith(("import ", "# "))] == []


def test_the_build_precompiles_each_source_and_runs_the_tests(built):
    sources = [file.relative_to(built / NIX) for file in (built / NIX).rglob("*.nix")]
    with ZipFile(built / "target/shop.jar") as jar:
        found = {name for name in jar.namelist() if name.endswith(".nixc")}
        assert found == {f"{PRECOMPILED}/{name}c" for name in sources}
        assert jar.read(f"{PRECOMPILED}/quote.nixc").startswith(b"nixpoly precompiled code\n")
    report = ElementTree.parse(built / REPORT).getroot()
    assert [report.get(name) for name in ("tests", "failures", "errors")] == ["3", "0", "0"]


def test_precompiling_redoes_only_what_changed(project):
    before = precompiled(project)
    replace(project / NIX / "modules/shipping.nix", "490", "590")
    (project / NIX / "broken.nix").write_text("{\n  a = ;\n}")
    log = maven(project, "nixpoly:precompile", status=1)
    assert f"Precompiling 2 of {len(before) + 1} Nix files" in log
    assert f"[ERROR] {project / NIX}/broken.nix:2:7: error: syntax error" in log

    (project / NIX / "broken.nix").unlink()
    (project / NIX / "merge.nix").unlink()
    log = maven(project, "nixpoly:precompile", "nixpoly:test", "-DskipTests")
    assert "Precompiling 0 of" in log
    assert "Tests are skipped." in log
    changed = {name for name, _ in before.items() ^ precompiled(project).items()}
    assert changed == {"modules/shipping.nixc", "merge.nixc"}
    assert "merge.nixc" not in precompiled(project)


def test_other_options_redo_all_and_a_jvm_that_fails_is_reported(project):
    added = """<options><nix.Features>pipe-operators</nix.Features></options>
               <jvmArguments><argument>-Xnonsense</argument></jvmArguments>"""
    replace(project / "pom.xml", "<documents>", f"{added}<documents>")
    log = maven(project, "nixpoly:precompile", status=1)
    count = len(precompiled(project))
    assert f"Precompiling {count} of {count} Nix files" in log
    assert "Unrecognized option: -Xnonsense" in log
    assert "The JVM that runs Nix ended with status 1" in log


@pytest.mark.parametrize(
    ("name", "member"),
    [("sources", "org/nixpoly/Nix.java"), ("javadoc", "org.nixpoly/org/nixpoly/Nix.html")],
)
@pytest.mark.usefixtures("built")
def test_the_jar_has_its_companions(name, member):
    with ZipFile(ROOT / f"build/nixpoly-{name}.jar") as jar:
        assert member in jar.namelist()


@pytest.mark.parametrize(
    "name",
    [
        *("polyglot/pom.xml", "polyglot/maven-plugin/pom.xml", "examples/maven/pom.xml"),
        *("bench/configuration/pom.xml", "docs/java.md", "docs/maven.md"),
    ],
)
def test_the_jar_has_the_version_of_the_package(name):
    assert f"version>{nixpoly.__version__}</" in (ROOT / name).read_text()
