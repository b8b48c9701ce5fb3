"""time_calls.py FILE INPUT ANSWER SAMPLES: µs a call of a program through the Python API."""

import json
import sys
import time
from typing import Any

import nixpoly


def sample(run: Any, argument: Any, answer: int) -> float:
    calls, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < 0.5:
        if (result := run(argument)) != answer:
            raise SystemExit(f"expected {answer}, but got {result}")
        calls += 1
    return elapsed / calls * 1e6


def main(file: str, member: str, answer: str, samples: str) -> None:
    program = nixpoly.Evaluator().eval_file(file)
    run, argument = program["run"], program[member]
    warm_up_and_samples = [sample(run, argument, int(answer)) for _ in range(int(samples) + 1)]
    print(json.dumps(warm_up_and_samples[1:]))


if __name__ == "__main__":
    main(*sys.argv[1:])
