"""time_evaluators.py EXPRESSION COUNT: seconds and result for each of several new evaluators."""

import json
import sys
import time

import nixpoly


def main(expression: str, count: str) -> None:
    runs = []
    for _ in range(int(count)):
        start = time.perf_counter()
        result = nixpoly.Evaluator(trusted=True).eval(expression)
        runs.append((time.perf_counter() - start, result))
    print(json.dumps(runs))


if __name__ == "__main__":
    main(*sys.argv[1:])
