"""The same scripts give the same status, output and lock files with `nixpoly-nix` as with Nix."""

import os
from contextlib import closing
from pathlib import Path

import pytest
from nix_scripts import FOLDER, NAMES, NIXPOLY_NIX, VARIES, masked, run
from sources import Server
from support import find_reference_nix, reference_nix


def printed_by_nix(name, folder, server):
    return run(name, [Path(reference_nix()).with_name("nix")], folder, server)


def record(name, folder):
    """Write down what Nix prints, without the hashes that differ between two folders."""
    texts = []
    for place in ("here", "elsewhere"):
        with closing(Server(folder)) as server:
            texts.append(printed_by_nix(name, folder / place, server))
    (FOLDER / f"{name}.exp").write_text(masked(*texts), encoding="utf-8")


@pytest.mark.parametrize("name", NAMES)
def test_as_nix(name, tmp_path, server):
    """The record needs no C++ Nix, but only the program itself can confirm every hash."""
    if os.environ.get("NIXPOLY_RECORD"):
        record(name, tmp_path)
    recorded = (FOLDER / f"{name}.exp").read_text(encoding="utf-8")
    printed = run(name, NIXPOLY_NIX, tmp_path / "work", server)
    assert (masked(printed, recorded) if VARIES in recorded else printed) == recorded
    if find_reference_nix():
        assert printed == printed_by_nix(name, tmp_path / "work", server)
