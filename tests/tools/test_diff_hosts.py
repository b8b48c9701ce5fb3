"""`--diff` of the example's three hosts, with real NixOS and home-manager."""

import multiprocessing
import os
import subprocess
import sys
from functools import partial

import pytest
from command import child_environment
from example_hosts import check_out, git, replace
from manual import blocks_in, commands_in, page

from nixpoly.cli.configuration import configure
from nixpoly.cli.inputs import Inputs, make_interpreter
from nixpoly.cli.options import Options, parse_options
from nixpoly.runtime.text import to_host
from nixpoly.tools.explaining.diff.comparing import compare, side_of
from nixpoly.tools.explaining.diff.report import diff_text

pytestmark = pytest.mark.skipif(
    not os.environ.get("NIXPOLY_SLOW_TESTS"), reason="slow: set NIXPOLY_SLOW_TESTS=1"
)

WEB, COMMON, HOME = "hosts/web.nix", "modules/common.nix", "home/admin.nix"
# Each edit has its file, the old and the new text, its line, and words that the diff must show.
# A negative line is one of the old version.
EDITS = {
    "a string": (WEB, "/srv/shop", "/srv/store", 11, "+ root /srv/store;"),
    "a let variable": (WEB, "3000", "3001", 1, "proxy_pass http://127.0.0.1:3001;"),
    "a longer list": (WEB, "80 443", "80 443 8080", 4, "--dport 8080"),
    "a shorter list": (WEB, "80 443", "443", 4, "--dport 80 "),
    "a new option": (
        WEB,
        "enable = true;",
        "enable = true;\nrecommendedGzipSettings = true;",
        10,
        "gzip on;",
    ),
    "a removed line": (WEB, '      root = "/srv/shop";\n', "", -11, "root /srv/shop;"),
    "another name": (WEB, "shop.example", "store.example", 10, "server_name store.example.org"),
    "mkForce": (
        WEB,
        "  home-manager",
        'time.timeZone = lib.mkForce "UTC";\nhome-manager',
        16,
        "UTC",
    ),
    "a copied file": ("files/banner.txt", ".\n", ".\nGo away.\n", 2, "+ Go away."),
    "a key": ("files/admin.pub", "replace-this-key", "admin@laptop", 1, "admin@laptop"),
    "a home's alias": (HOME, "count=10", "count=20", 12, "~admin/.bashrc"),
    "a home's setting": (
        HOME,
        "admin@example.org",
        "root@example.org",
        19,
        "~admin/.config/git/config",
    ),
    "a home's package": (HOME, "[ pkgs.hello ]", "[ ]", 6, "- hello "),
    "a package": (COMMON, "htop\n", "htop\n    tmux\n", 24, "+ tmux "),
    "a shared module": (
        COMMON,
        "Authentication = false",
        "Authentication = true",
        28,
        "+ PasswordAuthentication yes",
    ),
    "a new import": (COMMON, "./backup.nix", "./backup.nix ./motd.nix", 5, "Welcome"),
    "a new service": (
        WEB,
        "  home-manager",
        'site.backup = { enable = true; folders = [ "/srv" ]; };\nhome-manager',
        16,
        "backup.timer",
    ),
    "a wrong type": (WEB, "80 443", '80 "https"', 4, "is not of type"),
    "a misspelt name": (HOME, "shellAliases", "shelAliases", 12, "does not exist"),
    "a failed assertion": (
        WEB,
        "  home-manager",
        "site.backup.enable = true;\nhome-manager",
        16,
        "at least one folder",
    ),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    around = tmp_path_factory.mktemp("hosts")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(around / "cache"))
        folder = check_out(around)
        replace(
            folder / WEB, "{\n  networking", "let api = 3000; in\n{ lib, ... }:\n{\n  networking"
        )
        replace(folder / WEB, '1:3000"', '1:${toString api}"')
        (folder / "modules/motd.nix").write_text('{ environment.etc.motd.text = "Welcome"; }\n')
        git(folder, "add", "--all")
        git(folder, "commit", "--quiet", "--message=Prepare for the edits")
        patch.chdir(folder)
        yield folder


@pytest.fixture(scope="module")
def compare_web(folder):
    """Evaluates the old side once. Each comparison is made in a fork, which has that already."""
    options, revision = Options(), git(folder, "rev-parse", "HEAD").strip()
    parse_options(["--diff", f".?rev={revision}#web", ".#web"], options)
    nix, (old, new) = make_interpreter(options, configure(options)), Inputs(options).roots

    values = {old: nix.run(partial(old.value, nix))}

    def side(root):
        return side_of(nix, root, lambda: values.get(root) or root.value(nix))

    def compared(*roots):
        return nix.run(lambda: compare(*map(side, roots)))

    def answer(pipe):
        diff = compared(old, new)
        edits = [each["edit"] for each in diff.fields()["changes"] if each["cause"]]
        places = [(it["file"], -it["line"] if it["removed"] else it["line"]) for it in edits]
        pipe.send((places, diff.notes, diff_text(diff, False)))

    def in_fork():
        ours, theirs = multiprocessing.Pipe()
        child = multiprocessing.get_context("fork").Process(target=answer, args=[theirs])
        child.start()
        theirs.close()
        try:
            return ours.recv()
        finally:
            child.join()

    assert compared(old, old).changes == []
    return in_fork


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_is_the_only_cause(folder, compare_web, name):
    file, old, new, line, words = EDITS[name]
    replace(folder / file, old, new)
    try:
        places, notes, shown = compare_web()
    finally:
        git(folder, "checkout", "--quiet", ".")
    print(to_host(shown))
    assert (places, notes) == ([(file, line)], [])
    assert " ".join(words.split()) in " ".join(shown.split())


def test_the_script_for_ci_reviews_all_hosts(folder, tmp_path):
    (tmp_path / "nixpoly").write_text(f'#!/bin/sh\nexec {sys.executable} -m nixpoly "$@"\n')
    (tmp_path / "nixpoly").chmod(0o755)
    replace(folder / COMMON, "Berlin", "Paris")
    environment = child_environment(PATH=f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    for role in ("AUTHOR", "COMMITTER"):
        environment |= {f"GIT_{role}_NAME": "test", f"GIT_{role}_EMAIL": "test@example.org"}
    guide, revision = page("how-to/ci"), git(folder, "rev-parse", "HEAD").strip()
    try:
        for line, shown in commands_in(guide)[:-1]:  # `test_example_hosts` runs the last.
            how = {"cwd": folder, "env": environment, "text": True, "timeout": 1200}
            assert subprocess.check_output(line, shell=True, **how) == shown
    finally:
        git(folder, "reset", "--quiet", "--hard", revision)
    review = (folder / "review.md").read_text()
    assert review.count("modules/common.nix") == 1
    assert review.startswith(blocks_in(guide, "markdown")[0])
