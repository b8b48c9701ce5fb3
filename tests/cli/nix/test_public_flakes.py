"""`flake show` and `flake check` of public flakes, whose inputs are local checkouts."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from nix_scripts import NIXPOLY_NIX, environment
from sources import write
from support import corpus, reference_nix

# What nixpkgs' flake offers, out of its library and of corepkgs, which has no `hello`.
NIXPKGS = """{
  outputs = _: {
    inherit ((import ./nixpkgs.lib/flake.nix).outputs { self = { }; }) lib;
    legacyPackages = builtins.mapAttrs (system: _:
      let pkgs = import ./corepkgs { inherit system; config = { }; overlays = [ ]; };
      in pkgs // { hello = pkgs.curl; }
    ) { x86_64-linux = 1; aarch64-linux = 1; x86_64-darwin = 1; aarch64-darwin = 1; };
  };
}"""
FLAKES = {
    "dns.nix": {"nixpkgs": None, "flake-utils": "flake-utils", "flake-utils/systems": "default"},
    "flake-utils": {"systems": "default"},
    "haumea": {"nixpkgs": "nixpkgs.lib"},
    "nix-parsec": {},
    "nixpkgs.lib": {},
    "templates": {},
    "templates/trivial": {"nixpkgs": None},
}
BROKEN = {"dns.nix": "The option `nameServer' was accessed but has no value defined"}


def checkout(name):
    """Return a folder in a repository, or the repository itself."""
    repository, _, below = name.partition("/")
    return corpus(repository) / below


@pytest.fixture(scope="module")
def nixpkgs(tmp_path_factory):
    folder = write(tmp_path_factory.mktemp("nixpkgs"), {"flake.nix": NIXPKGS})
    for name in ("nixpkgs.lib", "corepkgs", "nix-lib"):
        without_git = shutil.ignore_patterns(".git")
        shutil.copytree(corpus(name), folder / name, symlinks=True, ignore=without_git)
    return folder


@pytest.mark.parametrize("command", ["show --json", "show", "check --no-build"])
@pytest.mark.parametrize("name", FLAKES)
def test_as_nix(name, command, server, tmp_path, request):
    arguments = ["flake", *command.split(), "--no-write-lock-file", f"path:{checkout(name)}"]
    for route, source in FLAKES[name].items():
        folder = checkout(source) if source else request.getfixturevalue("nixpkgs")
        arguments += ["--override-input", route, f"path:{folder}"]
    env = {**environment(tmp_path / "home"), "all_proxy": server.url}  # Nothing must go further.
    theirs, ours = [
        subprocess.run([*program, *arguments], env=env, capture_output=True, text=True)
        for program in ([Path(reference_nix()).with_name("nix")], NIXPOLY_NIX)
    ]
    for done in (theirs, ours):
        assert done.returncode == (name in BROKEN), done.stderr
        assert BROKEN.get(name, "") in done.stderr
    assert ours.stdout == theirs.stdout
    assert derivations(ours.stderr) == derivations(theirs.stderr)


def derivations(log):
    return re.findall(r"derivation evaluated to (\S+\.drv)", log)
