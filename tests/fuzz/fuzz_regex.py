"""Fuzz the regexes: `fuzz_regex.py [--seconds N] [--seed N] [--nix NIX_INSTANTIATE]`.

No pattern may raise anything but a Nix error, and Python's `re` must agree with nixpoly's own
matcher wherever it would be used. With `--nix`, refusals and results must be C++ Nix's too.
"""

import argparse
import json
import random
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from nixpoly.regex.engine import Regex
from nixpoly.regex.matcher import Matcher
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.text import from_host

ATOMS = ["a", "a", "b", "b", "c", ".", "[ab]", "[^a]", "[b-c]", "\\.", "\n", "[[:alpha:]]"]
QUANTIFIERS = ["*", "*", "+", "?", "?", "{2}", "{0}", "{1}", "{0,1}", "{0,2}", "{1,}", "{2,3}"]
DEBRIS = [
    *"ab-]^[\\.*+?(){}|$,01:= \n",
    *["[", "]", "[a", "[^", "-]", "[:alpha:]", "[:W:]", "[:x:]", "[.a.]", "[.hyphen.]", "[.-.]"],
    *["[=a=]", "[=B=]", "{1,2}", "{,2}", "{2,1}", "(?", "\\d", "\\]", "\\}", "\\1", "é"],
]


def well_formed(rng, depth=2):
    options = []
    for _ in range(rng.choice([1, 1, 1, 2, 2, 3])):
        terms = []
        for _ in range(rng.choice([0, 1, 1, 1, 2, 2, 2, 3, 4])):
            if rng.random() < 0.06:
                terms.append(rng.choice("^$"))
                continue
            grouped = depth and rng.random() < 0.4
            terms.append(f"({well_formed(rng, depth - 1)})" if grouped else rng.choice(ATOMS))
            if rng.random() < 0.4:
                terms += rng.choices(QUANTIFIERS, k=2 if rng.random() < 0.04 else 1)
        options.append("".join(terms))
    return "|".join(options)


def random_case(rng):
    """A short pattern, since C++ Nix takes exponential time on some, and texts to try it on."""
    if rng.random() < 0.3:
        pattern = "".join(rng.choices(DEBRIS, k=rng.randint(1, 6)))
        pattern = f"[{pattern}]" if rng.random() < 0.4 else pattern
        alphabet = "abAB-]^[\\.:=1_ \n"
    else:
        while len(pattern := well_formed(rng)) > 26:
            pass
        alphabet = "aaaabbbc.\n"
    return pattern, ["".join(rng.choices(alphabet, k=length)) for length in (0, 1, 1, 2, 3, 4, 6)]


def split(text, matches):
    parts, copied = [], 0
    for start, end, groups in matches:
        parts += [text[copied:start], groups]
        copied = end
    return [*parts, text[copied:]]


def answers(engine, texts):
    return [[engine.match(text), split(text, engine.find_all(text))] for text in texts]


def ask_nix(command, cases, seconds):
    """Its answers for each case, "invalid" if it refuses any, or None if it takes too long."""
    literal = json.dumps(json.dumps(cases)).replace("$", "\\$")
    expression = f"""with builtins;
        let try = regex: map (text: [ (match regex text) (split regex text) ]); in
        map (case: try (head case) (elemAt case 1)) (fromJSON {literal})"""
    arguments = [command, "--eval", "--strict", "--json", "--store", "dummy://", "-"]
    try:
        done = subprocess.run(
            arguments, input=expression.encode(), capture_output=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        return None
    if b"invalid regular expression" in done.stderr:
        return "invalid"
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def differences(rng, count, command=None, seconds=3):
    """Try `count` patterns. Returns what went wrong, and how many C++ Nix answered in time."""

    def ask(cases):
        return ask_nix(command, cases, seconds)

    finds, accepted, refused = [], [], []
    for _ in range(count):
        pattern, texts = case = random_case(rng)
        try:
            regex = Regex(from_host(pattern))
        except NixError:
            refused.append(case)
            continue
        ours = answers(regex, texts)
        if ours != answers(Matcher(regex.tree, regex.groups), texts):
            finds.append(("re and the matcher differ", case))
        accepted.append((case, ours))
    if command is None:
        return finds, 0
    refused = refused[:8]  # Each needs a process of its own.
    finds += [("Nix accepts", case) for case in refused if isinstance(ask([case]), list)]
    theirs = ask([case for case, _ in accepted])
    if theirs == "invalid":
        finds += [("Nix refuses", c) for c, _ in accepted if ask([c]) == "invalid"]
    if not isinstance(theirs, list):
        return finds, len(refused)
    for (case, ours), expected in zip(accepted, theirs, strict=True):
        if ours != expected:
            finds.append(("Nix answers otherwise", case, ours, expected))
    return finds, len(refused) + len(accepted)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--nix")
    options = parser.parse_args()
    rng = random.Random(options.seed)
    deadline = time.monotonic() + options.seconds
    tried = compared = failures = 0
    while time.monotonic() < deadline:
        finds, answered = differences(rng, 200, options.nix)
        tried, compared, failures = tried + 200, compared + answered, failures + len(finds)
        for find in finds:
            print(*find, flush=True)
    print(f"{tried} patterns, {compared} compared with C++ Nix, {failures} finds")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
