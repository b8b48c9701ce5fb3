"""Regexes: agreement of the two matchers and of C++ Nix, and patterns that are costly or huge."""

import random

import pytest
from fuzz.fuzz_regex import differences
from support import evaluate, failure, reference_nix

from nixpoly.builtins import regexes
from nixpoly.regex.engine import Regex
from nixpoly.runtime.errors import TimeLimitError

PRELUDE = 'with builtins; let times = n: s: concatStringsSep "" (genList (_: s) n); in '


def test_both_matchers_agree():
    assert differences(random.Random(1), 600)[0] == []


def test_nix_agrees():
    finds, answered = differences(random.Random(2), 100, reference_nix(), seconds=120)
    assert finds == []
    assert answered > 50


@pytest.mark.parametrize(
    "pattern",
    [
        "(a+)+b",
        "(a*)*b",
        "(a|a)*b",
        "(a|aa)+b",
        ".*.*.*.*.*.*.*b",
        "(a?){40}a{40}b",
        "a?" * 60 + "b",
    ],
)
def test_patterns_that_make_backtracking_explode_are_answered(pattern):
    expr = f'let text = times 100 "a"; in [ (match "{pattern}" text) (split "{pattern}" text) ]'
    assert evaluate(PRELUDE + expr) == f'[ null [ "{"a" * 100}" ] ]'


def test_a_search_that_would_take_quadratic_time_in_re_is_answered():
    assert evaluate(PRELUDE + 'length (split "a+b" (times 200 (times 200 "a")))') == "1"
    assert Regex("a+b").safe_to_search < 40_000


def test_the_time_limit_stops_a_match():
    expr = 'match (times 2000 "(.*)" + "b") (times 100 (times 100 "a"))'
    assert isinstance(failure(PRELUDE + expr, time_limit=0.2), TimeLimitError)


@pytest.mark.parametrize("pattern", [".*needle.*", "^(.*)\\.nix$", "[a-z_][a-z0-9_]*", "(ab|c)*"])
def test_everyday_patterns_go_to_re_even_for_a_megabyte(pattern):
    assert Regex(pattern).safe_to_match > 1 << 20


def test_a_tokeniser_goes_to_re_and_still_takes_the_longest_alternative():
    pattern = "(i(f)|([a-z]+)|=|==)"
    assert Regex(pattern).safe_for_alternatives > 1000
    assert evaluate(f'builtins.split "{pattern}" "if iffy=="') == (
        '[ "" [ "if" "f" null ] " " [ "iffy" null "iffy" ] "" [ "==" null null ] "" ]'
    )


def test_long_texts_need_no_stack():
    assert evaluate(PRELUDE + 'match "(a|ab)*" (times 100 (times 200 "ab"))') == '[ "ab" ]'


def test_deep_patterns():
    assert (
        evaluate(PRELUDE + 'length (match (times 3000 "(" + "a" + times 3000 ")") "a")') == "3000"
    )
    assert evaluate(PRELUDE + 'match ("a" + times 3000 "?") "a"') == "[ ]"
    assert "invalid regular" in failure(PRELUDE + 'match (times 3000 "(") ""').message
    assert "memory limit" in failure(PRELUDE + 'match "a{${times 5000 "9"}}" ""').message


def test_the_cache_is_bounded():
    evaluate(PRELUDE + 'genList (n: match "b{${toString (20000 + n)}}" "") 12')
    assert sum(regex.tree.size for regex in regexes._cache.values()) <= regexes._MAX_CACHED_WEIGHT
