"""Nix's own language tests, run through the command as Nix's `lang.sh` runs them.

`scripts/find-input` finds them; they are not in the project. A failing case must
end in Nix's final message at Nix's position; the frames above it are not compared.
"""

import os
import re
import shutil

import pytest
from command import nixpoly
from support import language_cases, renamed

# Cases whose final message or position differs from Nix's, and why.
KNOWN_GAPS = {
    "eval-fail-deepseq-stack-overflow": "nixpoly points at the attribute, and Nix at its thunk",
    "eval-fail-infinite-recursion-builtin": "nixpoly gives a position, and Nix none",
    "eval-fail-zipAttrsWith-3": "the delayed call does not know where its function was written",
}

# Nix switches this case off, since it has no tail calls.
ENABLED_HERE = {"eval-okay-tail-call-1": "100000\n"}

ENVIRONMENT = {
    "NIX_PATH": f"lang/dir3{os.pathsep}lang/dir4",
    "HOME": "/fake-home",
    "USERPROFILE": "/fake-home",
}


def cases(*prefixes):
    if language_cases() is None:
        reason = (
            "all of Nix's own language cases: run `make inputs`, "
            "or name a checkout of NixOS/nix in NIXPOLY_NIX_SOURCE"
        )
        return [pytest.param("absent", marks=pytest.mark.skip(reason=reason))]
    names = [path.stem for path in language_cases().glob("*.nix")]
    return sorted(name for name in names if name.startswith(prefixes))


class Suite:
    def __init__(self, folder):
        self.folder = folder

    def read(self, name, suffix, default=None):
        path = self.folder / "lang" / (name + suffix)
        return path.read_bytes().decode("utf-8", "surrogateescape") if path.exists() else default

    def flags(self, name, default=""):
        return re.sub("#.*", "", self.read(name, ".flags", default)).split()

    def run(self, *arguments, stdin=b"", **env):
        status, *streams = nixpoly(
            "--traceback", *arguments, stdin=stdin, env={"TEST_VAR": "foo", **env}, cwd=self.folder
        )
        out, err = (renamed(text, self.folder, "/pwd") for text in streams)
        assert "a bug in nixpoly" not in err, err
        return status, out, err

    def parse(self, name):
        return self.run("--parse", "-", stdin=(self.folder / "lang" / f"{name}.nix").read_bytes())


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("language").resolve()
    # Wine lacks the call that the default way of copying makes.
    shutil.copytree(language_cases(), folder / "lang", symlinks=True, copy_function=shutil.copy)
    return Suite(folder)


@pytest.mark.parametrize("name", cases("eval-okay-"))
def test_evaluates(suite, name):
    file = f"lang/{name}.nix"
    if (expected := suite.read(name, ".exp.xml")) is not None:
        status, out, err = suite.run("--eval", "--xml", "--no-location", "--strict", file)
    else:
        expected = suite.read(name, ".exp") or ENABLED_HERE[name]
        arguments = [*suite.flags(name), "--eval", "--strict", file]
        status, out, err = suite.run(*arguments, **ENVIRONMENT)
    assert status == 0, err
    assert out == expected
    assert err == suite.read(name, ".err.exp", "")


@pytest.mark.parametrize("name", cases("parse-okay-"))
def test_parses(suite, name):
    assert suite.parse(name) == (0, suite.read(name, ".exp"), suite.read(name, ".err.exp", ""))


@pytest.mark.parametrize("name", cases("eval-fail-", "parse-fail-"))
def test_fails(suite, name, request):
    if name.startswith("parse"):
        status, out, err = suite.parse(name)
    else:
        flags = suite.flags(name, "--eval --strict --show-trace")
        status, out, err = suite.run(*flags, f"lang/{name}.nix")
    assert status == 1, out
    actual = final_error(err)
    # Marked only now, so that a known gap must still end in a Nix error.
    if name in KNOWN_GAPS:
        request.applymarker(pytest.mark.xfail(reason=KNOWN_GAPS[name], strict=True))
    if suite.read(name, ".postprocess") is not None:  # The one script there masks all numbers.
        actual = re.sub(r"\d+", "<number>", actual)
    assert actual == final_error(suite.read(name, ".err.exp")), err


def final_error(text):
    """The last message of a report with its position, less excerpt and "expecting" list."""
    start = list(re.finditer(r"^(?: {7})?error:", text, re.MULTILINE))[-1].start()
    lines = [line.strip() for line in text[start:].strip().split("\n")]
    kept = [line for line in lines if not re.match(r"(\d+|<number>)?\|( |$)|Try '.* --help'", line)]
    return re.sub(r"(syntax error, unexpected .*?), expecting .*", r"\1", "\n".join(kept))
