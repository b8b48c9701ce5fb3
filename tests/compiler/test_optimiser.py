"""Optimisations never change an outcome: the value or the error, and the traces on the way.

Nor do they take much more work. The programs are generated from fixed seeds, and `NIXPOLY_PROGRAMS`
sets how many there are. A fifth as many are compared with C++ Nix.
"""

import contextlib
import os
from collections import Counter
from itertools import combinations, product

import pytest
from against_nix import check_against_nix
from outcomes import WAYS, outcome, plain_outcome
from programs import program
from support import IS_CPYTHON, corpus, on_cpython, reference_nix
from unbound_names import unbound_names

from nixpoly.compiler.emit import rules
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.deep import force_deep
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.target import TARGET

pytestmark = pytest.mark.filterwarnings("error::SyntaxWarning")

BATCH = 100
_USUAL = BATCH if not IS_CPYTHON else 1000 if TARGET.has_tiers else 2000
PROGRAMS = int(os.environ.get("NIXPOLY_PROGRAMS", _USUAL))


def check(source):
    """Run a program in every way. Return its outcome, and the rules in each function that ran."""
    expected, polls = plain_outcome(source)
    units = []
    for way, options in WAYS.items() if expected else ():
        assert outcome(source, polls=polls, units=units, **options) == expected, f"{way}: {source}"
    for unit in {unit.text: unit for unit in units}.values():
        assert not unbound_names(unit), f"{source}\n{unit.text}"
    return expected, [unit.applied for unit in units]


def emitted(source, hot):
    """Return all of a source's functions, also those that would never run."""
    nix = Interpreter(Settings(code_cache=False, log=lambda _: None))
    return nix.run(lambda: list(nix.translate(source).all_units(hot)))


@pytest.mark.parametrize("first", range(0, PROGRAMS, BATCH))
def test_generated_programs(first):
    ends = Counter()
    for seed in range(first, first + BATCH):
        source = program(seed)
        found, _ = check(source)
        ends["endless" if not found else "value" if type(found[0]) is str else found[0][0]] += 1
        for unit in emitted(Source(source), hot=TARGET.has_tiers and seed % 2):
            assert not unbound_names(unit), f"{source}\n{unit.text}"
    assert 50 < ends["value"] < BATCH - ends["endless"], "most programs should work, but not all"
    assert ends["endless"] < 15
    assert not ends["syntax"] + ends["undefined-variable"]


