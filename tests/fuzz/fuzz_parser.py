"""Fuzz the parser: `fuzz_parser.py [--seconds N] [--seed N] [--nix NIX_INSTANTIATE]`.

Any source must give a tree or a Nix error with a position, and a printed tree must parse back to
itself. With `--nix`, the tree or the error's position must also be the one that C++ Nix gives.
"""

import argparse
import posixpath
import random
import re
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from nixpoly.runtime.errors import NixError
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.syntax.parser import parse
from nixpoly.syntax.printer import show

SETTINGS = Settings(features=frozenset({"pipe-operators"}))
NAMES = ["a", "b", "c", "x'", "a-b", "_"]
OPERATORS = ["+", "-", "*", "/", "++", "//", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "->"]
ATOMS = ["0", "12", "1.5", ".5e3", "./a", "a/b", "/a/../b", "<a/b>", "x:y", "__curPos", *NAMES]
TEXT = [" ", "  ", "\n", "\n  ", "\r\n", "\r", "\t", "a", "$", "$$", "'", "{", "}", "#", "\xff"]
QUOTED = [*TEXT, "\\n", '\\"', "\\\\", "\\${", "\\\r", "''"]
INDENTED = [*TEXT, "''$", "'''", "''\\n", "''\\ ", "''\\t", '"', "\\"]
FRAGMENTS = [
    *ATOMS,
    *OPERATORS,
    *QUOTED,
    *INDENTED,
    *"{}[]()\"'.,:;@=?!~/\0",
    *["if", "then", "else", "assert", "with", "let", "in", "rec", "inherit", "or", "..."],
    *["${", "/*", "*/", "|>", "<|", "~/", "9223372036854775808", "1.e999", "\xc2\xa0", "<<<<<<<"],
]


def several(rng, make, separator=" ", least=0):
    return separator.join([make() for _ in range(rng.randint(least, 3))])


def string(rng, depth, quote, fragments):
    def piece():
        if depth > 0 and rng.random() < 0.2:
            return "${" + expression(rng, depth - 1) + "}"
        return rng.choice(fragments)

    return quote + "".join([piece() for _ in range(rng.randrange(8))]) + quote


def attribute(rng, depth):
    roll = rng.random()
    if roll < 0.85:
        return rng.choice([*NAMES, "or", '"a"', '"if"', '${"b"}'])
    return string(rng, depth, '"', QUOTED) if roll < 0.95 else "${" + operand(rng, depth - 1) + "}"


def path(rng, depth):
    return several(rng, lambda: attribute(rng, depth), ".", 1)


def bindings(rng, depth):
    def one():
        if rng.random() < 0.8:
            return f"{path(rng, depth)} = {expression(rng, depth - 1)};"
        origin = rng.choice(["", f"({expression(rng, depth - 1)})"])
        return f"inherit {origin} {several(rng, lambda: attribute(rng, 0))};"

    return several(rng, one)


def operand(rng, depth):
    if depth <= 0:
        return rng.choice(ATOMS)
    inner = depth - 1
    return rng.choice(
        [
            lambda: rng.choice(ATOMS),
            lambda: f"({expression(rng, inner)})",
            lambda: f"[ {several(rng, lambda: operand(rng, inner))} ]",
            lambda: rng.choice(["", "", "rec ", "let "]) + f"{{ {bindings(rng, depth)} }}",
            lambda: string(rng, depth, '"', QUOTED),
            lambda: string(rng, depth, "''", INDENTED),
            lambda: f"{rng.choice(['./', './a', 'a/b/', '/'])}${{{operand(rng, inner)}}}.c",
            lambda: f"({expression(rng, inner)}).{path(rng, inner)}",
            lambda: f"a.{path(rng, inner)} or {operand(rng, inner)}",
        ]
    )()


def operation(rng, depth):
    def term():
        prefix = rng.choice(["", "", "", "", "- ", "!", "! - "])
        test = f" ? {path(rng, 0)}" if rng.random() < 0.1 else ""
        return prefix + several(rng, lambda: operand(rng, rng.randint(0, depth)), " ", 1) + test

    operators = [*OPERATORS, rng.choice(["|>", "<|"])]
    return term() + several(rng, lambda: f" {rng.choice(operators)} {term()}", "")


