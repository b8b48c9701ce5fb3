"""The wheel, installed outside the checkout."""

import os
import subprocess
import sys
import zipfile

import pytest
from support import ROOT

SUM = "let sum = n: acc: if n == 0 then acc else sum (n - 1) (n + acc); in sum 100000 0"


def test_the_wheel_runs_without_the_checkout(tmp_path):
    pytest.importorskip("hatchling")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        archive.extractall(tmp_path / "site")
    assert {"nixpoly/generated/rules.py", "nixpoly/py.typed"} <= set(names)
    assert all(name.startswith("nixpoly") for name in names)

    done = subprocess.run(
        [sys.executable, "-m", "nixpoly"],
        input=SUM,
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert (done.stdout, done.stderr) == ("5000050000\n", "")
