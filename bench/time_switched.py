"""time_switched.py RULE FILE SECONDS: the best µs a call of a program without an optimisation."""

import sys
import time

from switches import without

import nixpoly

_CALLS = 200  # These are made in Nix, since a call from Python would cost more than a program.


def main(rule: str, file: str, seconds: str) -> None:
    best, end = float("inf"), time.perf_counter() + float(seconds)
    with without(rule):
        calls = f"builtins.all (_: p.run p.input != null) (builtins.genList (n: n) {_CALLS})"
        nix = nixpoly.Evaluator(trusted=True, code_cache=False)
        batch = nix.eval(f"let p = import {file}; in _: {calls}")
        while (start := time.perf_counter()) < end:
            batch(None)
            best = min(best, time.perf_counter() - start)
    print(best / _CALLS * 1e6)


if __name__ == "__main__":
    main(*sys.argv[1:])
