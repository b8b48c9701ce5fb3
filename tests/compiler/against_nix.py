"""Compares a program's outcome with that of C++ Nix 2.26."""

import re
import subprocess
from unittest import mock

from outcomes import outcome


def check_against_nix(command, source):
    """Values and traces must be equal. Of two errors, both come from one `throw`, or neither."""
    theirs = _outcome_of_nix(command, source)
    if _marks(outcome(source)) != theirs:
        # Nix 2.26 runs a failed thunk again, with its traces. Later versions remember the error.
        with mock.patch("nixpoly.runtime.values.CatchableError", ()):
            assert _marks(outcome(source)) == theirs, source


def _outcome_of_nix(command, source):
    flags = ["--eval", "--strict", "--option", "max-call-depth", "100000", "-"]
    done = subprocess.run([command, *flags], input=source, capture_output=True, text=True)
    traces = re.findall(r"^trace: .*", done.stderr, re.MULTILINE)
    message = done.stderr.rpartition("error: ")[2].partition("\n")[0]
    return _marks((done.stdout.strip() if done.returncode == 0 else ("error", message), traces))


def _marks(found):
    """Reduce an error to the marks in its message, since the two versions word it differently."""
    result, traces = found
    if isinstance(result, str):
        return found
    return re.findall(r"\bm\d+\b", re.split(r"assert|[\[{]", result[1])[0]), traces
