"""C++ Nix as the reference for store paths: the program if it is here, and its recorded answers.

To record the answers of a new or changed test, run it with C++ Nix and `NIXPOLY_RECORD=1`.
"""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

from sources import as_json, value
from support import ROOT, find_reference_nix, reference_nix

RECORDS = ROOT / "tests/cases/store-paths.json"


class Nix:
    """C++ Nix, with a store of its own and no substituters or registry."""

    def __init__(self, folder, test_folder, test_name):
        self.folder = folder
        self.test_folder = test_folder
        self.test_name = test_name
        self.calls = 0

    def run(self, program, *arguments, features=(), stdin=None):
        settings = {
            "experimental-features": " ".join(["nix-command flakes fetch-closure", *features]),
            **dict.fromkeys(("substituters", "flake-registry", "build-users-group"), ""),
            "require-sigs": "false",
        }
        environment = {
            **os.environ,
            "HOME": os.fspath(self.folder),
            "XDG_CACHE_HOME": tempfile.mkdtemp(dir=self.folder),
            "NIX_REMOTE": f"local?root={self.folder}",
            "NIX_CONFIG": "\n".join(f"{name} = {text}" for name, text in settings.items()),
        }
        command = [Path(reference_nix()).with_name(program), *arguments]
        return subprocess.run(command, env=environment, input=stdin, capture_output=True, text=True)

    def value(self, expr, features=()):
        flags = ("--eval", "--json", "--read-write-mode", "-E", as_json(expr))
        done = self.run("nix-instantiate", *flags, features=features)
        assert done.returncode == 0, done.stderr
        return json.loads(json.loads(done.stdout))

    def agrees(self, *exprs, features=(), recorded=True):
        """Insist on the same values as nixpoly's.

        A value that depends on the test's folder or port cannot be `recorded`, and needs C++ Nix.
        """
        shown = "[" + " ".join(f"({as_json(expr)})" for expr in exprs) + "]"
        ours = [json.loads(each) for each in value(shown, features=frozenset(features))]
        if find_reference_nix() or not recorded:
            for expr, our, their in zip(exprs, ours, self.value(shown, features), strict=True):
                assert our == json.loads(their), expr
        if recorded:
            self.calls += 1
            self.compare_with_record(f"{self.test_name} {self.calls}", exprs, ours)

    def compare_with_record(self, key, exprs, values):
        text = json.dumps(values).replace(str(self.test_folder), "FOLDER")
        masked = json.loads(re.sub(r"127\.0\.0\.1:\d+", "SERVER", text))
        records = json.loads(RECORDS.read_text(encoding="utf-8"))
        if os.environ.get("NIXPOLY_RECORD") and reference_nix():  # Nix has just given the same.
            records[key] = masked
            lines = [f"{json.dumps(each)}: {json.dumps(records[each])}" for each in sorted(records)]
            RECORDS.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
        assert key in records, "no answer is recorded; see tests/reference.py"
        for expr, our, their in zip(exprs, masked, records[key], strict=True):
            assert our == their, expr
