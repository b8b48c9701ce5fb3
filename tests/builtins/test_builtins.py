"""The builtins that need no files.

`cases/builtins` has model-written expressions by topic, each followed by `=>` and its value or `!!`
and its error. Those were recorded from Nix 2.26.3, except in `newer.txt`, which follows the source
of Nix 2.36, and in `extensions.txt`.
"""

import json
import random
import time

import pytest
from support import ROOT, evaluate, failure

from nixpoly.runtime.errors import AbortError, LimitError, NixError, TimeLimitError
from nixpoly.system.platform.native import typed_path

COMMON = """
    add sub mul div mod neg round lessThan seq deepSeq tryEval addErrorContext typeOf isInt isString
    length elemAt head tail elem filter any all foldl' genList sort concatMap concatLists attrNames
    getAttr hasAttr mapAttrs listToAttrs substring stringLength replaceStrings match split toJSON
"""


def recorded_cases():
    for file in sorted((ROOT / "tests" / "cases" / "builtins").glob("*.txt")):
        for number, case in enumerate(file.read_text(encoding="utf-8").strip().split("\n\n"), 1):
            expr, _, expected = case.partition("\n")
            yield pytest.param(expr, expected.replace("\n   ", "\n"), id=f"{file.stem}-{number}")


def outcome(expr, **settings):
    try:
        return "=> " + evaluate(expr, **settings)
    except NixError as error:
        return "!! " + error.message.rstrip()


@pytest.mark.parametrize(("expr", "expected"), list(recorded_cases()))
def test_recorded_case(expr, expected):
    # Through `with`, each builtin is called as a value. The compiler knows the inherited ones.
    assert outcome(f"with builtins; {expr}") == expected
    assert outcome(f"let inherit (builtins) {COMMON}; in with builtins; {expr}") == expected


def logged(expr, **settings):
    log = []
    evaluate(expr, log=log.append, **settings)
    return log


def test_trace_writes_before_it_evaluates_the_value():
    assert logged('builtins.trace "a" (builtins.trace [ 1 "b" ] 2)') == [
        "trace: a",
        'trace: [ 1 "b" ]',
    ]


def test_trace_verbose_needs_its_setting():
    assert logged("builtins.traceVerbose 1 2") == []
    assert logged("builtins.traceVerbose 1 2", trace_verbose=True) == ["trace: 1"]


def test_warn():
    assert logged(r'builtins.warn "a\nb" 1') == ["evaluation warning: a\n" + " " * 20 + "b"]
    error = failure('builtins.tryEval (builtins.warn "a" 1)', abort_on_warn=True, log=len)
    assert isinstance(error, AbortError)


def test_error_contexts_are_frames_from_the_outside_in():
    error = failure('with builtins; addErrorContext "outer" (addErrorContext /inner (throw "x"))')
    messages = [frame.message for frame in error.trace]
    assert messages == ["outer", "/inner", "while calling the 'throw' builtin"]


def test_extensions_can_be_removed_and_are_never_in_scope():
    present = 'map (name: builtins ? ${name}) [ "toTOML" "mod" "neg" "round" "assert" ]'
    assert evaluate(present) == "[ true true true true true ]"
    assert evaluate(present, extensions=False) == "[ false false false false false ]"
    assert failure("__mod").message == "undefined variable '__mod'"


def test_constants():
    assert evaluate("builtins.currentSystem", system="mips-hurd") == '"mips-hurd"'
    assert evaluate('builtins.match "[a-z0-9_]+-[a-z]+" builtins.currentSystem') == "[ ]"
    assert abs(int(evaluate("builtins.currentTime")) - time.time()) < 600
    impure = "[ (builtins ? currentTime) (builtins ? currentSystem) ]"
    assert evaluate(impure, pure_eval=True) == "[ false false ]"


POSITIONS = """with builtins; let
  set = { a = 1; b = 2; };
  one = { name = "a"; value = 1; };
  two = { name = "b"; value = 2; };
  function = { x, b ? 1 }: x;
in unsafeGetAttrPos "b" (%s)
"""


