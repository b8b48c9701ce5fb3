"""Runs the model-written shell scripts in `cases/nix-command/` with some program as `nix`.

`NIXPOLY_RECORD=1 pytest test_scripts.py` writes each `.exp` from what C++ Nix prints.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

from command import ROOT, child_environment

FOLDER = ROOT / "tests/cases/nix-command"
NAMES = sorted(path.stem for path in FOLDER.glob("*.sh"))
NIXPOLY_NIX = [sys.executable, "-m", "nixpoly.cli.nix"]
VARIES = "<varies>"
_HASH = re.compile(r"sha256-[\w+/%]+(?:=|%3D)|\b[0-9a-z]{32,}\b|\b[0-9a-f]{7}(?=-dirty)")
_SETTINGS = """experimental-features = nix-command flakes
flake-registry =
substituters =
build-users-group =
system = x86_64-linux"""


def environment(home):
    """One in which neither program sees the user's settings, store or caches."""
    inherited = {k: v for k, v in child_environment().items() if not k.startswith(("XDG_", "NIX_"))}
    (home / "etc").mkdir(parents=True, exist_ok=True)
    (home / "etc/settings").write_text(_SETTINGS)
    (home / "etc/nix.conf").write_text("include settings")
    return {
        **inherited,
        "HOME": str(home),
        "NIX_CONF_DIR": str(home / "etc"),
        "NIX_CONFIG": _SETTINGS.rpartition("\n")[0],
        "NIX_REMOTE": f"local?root={home}/store",
        "NIXPOLY_CACHE_DIR": str(home / "cache"),
        "XDG_CONFIG_DIRS": "",
        "TZ": "UTC",
    }


class Files:
    """Routes for the server: every file in a folder."""

    def __init__(self, folder):
        self.folder = folder

    def get(self, path):
        file = self.folder / path.lstrip("/")
        return file.read_bytes() if file.is_file() else None


def run(name, program, folder, server):
    """What a script prints, with the names of its folder and its server made constant."""
    subprocess.run(["chmod", "-R", "u+w", folder], capture_output=True)
    shutil.rmtree(folder, ignore_errors=True)
    root, home = folder / "root", folder / "home"
    root.mkdir(parents=True)
    env = {**environment(home), "ROOT": str(root), "SERVER": server.url}
    (home / "nix").write_text(f'#!/bin/sh\nexec {shlex.join(map(str, program))} "$@"\n')
    (home / "nix").chmod(0o755)
    env["PATH"] = f"{home}{os.pathsep}{env['PATH']}"
    server.folder, server.routes = root, Files(root)
    script = f". {FOLDER}/prelude; . {FOLDER}/{name}.sh"
    done = subprocess.run(
        ["bash", "-c", script], cwd=root, env=env, stdin=subprocess.DEVNULL, capture_output=True
    )
    errors = done.stderr.decode(errors="replace")
    print(errors)
    assert "a bug in nixpoly" not in errors
    assert "Traceback" not in errors
    return done.stdout.decode().replace(str(root), "/ROOT").replace(server.url, "http://SERVER")


def masked(text, other):
    """`text` without the hashes that `other` has otherwise, since they cover a folder's name."""
    theirs = iter(re.findall(f"{_HASH.pattern}|{VARIES}", other))
    wanted = VARIES in other

    def mask(match):
        their = next(theirs, None)
        return VARIES if (their == VARIES if wanted else their != match[0]) else match[0]

    return _HASH.sub(mask, text)
