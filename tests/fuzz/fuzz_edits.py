"""Fuzz incremental evaluation: `fuzz_edits.py [--edits N] [--seed N] [--entry KIND] [--faults N]`.

Each seed from the given one on makes a project and a history of edits. After each step, an
incremental evaluator must answer as a new one does, and must not repeat untouched work. A fault is
shrunk, and printed as a script that runs with `PYTHONPATH=tests`.
"""

import argparse
import multiprocessing
import os
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT), str(ROOT / "tests")]

from edited.histories import ENTRIES, play_history  # noqa: E402
from edited.shrinking import report  # noqa: E402

MEMORY = "/dev/shm"  # On a disk, writing the files takes a fifth of the time.
SEEDS_PER_WORKER = 50  # The caches of compiled code only grow, and slow a process down.


def start_worker(folder):
    cache = os.environ["NIXPOLY_CACHE_DIR"] = f"{folder}/cache"
    shutil.rmtree(cache, ignore_errors=True)
    tempfile.tempdir = folder


def play_seed(seed, options):
    counts = Counter()
    history = play_history(seed, counts, options.entry, not options.only_answers)
    if history.fault:
        counts["faults"] += 1
        print(f"# Seed {seed}\n{report(history, options.shrink)}\n", flush=True)
    return counts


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
    with tempfile.TemporaryDirectory(dir=MEMORY if os.path.isdir(MEMORY) else None) as folder:
        pool = multiprocessing.Pool(1, start_worker, [folder], maxtasksperchild=SEEDS_PER_WORKER)
        with pool:
            while counts["edits"] < options.edits and counts["faults"] < options.faults:
                counts += pool.apply(play_seed, [seed, options])
                seed += 1
    print(f"# Seeds {options.seed} to {seed - 1} took {time.monotonic() - start:.0f} s.")
    for name, count in sorted(counts.items()):
        print(f"# {count:9,} {name}")
    return 1 if counts["faults"] else 0


if __name__ == "__main__":
    sys.exit(main())
