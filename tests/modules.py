"""Small systems for the tests of the options tools, made with nixpkgs' own library."""

import json

from command import printed
from support import corpus

# These hold the library of 26.11, at two commits, and that of June 2024.
RELEASES = ("nixpkgs.lib", "nixpkgs-slim", "nixpkgs.lib-24")
HEADER = (
    "{ lib, config, ... }: with lib; with lib.types; let opt = type: mkOption { inherit type; }; in"
)


def write_system(folder, name="system", release="nixpkgs.lib", **modules):
    """Write each module to `NAME.nix`, with `lib`, `config` and the types in scope on line 1."""
    for module, text in modules.items():
        (folder / f"{module}.nix").write_text(f"{HEADER} {text}\n", encoding="utf-8")
    imports = " ".join(f"./{module}.nix" for module in modules)
    file = folder / f"{name}.nix"
    library = corpus(release) / "lib"
    file.write_text(f"(import {library}).evalModules {{ modules = [ {imports} ]; }}")
    return file


def answer(*arguments):
    return json.loads(printed(*arguments, "--json"))


def marked_line(file, mark):
    """Return the number of the line that ends in the comment `# MARK`."""
    lines = file.read_text(encoding="utf-8").split("\n")
    return next(n for n, line in enumerate(lines, 1) if line.endswith(f"# {mark}"))
