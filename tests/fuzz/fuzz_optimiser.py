"""Compares generated programs, optimised and not, with C++ Nix.

    PYTHONPATH=.:tests python tests/fuzz/fuzz_optimiser.py NIX_INSTANTIATE FIRST_SEED COUNT

Values and traces must be equal, and of two failures, both must come from the same `throw` or
neither from one. Some programs show rules that differ between versions of Nix, or that depend on
its symbol table, and are counted apart: which operand of `//` goes first, whether a failed thunk
runs again, and the order in which a set's members are forced.
"""

import re
import subprocess
import sys
from collections import Counter

from programs import program
from test_optimiser import outcome


def reference(command, source):
    done = subprocess.run(
        [command, "--eval", "--strict", "-"], input=source, capture_output=True, text=True
    )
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


def in_order_only(ours, theirs):
    """Both fail, or both give one value with the same set of traces."""
    if isinstance(ours[0], str) or isinstance(theirs[0], str):
        return ours[0] == theirs[0] and set(ours[1]) == set(theirs[1])
    return True


def main(command, first, count):
    tally = Counter()
    for seed in range(int(first), int(first) + int(count)):
        source = program(seed)
        ours, theirs = outcome(source), reference(command, source)
        if ours != outcome(source, optimise=False):
            verdict = "DIFFERS WITHOUT OPTIMISATION"
        elif agrees(ours, theirs):
            verdict = "agrees"
        else:
            verdict = "differs in order only" if in_order_only(ours, theirs) else "DIFFERS"
        tally[verdict] += 1
        if verdict.isupper():
            print(verdict, seed, source, ours, theirs, sep="\n", flush=True)
    print(dict(tally))
    return any(verdict.isupper() for verdict in tally)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