@pytest.mark.parametrize(
    ("expr", "place"),
    [
        ("set", (2, 18)),
        ('removeAttrs set [ "a" ]', (2, 18)),
        ('removeAttrs set [ "b" ]', None),
        ("intersectAttrs { b = 0; } set", (2, 18)),
        ("listToAttrs [ one two ]", (4, 23)),
        ('listToAttrs [ (one // { name = "b"; }) two ]', (3, 23)),
        ("functionArgs function", (5, 19)),
        ("mapAttrs (name: value: value) set", None),
        ("zipAttrsWith (name: values: values) [ set ]", None),
    ],
)
def test_attribute_positions(tmp_path, expr, place):
    file = tmp_path.resolve() / "positions.nix"
    file.write_text(POSITIONS % expr)
    path = typed_path(str(file))
    expected = place and {"file": path, "line": place[0], "column": place[1]}
    assert json.loads(json.loads(evaluate(f'builtins.toJSON (import "{path}")'))) == expected


def sorted_by(comparator, numbers):
    printed = evaluate(f"builtins.sort ({comparator}) [ {' '.join(map(str, numbers))} ]")
    return [int(number) for number in printed.strip("[]").split()]


@pytest.mark.parametrize("seed", range(12))
def test_sort_is_stable_and_loses_nothing(seed):
    rng = random.Random(seed)
    numbers = []
    for _ in range(rng.randint(1, 5)):
        run = rng.choices(range(300), k=rng.randint(1, 60))
        numbers += rng.choice([run, sorted(run), sorted(run, reverse=True)])
    assert sorted_by("a: b: a / 10 < b / 10", numbers) == sorted(numbers, key=lambda n: n // 10)
    for nonsense in ("a: b: true", "a: b: builtins.bitAnd (a * 7 + b) 2 == 0"):
        assert sorted(sorted_by(nonsense, numbers)) == sorted(numbers)


def replaced_byte_by_byte(patterns, text):
    result, offset = "", 0
    while offset <= len(text):
        pattern = next((each for each in patterns if text.startswith(each, offset)), None)
        if pattern is not None:
            result += str(patterns.index(pattern))
        result += "" if pattern else text[offset : offset + 1]
        offset += len(pattern or " ")
    return result


def test_replace_strings_takes_the_first_pattern_at_each_place():
    rng = random.Random(0)

    def word(longest):
        return "".join(rng.choices("ab", k=rng.randint(0, longest)))

    cases = [([word(3) for _ in range(3)], word(12)) for _ in range(400)]
    printed = evaluate(
        f"""with builtins; toJSON (map (case: replaceStrings (head case) [ "0" "1" "2" ]
            (elemAt case 1)) (fromJSON ''{json.dumps(cases)}''))"""
    )
    assert json.loads(json.loads(printed)) == [replaced_byte_by_byte(*case) for case in cases]


MEGABYTE = 'foldl\' (text: _: text + text) "a" (genList toString 20)'


@pytest.mark.parametrize(
    "expr",
    [
        "genList (x: x) 1000000000000",
        "let f = genList; in f toString 1000000000000",
        'replaceStrings [ "a" ] [ big ] big',
        'replaceStrings [ "a" "b" ] [ big "" ] (substring 0 1100 big + "b")',
        "concatStringsSep big (genList toString 1100)",
    ],
)
def test_results_that_are_too_large_are_refused(expr):
    error = failure(f"with builtins; let big = {MEGABYTE}; in {expr}")
    assert isinstance(error, LimitError)
    assert "the limit is" in error.message


def test_the_time_limit_stops_an_endless_closure_whatever_catches_errors():
    expr = """with builtins; tryEval (addErrorContext (abort "unused") (genericClosure {
        startSet = [ { key = 0; } ]; operator = { key }: [ { key = key + 1; } ]; }))"""
    assert isinstance(failure(expr, time_limit=0.1), TimeLimitError)


@pytest.mark.parametrize("call", ["all f", "filter f", "partition f", "sort (a: f)"])
def test_the_time_limit_stops_a_loop_over_a_function_that_calls_nothing(call):
    expr = f"""with builtins; let big = {MEGABYTE}; f = n: big + "a" != big + "b"; in
        {call} (genList (n: n) 100000)"""
    assert isinstance(failure(expr, time_limit=0.1), TimeLimitError)
