"""Real Neovim marks each mistake in the example of three hosts, and names a host that it breaks."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from command import COMMAND, child_environment
from example_hosts import check_out

WEB, DB, COMMON, HOME = "hosts/web.nix", "hosts/db.nix", "modules/common.nix", "home/admin.nix"
# Each has a file, some text in it and what that becomes, words of the mark, and a host.
MISTAKES = [
    (WEB, "root =", "rot =", "does not exist", "web"),
    (WEB, "443", '"443"', "is not of type", "web"),
    (WEB, "banner.txt", "baner.txt", "baner.txt", "web"),
    (WEB, "root =", "forceSSL = true; addSSL = true; root =", "mutually exclusive", "web"),
    (WEB, "networking.", 'networking.hostName = "www"; networking.', "conflicting", "web"),
    (DB, '"/var/lib/postgresql" ', "", "needs at least one folder", "db"),
    (DB, "folders =", 'schedule = "monthly"; folders =', "is not of type", "db"),
    (HOME, "shellAliases", "shelAliases", "does not exist", "web"),
    (HOME, "pkgs.hello", "pkgs.helo", "'helo' missing", "laptop"),
    ("hosts/laptop.nix", "5000", '"long"', "is not of type", "laptop"),
    (COMMON, "htop", "hotp", "undefined variable 'hotp'", "db"),
    (COMMON, "Europe/Berlin", "Europe Berlin", "is not of type", "db"),
    (COMMON, "settings.PasswordAuthentication", "passwordAuthentication", "renamed", "db"),
]


def typed(folder, file, old, new, words, host):
    lines = (folder / file).read_text().split("\n")
    (index,) = [n for n, line in enumerate(lines) if old in line]
    text = lines[index].replace(old, new)
    return {"file": file, "line": index + 1, "text": text, "words": words, "host": host}


def test_each_mistake_is_marked_at_its_line(tmp_path):
    if not (os.environ.get("NIXPOLY_SLOW_TESTS") and shutil.which("nvim")):
        pytest.skip("slow: set NIXPOLY_SLOW_TESTS=1, and install Neovim")
    folder = check_out(tmp_path)
    mistakes = [typed(folder, *each) for each in MISTAKES]
    job = tmp_path / "job.json"
    job.write_text(json.dumps({"command": [*COMMAND, "--lsp"], "mistakes": mistakes}))
    script = Path(__file__).with_name("neovim.lua")
    done = subprocess.run(
        ["nvim", "--clean", "--headless", "-n", "-l", script, job],
        cwd=folder,
        env=child_environment(XDG_STATE_HOME=str(tmp_path)),
        capture_output=True,
        text=True,
        timeout=1200,
    )
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert len(results) == len(MISTAKES), done.stderr
    for mistake, row, result in zip(mistakes, MISTAKES, results, strict=True):
        assert mistake["line"] in [each["line"] for each in result["marks"]], (row, result)
        assert any(row[-1] in each["message"] for each in result["marks"]), (row, result)
        assert result["has_gone"], row
