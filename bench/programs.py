"""The small programs beyond the reference table's, and that table's in other settings."""

from __future__ import annotations

import os
from functools import partial

import table
from contestants import (
    CONTESTANTS,
    CPP_NIX,
    CPYTHON,
    GRAALJS,
    GRAALPY,
    TRUFFLE_NIX,
    Program,
    build_harness,
    in_rounds,
    on_the_jvm,
)
from measure import Table

# Each has its targets: nixpoly's time under the JIT as a multiple of GraalJS's, and on CPython as a
# multiple of C++ Nix's, at most.
PROGRAMS = {
    Program("quicksort of thunks", 1125515880, "quicksort", has_java=False): (1.3, 1.2),
    Program("loops", 14167): (2, 3),
    Program("strings", 4743): (2, 3),
    Program("queens", 4, has_java=False): (2, 3),
    # In these, laziness must allocate: each element, attribute or argument is a thunk.
    Program("takeuchi", 11, has_java=False): (6, 3),
    Program("attrsets", 5670): (6, 3),
    Program("fixpoint", 2340, has_java=False): (6, 3),
    Program("tree", 2096128, has_java=False): (4.5, 3),
    Program("numerals", 2500, has_java=False): (6, 3),
    Program("folds", 15005000): (4.5, 3),
    Program("streams", 283): (6, 3),
}
_ROUNDS = int(os.environ.get("JVMS", 3))


def _chosen(programs: list[Program]) -> list[Program]:
    """Those whose files the variable PROGRAMS names, or all."""
    names = os.environ.get("PROGRAMS", "").split()
    return [each for each in programs if not names or each.file.name in names]


def in_other_settings() -> list[Table]:
    """The reference programs on an explicit, shared engine, and after a caught `throw`."""
    build_harness()
    contestants = {
        "GraalJS, shared engine": partial(on_the_jvm, "js", setting="engine"),
        "nixpoly, shared engine": partial(on_the_jvm, "nix", setting="engine"),
        "after a `throw`": partial(on_the_jvm, "nix", setting="throw"),
    }
    results = in_rounds(_chosen(table.PROGRAMS), contestants, _ROUNDS)
    rows = [results.row(name, list(contestants)) for name in results.samples]
    return [Table("µs a call", ["Program", *contestants], rows, results.samples)]


def measure() -> list[Table]:
    build_harness()
    programs = _chosen(list(PROGRAMS))
    contestants = {name: each for name, each in CONTESTANTS.items() if name != TRUFFLE_NIX}
    results = in_rounds(programs, contestants, _ROUNDS)
    rows = [results.row(program.name, list(contestants)) for program in programs]
    pairs = ((GRAALPY, GRAALJS), (CPYTHON, CPP_NIX))
    for row, program in zip(rows, programs, strict=True):
        for (ours, theirs), limit in zip(pairs, PROGRAMS[program], strict=True):
            row.append(results.ratio(program.name, ours, theirs, limit))
    header = ["Program", *contestants, "GraalPy / GraalJS", "CPython / C++ Nix"]
    return [Table("µs a call", header, rows, results.samples, results.notes())]
