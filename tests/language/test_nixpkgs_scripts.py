"""The shell tests of nixpkgs.lib, unchanged, with nixpoly in the place of `nix-instantiate`."""

import os
import shlex
import subprocess

import pytest
from command import COMMAND, child_environment
from support import corpus

SLOW = pytest.mark.skipif(
    not os.environ.get("NIXPOLY_SLOW_TESTS"),
    reason="slow: set NIXPOLY_SLOW_TESTS=1",
)


@pytest.mark.parametrize(
    "script",
    [
        "debug.sh",
        pytest.param("filesystem.sh", marks=SLOW),
        pytest.param("network.sh", marks=SLOW),
        pytest.param("modules.sh", marks=SLOW),
    ],
)
def test_script(script, tmp_path):
    stand_in = tmp_path / "nix-instantiate"
    stand_in.write_text(f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n')
    stand_in.chmod(0o755)
    done = subprocess.run(
        ["bash", corpus("nixpkgs.lib") / "lib/tests" / script],
        env=child_environment(PATH=f"{tmp_path}{os.pathsep}{os.environ['PATH']}"),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    assert done.stdout.endswith(("tests ok\n", " Pass\n0 Fail\n")), done.stdout
