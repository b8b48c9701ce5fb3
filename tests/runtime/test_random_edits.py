"""After random edits, an incremental evaluator answers as a new one does.

`tests/fuzz/fuzz_edits.py` plays more of the same histories.
"""

import shutil
from collections import Counter

import pytest
from edited.histories import play_history
from edited.shrinking import report

PROJECTS = {"file": 11, "function": 3, "path flake": 2, "git flake": 1}


@pytest.mark.parametrize("entry", PROJECTS)
def test_answers_after_edits_are_those_of_a_new_evaluator(entry):
    if entry == "git flake" and not shutil.which("git"):
        pytest.skip("git is not on PATH")
    counts = Counter()
    for seed in range(PROJECTS[entry]):
        history = play_history(seed, counts, entry)
        if history.fault:
            pytest.fail(f"Seed {seed}\n{report(history, seconds=10)}", pytrace=False)
    errors = sum(count for name, count in counts.items() if name.startswith("error: "))
    assert errors < counts["answers"] * 0.7
    assert counts["refreshes that found a change"] > counts["steps"] / 5
