"""time_calls.py FILE ANSWER SAMPLES: µs a call of a program through the Python API."""

import json
import sys
import time
from collections.abc import Sequence
from functools import reduce
from typing import Any

import nixpoly


def sample(run: Any, argument: Any) -> float:
    calls, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < 0.25:
        run(argument)
        calls += 1
    return elapsed / calls * 1e6


def main(file: str, answer: str, samples: str) -> None:
    program = nixpoly.Evaluator().eval_file(file)
    run, argument = program["run"], program["input"]
    warm_up_and_samples = [sample(run, argument) for _ in range(int(samples) + 1)]
    result = run(argument)
    if isinstance(result, Sequence):
        result = reduce(lambda total, element: element - total, result, 0)
    if result != int(answer):
        raise SystemExit(f"expected {answer}, but got {result}")
    print(json.dumps(warm_up_and_samples[1:]))


if __name__ == "__main__":
    main(*sys.argv[1:])
