"""What the tests of the project in examples/maven share."""

import os
import subprocess
from pathlib import Path

JAVA = Path(os.environ["JAVA_HOME"], "bin/java") if "JAVA_HOME" in os.environ else "java"
NIX = "src/main/resources/shop"
REPORT = "target/surefire-reports/TEST-nix.quote.xml"


def maven(project, *arguments, status=0):
    """Return the log. The cache of precompiled code is the project's own, and starts empty."""
    command = ["mvn", "--batch-mode", f"-Dnixpoly.cacheDirectory={project}/cache", *arguments]
    quick = {"MAVEN_OPTS": f"-XX:TieredStopAtLevel=1 {os.environ.get('MAVEN_OPTS', '')}"}
    done = subprocess.run(
        command, cwd=project, env=os.environ | quick, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "\tat " not in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    return done.stdout


def replace(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))
