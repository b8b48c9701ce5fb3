"""The same scripts give the same status, output and lock files with `nixpoly-nix` as with Nix."""

import os
from pathlib import Path

import pytest
from nix_scripts import FOLDER, NAMES, NIXPOLY_NIX, masked, run
from sources import Server
from support import reference_nix


@pytest.mark.parametrize("name", NAMES)
def test_as_recorded(name, tmp_path, server):
    expected = (FOLDER / f"{name}.exp").read_text(encoding="utf-8")
    printed = run(name, NIXPOLY_NIX, tmp_path / "work", server)
    assert (masked(printed, expected) if "<varies>" in expected else printed) == expected


@pytest.mark.parametrize("name", NAMES)
def test_as_nix(name, tmp_path, server):
    nix = [Path(reference_nix()).with_name("nix")]
    expected = run(name, nix, tmp_path / "work", server)
    if os.environ.get("NIXPOLY_RECORD"):
        other = Server(tmp_path)
        elsewhere = run(name, nix, tmp_path / "elsewhere", other)
        other.close()
        (FOLDER / f"{name}.exp").write_text(masked(expected, elsewhere), encoding="utf-8")
    assert run(name, NIXPOLY_NIX, tmp_path / "work", server) == expected