def pattern(rng, depth):
    formals = [
        f"{name} ? {expression(rng, depth)}" if rng.random() < 0.3 else name
        for name in rng.sample(NAMES, rng.randrange(3))
    ]
    braces = "{ " + ", ".join(formals + rng.choice([[], [], [""], ["..."]])) + " }"
    return rng.choice([braces, f"{braces} @ all", f"all @ {braces}"])


def expression(rng, depth):
    """Source that is nearly always free of syntax errors."""
    if depth <= 0:
        return rng.choice(ATOMS)

    def inner():
        return expression(rng, depth - 1)

    return rng.choice(
        [
            lambda: operand(rng, depth),
            lambda: operand(rng, depth),
            lambda: operation(rng, depth - 1),
            lambda: operation(rng, depth - 1),
            lambda: f"{rng.choice(NAMES)}: {inner()}",
            lambda: f"{pattern(rng, depth - 1)}: {inner()}",
            lambda: f"if {inner()} then {inner()} else {inner()}",
            lambda: f"let {bindings(rng, depth)} in {inner()}",
            lambda: f"with {inner()}; {inner()}",
            lambda: f"(assert {inner()}; {inner()})",
        ]
    )()


def mutate(rng, text):
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(text))
        end = min(len(text), start + rng.choice([0, 0, 1, 1, 4, 1000]))
        text = text[:start] + rng.choice(["", rng.choice(FRAGMENTS), text[end:][:9]]) + text[end:]
    return text


def sample(rng):
    """A program, a damaged program, or a jumble of tokens."""
    roll = rng.random()
    if roll < 0.25:
        return rng.choice(["", " "]).join(rng.choices(FRAGMENTS, k=rng.randint(1, 7)))
    text = expression(rng, rng.randint(1, 3))
    return text if roll < 0.55 else mutate(rng, text)


def absolute(text):
    """A path literal as Nix resolves it in the root folder, with `/home` for a home."""
    if text[0] == "~":
        return "/home" + text[1:]
    resolved = posixpath.normpath("/" + text.lstrip("/"))
    return resolved + "/" if text[-1] == "/" and text != "/" else resolved


def printed(text, resolve_path=absolute):
    return show(parse(Source(text), SETTINGS, lambda text, position: None), resolve_path)


def outcome(text):
    """The printed tree, or the line and column of the error."""
    try:
        return printed(text)
    except NixError as error:
        assert error.line is not None, "an error without a position"
        return error.line, error.column


def round_trips(text):
    """Whether a printed tree prints the same when parsed, or None if that cannot be expected.

    Nix's format loses some things: it prints `"${a}b"` as a sum, `1.0` as `1`, `assert` without
    brackets, and a variable `or` so that it can pass for a default.
    The first two settle in one pass.
    """
    first = printed(text, lambda path: "./path")
    if re.search(r"assert|\$\{|\de[+-]\d|\.body or\b", first):
        return None
    second = printed(first, str)
    return printed(second, str) == second


def check(text):
    if isinstance(outcome(text), str):
        assert round_trips(text) is not False, "the printed tree does not parse back to itself"


def reference_outcome(nix, text):
    done = subprocess.run(
        [nix, "--store", "dummy://", "--experimental-features", "pipe-operators", "--parse", "-"],
        input=text.encode("latin-1"),
        capture_output=True,
        cwd="/",
        env={"HOME": "/home"},
        timeout=60,
    )
    if done.returncode == 0:
        return done.stdout.decode("latin-1")[:-1]
    places = re.findall(rb"^ +at .*stdin.*:(\d+):(\d+)", done.stderr, re.MULTILINE)
    return tuple(map(int, places[-1])) if places else done.stderr


def compare(nix, text):
    """Raise if the two differ, and otherwise return their outcome."""
    text = "with {}; " + text  # Nix resolves names before it prints.
    ours, theirs = outcome(text), reference_outcome(nix, text)
    assert ours == theirs, f"nixpoly gives {ours!r}, and Nix {theirs!r}"
    return ours


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--seconds", type=float, default=600)
    options.add_argument("--seed", type=int, default=0)
    options.add_argument("--nix")
    arguments = options.parse_args()
    rng = random.Random(arguments.seed)
    deadline = time.monotonic() + arguments.seconds
    tried = found = 0
    while time.monotonic() < deadline:
        text = sample(rng)
        tried += 1
        try:
            check(text)
            if arguments.nix:
                compare(arguments.nix, text)
        except Exception as error:
            found += 1
            print(f"{text!r}\n    {error!r}", flush=True)
    print(f"{tried} sources, {found} finds")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
