"""time_host.py FUNCTION ARGUMENT SECONDS: calls a Nix function over and over in one evaluator.

Prints, for each call, the seconds since the start, the seconds that it took, and its result.
"""

import json
import sys
import time

START = time.perf_counter()


def main(function: str, argument: str, seconds: str) -> None:
    import nixpoly  # Loading it counts.

    call = nixpoly.Evaluator(trusted=True).eval(f"let x = {argument}; in _: ({function}) x")
    calls: list[tuple[float, float, object]] = []
    while not calls or calls[-1][0] < float(seconds):
        before = time.perf_counter()
        result = call(None)
        calls.append((time.perf_counter() - START, time.perf_counter() - before, result))
    print(json.dumps(calls))


if __name__ == "__main__":
    main(*sys.argv[1:])
