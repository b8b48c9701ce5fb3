"""Today's nixpkgs beside C++ Nix: a minimal NixOS, a very long list of packages, and a search."""

from __future__ import annotations

import json
import os
import random
import shutil
import subprocess
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

from measure import (
    NIX,
    ON_CPYTHON,
    OUTPUT,
    PYTHON,
    ROOT,
    Run,
    SkippedError,
    Table,
    checked,
    corpus,
    environment,
    median_of,
    ratio,
    run,
)
from real_code import cell, empty_cache

_ROUNDS = 3
_EXPLAINED = ("networking.hostName", "users.users.root.home", "environment.systemPackages")
_PACKAGES = 19_000  # Haskell's list has about so many, in 16 MB.
_SCRIPT = """
import json, nixpoly, sys
nix = nixpoly.Evaluator(trusted=True)
print(json.dumps(nix.eval(sys.argv[1])))
"""
_PACKAGE = """
  "package{n}" = callPackage (
    {{ mkDerivation, {formals} }}:
    mkDerivation {{
      pname = "package{n}";
      version = "1.{n}";
      sha256 = "{digest:052x}";
      isLibrary = true;
      libraryHaskellDepends = [
{library}
      ];
      testHaskellDepends = [
{tests}
      ];
      description = "The package with the number {n}, which stands for one of a real list";
      license = lib.licenses.bsd3;
      hydraPlatforms = lib.platforms.none;
    }}
  ) {{ }};
"""
_CALL = """
let
  lib = {{ licenses.bsd3 = "bsd3"; platforms.none = [ ]; }};
  callPackage = f: _: f (builtins.functionArgs f // {{ mkDerivation = it: it; }});
in (import {file} {{ inherit lib callPackage; }} {{ }}).package{n}
"""


def _nix() -> str:
    if NIX is None:
        raise SkippedError("it compares with C++ Nix")
    return NIX


def nixos() -> list[Table]:
    expression = f"import {ROOT}/bench/minimal_nixos.nix {corpus()}"
    arguments = ["--eval", "--strict", "-E", expression]
    ours, cache = [*ON_CPYTHON, *arguments], empty_cache("nixos")
    answer = run([_nix(), *arguments]).output
    for command in (ours, [*ours, "--eval-cache"]):
        run(command, cache)
    ways = {
        "C++ Nix": (lambda: run([_nix(), *arguments]), None),
        "cached": (lambda: run(ours, cache), 2),
        "cold": (lambda: run(ours, empty_cache("cold")), 5.5),
        "from Python, to its exit": (lambda: run([PYTHON, "-c", _SCRIPT, expression], cache), 2.3),
        "`--eval-cache`, unchanged": (lambda: run([*ours, "--eval-cache"], cache), 0.2),
    }
    rounds = [[checked(way(), answer) for way, _ in ways.values()] for _ in range(_ROUNDS)]
    results = dict(zip(ways, map(median_of, zip(*rounds, strict=True)), strict=True))
    nix = results["C++ Nix"]
    rows = [
        [
            name,
            cell(result),
            ratio(result.seconds, nix.seconds, ways[name][1]),
            ratio(result.megabytes, nix.megabytes, 1.5 if name == "cached" else None),
        ]
        for name, result in results.items()
    ]
    data = {name: asdict(result) for name, result in results.items()}
    return [Table("A minimal NixOS", ["Run", "Time and memory", "Time", "Memory"], rows, data)]


def explaining() -> list[Table]:
    """`--why` against the evaluation of the same option, and `--diff` against one whole system."""
    system = f"import {ROOT}/bench/nixos_system.nix {corpus()}"
    plain, with_ssh = f"{system} {{ }}", f"{system} {{ services.openssh.enable = true; }}"
    pairs = {
        f"`--why {option}`": (
            ["-E", plain, "--json", "--why", option],
            ["-E", plain, "--json", "-A", f"config.{option}"],
            1.5,
        )
        for option in _EXPLAINED
    }
    pairs["`--diff`, with OpenSSH enabled"] = (
        ["-E", "--json", "--diff", plain, with_ssh],
        ["-E", plain, "-A", "config.system.build.toplevel.drvPath"],
        2.2,
    )
    cache, rows, data = empty_cache("explaining"), [], {}
    for name, (*commands, limit) in pairs.items():
        rounds = [
            [run([*ON_CPYTHON, *each], cache) for each in commands] for _ in range(_ROUNDS + 1)
        ]
        tool, alone = map(median_of, zip(*rounds[1:], strict=True))
        answer = json.loads(tool.output)
        if "changes" in answer:
            causes = [each["path"] for each in answer["changes"] if each["cause"]]
            is_right = causes == [["services", "openssh", "enable"]] and bool(answer["files"])
        else:
            is_right = answer["value"] == json.loads(alone.output)
        if not is_right:
            raise RuntimeError(f"{name} gave a wrong answer")
        rows.append([name, cell(alone), cell(tool), ratio(tool.seconds, alone.seconds, limit)])
        data[name] = [(each.seconds, each.megabytes) for each in (alone, tool)]
    return [Table("Explaining NixOS", ["Question", "Evaluation", "The tool", "Ratio"], rows, data)]


