"""Runs the command for tests: in this process, which is quick on GraalPy, or in a new one."""

import contextlib
import io
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from nixpoly.cli.main import run

ROOT = Path(__file__).resolve().parent.parent
COMMAND = [sys.executable, "-m", "nixpoly"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def nixpoly(*arguments, stdin=b"", env=None, cwd=None, run=run):
    """Run the command in this process. Bytes that are not UTF-8 come back as lone surrogates."""
    data = stdin.encode() if isinstance(stdin, str) else stdin
    out, err = io.BytesIO(), io.BytesIO()
    with pytest.MonkeyPatch.context() as patch, contextlib.chdir(cwd or os.getcwd()):
        for name, value in (env or {}).items():
            patch.setenv(name, value)
        for name, stream in (("stdin", io.BytesIO(data)), ("stdout", out), ("stderr", err)):
            patch.setattr(sys, name, io.TextIOWrapper(stream, encoding="utf-8"))
        status = run([os.fspath(argument) for argument in arguments])
        sys.stdout.flush()
        sys.stderr.flush()
        return Outcome(status, _text(out.getvalue()), _text(err.getvalue()))


def printed(*arguments, **how):
    """What a run that must succeed prints."""
    outcome = nixpoly(*arguments, **how)
    assert outcome.status == 0, outcome.err
    return outcome.out


def refused(*arguments, **how):
    """The message of a run that must end in a Nix error."""
    outcome = nixpoly(*arguments, **how)
    assert outcome.status == 1, outcome.out
    assert "a bug in nixpoly" not in outcome.err, outcome.err
    return outcome.err


def child_environment(**more):
    """The environment in which `COMMAND` finds this checkout from any folder."""
    search = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return {**os.environ, "PYTHONPATH": search, **more}


def nixpoly_process(*arguments, stdin=b"", env=None, cwd=None):
    """Run the command in a process of its own."""
    done = subprocess.run(
        [*COMMAND, *arguments],
        input=stdin,
        env=child_environment(**(env or {})),
        cwd=cwd,
        capture_output=True,
        timeout=300,
    )
    return Outcome(done.returncode, _text(done.stdout), _text(done.stderr))


def _text(data):
    return data.decode("utf-8", "surrogateescape")