@pytest.mark.skipif(not TARGET.has_tiers, reason="only for CPython")
@pytest.mark.parametrize("first", range(0, PROGRAMS // 5, BATCH))
def test_generated_programs_agree_with_nix(first):
    command = reference_nix()
    sources = [program(seed, portable=True) for seed in range(first, first + BATCH)]
    compared = [source for source in sources if plain_outcome(source)[0]]
    assert len(compared) > 0.85 * BATCH
    for source in compared:
        check_against_nix(command, source)


# Each rule has a feature of the generator that tends to bring it about.
FEATURE_FOR = {
    rules.STRICT_ARGUMENT: "helper",
    rules.BINDING_IN_PLACE: "let",
    rules.ARITHMETIC_AT_ONCE: "arithmetic",
    rules.INTERVAL: "arithmetic",
    rules.SMALL_LITERAL: "data",
    rules.PARTIAL_CALL: "partial call",
    rules.REUSED_SELECTION: "selection",
    rules.KNOWN_CALL: "helper",
    rules.DIRECT_BUILTIN: "builtin",
    rules.GUESSED_BUILTIN: "guessed builtin",
    rules.FILTER_LOOP: "filter",
    rules.SEARCH_LOOP: "search",
    rules.FOLD_LOOP: "fold",
    rules.MAP_LOOP: "map",
    rules.TAIL_LOOP: "accumulator",
    rules.ACCUMULATOR: "accumulator",
    rules.INTEGER_BODY: "recursion on integers",
    rules.INTEGER_VERSION: "recursion on integers",
    rules.BASE_CASE: "recursion on integers",
    rules.SELF_PASSED: "passed to itself",
    rules.SELF_APPLIED: "applied to itself",
    rules.SELF_SELECTED: "selects itself",
    rules.SELECTION_AS_DATA: "selection",
    rules.INHERIT_AS_DATA: "inherit",
    rules.TEMPLATE: "data",
    rules.LARGE_SET: "large set",
    rules.OUTLINE: "deep nesting",
}
OF_OTHER_TARGET = set() if TARGET.has_tiers else {rules.GUESSED_BUILTIN}
SELF_REFERENCES = (rules.SELF_PASSED, rules.SELF_APPLIED, rules.SELF_SELECTED)
ONLY_IF_SMALL = (*SELF_REFERENCES, rules.INTEGER_BODY, rules.INTEGER_VERSION)
CANNOT_MEET = [
    *combinations(SELF_REFERENCES, 2),  # A function has one such guess.
    *product([rules.LARGE_SET], ONLY_IF_SMALL),
    *product([rules.INTEGER_VERSION], (rules.TAIL_LOOP, rules.ACCUMULATOR)),  # It is never a loop.
]
MOST_TRIES = 400


@on_cpython
def test_every_rule_fires_and_meets_every_other():
    assert set(FEATURE_FOR) == {text for name, text in vars(rules).items() if name.isupper()}
    apart, fired, missing = set(map(frozenset, CANNOT_MEET)), Counter(), []
    for pair in combinations([rule for rule in FEATURE_FOR if rule not in OF_OTHER_TARGET], 2):
        seeds = iter(range(MOST_TRIES))
        while frozenset(pair) not in apart and not fired[frozenset(pair)]:
            if (seed := next(seeds, None)) is None:
                missing.append(pair)
                break
            source = program(f"{pair} {seed}", favourites=[FEATURE_FOR[rule] for rule in pair])
            for applied in check(source)[1]:
                fired.update([*applied, *map(frozenset, combinations(applied, 2))])
    print(*[f"{fired[rule]:6} {rule}" for rule in FEATURE_FOR], sep="\n")
    assert missing == []
    assert {rule for rule in FEATURE_FOR if not fired[rule]} == OF_OTHER_TARGET
    assert not apart & set(fired)


@on_cpython
@pytest.mark.parametrize("hot", [False, True][: 1 + TARGET.has_tiers])
def test_nixpkgs_library_compiles_to_code_with_no_unbound_name(hot):
    files = sorted((corpus("nixpkgs.lib") / "lib").rglob("*.nix"))
    checked, guesses = 0, []
    for file in files:
        with contextlib.suppress(NixError):  # A few of its tests are meant not to compile.
            for unit in emitted(Source(file.read_text("latin-1"), str(file)), hot):
                assert not unbound_names(unit), f"{file}\n{unit.text}"
                guesses += [file.name] * (rules.SELF_APPLIED in unit.applied)
            checked += 1
    assert checked > 0.95 * len(files) > 100
    assert guesses == [], "no function there is meant for `fix`"


def evaluated_points(source, **settings):
    nix = Interpreter(Settings(coverage=True, code_cache=False, log=lambda _: None, **settings))
    with contextlib.suppress(NixError):
        nix.run(lambda: force_deep(nix.evaluate(Source(source, "/a.nix"))))
    return [list(map(bool, each.constant("counters").totals())) for each in nix.counted]


def test_probes_change_no_outcome_and_the_optimiser_no_coverage():
    for seed in range(0, PROGRAMS, 7 if TARGET.has_tiers else 23):
        source = program(seed)
        expected, _ = plain_outcome(source)
        if expected is None:
            continue
        assert outcome(source, coverage=True, hot=TARGET.has_tiers and seed % 2) == expected, source
        assert outcome(source, debugging=True) == expected, source
        if "long 12000" not in source:  # A long loop may force its accumulator.
            assert evaluated_points(source) == evaluated_points(source, optimise=False), source