def _write_long_list(file: Path) -> None:
    chance = random.Random(0)
    with file.open("w") as text:
        text.write("{ lib, callPackage }: self: {\n")
        for n in range(_PACKAGES):
            names = [f"library-{each}" for each in chance.sample(range(500), 14)]
            lines = [f"        {name}" for name in names]
            library, tests = "\n".join(lines[:9]), "\n".join(lines[9:])
            fields = {"formals": ", ".join(names), "library": library, "tests": tests}
            text.write(_PACKAGE.format(n=n, digest=chance.getrandbits(200), **fields))
        text.write("}\n")


def long_list() -> list[Table]:
    """Each round asks for a package that no earlier run has compiled."""
    file, cache = OUTPUT / "packages.nix", empty_cache("list")
    _write_long_list(file)
    theirs, ours = [], []
    for n in range(6):
        arguments = ["--eval", "--strict", "-E", _CALL.format(file=file, n=n * 1000)]
        theirs.append(run([_nix(), *arguments]))
        ours.append(checked(run([*ON_CPYTHON, *arguments], cache), theirs[-1].output))
    nix, first, later = median_of(theirs), ours[0], median_of(ours[1:])
    row = [cell(nix), cell(first), cell(later), ratio(later.seconds, nix.seconds, 1.5)]
    title = f"One package of a list of {file.stat().st_size / 1e6:.0f} MB"
    data = [asdict(each) for each in (nix, first, later)]
    return [Table(title, ["C++ Nix", "The first", "Another", "Ratio"], [row], data)]


def search() -> list[Table]:
    commands = ([str(Path(_nix()).with_name("nix"))], [PYTHON, "-m", "nixpoly.cli.nix"])
    rows, data = [], {}
    with tempfile.TemporaryDirectory() as home:
        variables = environment(empty_cache("search")) | {
            "XDG_CACHE_HOME": home,
            "NIX_REMOTE": f"local?root={home}",
            "NIX_CONFIG": "experimental-features = nix-command flakes\n"
            "flake-registry =\nsubstituters =",
        }
        arguments = ["search", _clean_repository(Path(home, "nixpkgs")), "^", "--json"]
        for name, limit in (("first", None), ("second", 1)):
            nix, ours = [_run_with_workers([*each, *arguments], variables) for each in commands]
            packages = json.loads(nix.output)
            if json.loads(ours.output) != packages:
                raise RuntimeError("the search found other packages than C++ Nix")
            cells = [cell(nix), cell(ours), ratio(ours.seconds, nix.seconds, limit)]
            rows.append([name, f"{len(packages):,}", *cells])
            data[name] = [(each.seconds, each.megabytes) for each in (nix, ours)]
    header = ["Search", "Packages", "C++ Nix", "nixpoly", "Ratio"]
    return [Table("A search of all nixpkgs", header, rows, data)]


def _clean_repository(folder: Path) -> str:
    """Copy nixpkgs into a new Git repository, since Nix caches no other kind of local flake."""
    shutil.copytree(corpus() / "nixpkgs-slim", folder, True, shutil.ignore_patterns(".git"))
    git = ["git", "-C", str(folder), "-c", "user.name=bench", "-c", "user.email=bench@localhost"]
    for command in ("init --quiet", "add --all --force", "commit --quiet --message=nixpkgs"):
        subprocess.run([*git, "-c", "gc.auto=0", *command.split()], check=True, capture_output=True)
    return str(folder)


def _run_with_workers(command: list[str], variables: dict[str, str]) -> Run:
    """Run a command. Its memory is the peak of the sum over it and its children, on Linux."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start, peak = time.monotonic(), 0.0
        process = subprocess.Popen(command, env=variables, stdout=output, stderr=errors)
        while process.poll() is None:
            peak = max(peak, resident_megabytes(process.pid))
            time.sleep(0.02)
        seconds = time.monotonic() - start
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"{command} failed:\n{errors.read()[-3000:]}")
        return Run(seconds, peak, output.read())


def resident_megabytes(process: int) -> float:
    """Return the memory of a process and all below it, on Linux."""
    folder = Path(f"/proc/{process}")
    try:
        children = " ".join(each.read_text() for each in folder.glob("task/*/children")).split()
        own = int((folder / "statm").read_text().split()[1])
    except OSError:  # It has just ended.
        return 0
    below = sum(resident_megabytes(int(child)) for child in children)
    return own * os.sysconf("SC_PAGE_SIZE") / 2**20 + below
