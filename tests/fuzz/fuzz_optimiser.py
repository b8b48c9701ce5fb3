"""Compares generated programs with C++ Nix 2.26, and with what they give under `--no-optimise`.

    export PYTHONPATH=.:tests:tests/compiler
    python tests/fuzz/fuzz_optimiser.py NIX_INSTANTIATE FIRST_SEED COUNT

Values and traces must be equal, and of two failures, both must come from the same `throw` or
neither from one.
"""

import re
import subprocess
import sys
from collections import Counter
from unittest import mock

from programs import program
from test_optimiser import outcome


def reference(command, source):
    flags = ["--eval", "--strict", "--option", "max-call-depth", "100000", "-"]
    done = subprocess.run([command, *flags], input=source, capture_output=True, text=True)
    traces = re.findall(r"^trace: .*", done.stderr, re.MULTILINE)
    message = done.stderr.rpartition("error: ")[2].partition("\n")[0]
    return (done.stdout.strip() if done.returncode == 0 else ("error", message)), traces


def agrees(ours, theirs):
    if isinstance(ours[0], str) or isinstance(theirs[0], str):
        return ours == theirs
    marks = [
        re.findall(r"\bm\d+\b", result[1].partition("assert")[0]) for result, _ in (ours, theirs)
    ]
    return ours[1] == theirs[1] and marks[0] == marks[1]


def forgetting_failures(source):
    """Nix 2.26 runs a failed thunk again, with its traces. Later versions remember the error."""
    with mock.patch("nixpoly.runtime.values.CatchableError", ()):
        return outcome(source)


def judge(command, seed):
    source = program(seed, portable=True)
    for variant in {source, program(seed)}:
        if not outcome(variant) == outcome(variant, hot=True) == outcome(variant, optimise=False):
            return "DIFFERS WITHOUT OPTIMISATION"
    theirs = reference(command, source)
    if agrees(outcome(source), theirs):
        return "agrees"
    if agrees(forgetting_failures(source), theirs):
        return "agrees if failed thunks run again"
    return "DIFFERS FROM NIX"


def main(command, first, count):
    tally = Counter()
    for seed in range(int(first), int(first) + int(count)):
        verdict = judge(command, seed)
        tally[verdict] += 1
        if verdict.isupper():
            print(verdict, seed, program(seed, portable=True), sep="\n", flush=True)
    print(dict(tally))
    return any(verdict.isupper() for verdict in tally)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
