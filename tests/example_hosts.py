"""A Git checkout of `examples/hosts`, whose inputs are archives of the tests' real code."""

import shutil
import subprocess
from pathlib import Path

from nix_command import nix
from support import ROOT, corpus

# The copy of nixpkgs may lack Haskell's packages, which only check and document other packages.
_WITHOUT_HASKELL = """{ nixpkgs.overlays = [ (final: prev: {
  shellcheck = final.hello // { compiler.bootstrapAvailable = false; };
  shellcheck-minimal = final.shellcheck;
  pandoc = final.hello;
}) ]; }
"""
_INPUTS = {
    "nixpkgs-slim": "github:NixOS/nixpkgs/nixos-unstable",
    "home-manager": "github:nix-community/home-manager",
}


def git(folder, *arguments):
    command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def replace(file, old, new):
    text = file.read_text()
    assert text.count(old) == 1, (file, old)
    file.write_text(text.replace(old, new))


def check_out(around: Path) -> Path:
    """Make the repository in a folder, with a lock file and one commit, and return it."""
    folder = shutil.copytree(ROOT / "examples/hosts", around / "hosts")
    for name, url in _INPUTS.items():
        archive, source = around / f"{name}.tar", corpus(name)
        tar = ["tar", "--exclude=.git", "-cf", archive, "-C", source.parent, source.name]
        subprocess.run(tar, check=True)
        replace(folder / "flake.nix", url, f"tarball+file://{archive}")
    (folder / "modules/without-haskell.nix").write_text(_WITHOUT_HASKELL)
    replace(folder / "modules/common.nix", "./backup.nix", "./backup.nix ./without-haskell.nix")
    git(folder, "init", "--quiet")
    git(folder, "add", "--all")
    assert nix("flake", "lock", cwd=folder).status == 0
    git(folder, "add", "--all")
    git(folder, "commit", "--quiet", "--message=Describe three hosts")
    return folder
