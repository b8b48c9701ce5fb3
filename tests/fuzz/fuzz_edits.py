"""Fuzz incremental evaluation: `fuzz_edits.py [--edits N] [--seed N] [--entry KIND] [--faults N]`.

Each seed from the given one on makes a project and a history of edits. After each step, an
incremental evaluator must answer as a new one does, and must not repeat untouched work. A fault is
shrunk, and printed as a script that runs with `PYTHONPATH=tests`.
"""

import argparse
import os
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT), str(ROOT / "tests")]

from edited.histories import ENTRIES, play_history  # noqa: E402
from edited.shrinking import report  # noqa: E402

from nixpoly.compiler.loading.loader import save_code  # noqa: E402


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edits", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--entry", choices=ENTRIES, help="make only this kind of project")
    parser.add_argument("--faults", type=int, default=1, help="stop after so many")
    parser.add_argument("--shrink", type=float, default=20, help="the seconds for each fault")
    parser.add_argument("--only-answers", action="store_true", help="allow repeated work")
    options = parser.parse_args()
    counts, seed, start = Counter(), options.seed, time.monotonic()
    while counts["edits"] < options.edits and counts["faults"] < options.faults:
        history = play_history(seed, counts, options.entry, not options.only_answers)
        if history.fault:
            counts["faults"] += 1
            print(f"# Seed {seed}\n{report(history, options.shrink)}\n", flush=True)
        seed += 1
    print(f"# Seeds {options.seed} to {seed - 1} took {time.monotonic() - start:.0f} s.")
    for name, count in sorted(counts.items()):
        print(f"# {count:9,} {name}")
    return 1 if counts["faults"] else 0


if __name__ == "__main__":
    if os.path.isdir("/dev/shm"):
        tempfile.tempdir = "/dev/shm"  # On a disk, writing the files takes a fifth of the time.
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NIXPOLY_CACHE_DIR"] = cache
        status = main()
        save_code()  # Otherwise that happens at the exit, and makes the folder again.
    sys.exit(status)
