"""Writing and reading JSON, TOML, YAML, XML and Nix text. More cases are in `cases/builtins`."""

import json
import math
import random
import struct
import subprocess
import sys
import tomllib

import pytest
from support import evaluate, failure, reference_nix

from nixpoly import Evaluator, to_python
from nixpoly.formats.json.grisu import json_float
from nixpoly.formats.json.reader import from_json
from nixpoly.formats.json.writer import to_json
from nixpoly.formats.library_writers import to_toml, to_yaml
from nixpoly.formats.nix import to_nix
from nixpoly.formats.toml import from_toml
from nixpoly.formats.xml import to_xml
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import LimitError, NixError, StackOverflowError, TimeLimitError
from nixpoly.runtime.limits.sizes import MAX_DATA_NESTING
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import from_host, to_host

LETTERS = "ab .:#-'\"\\/[]{}=,\n\r\t\x01\x7f\x85\xa0é\u2028\ufeff😀"
LOOKALIKES = [
    *["", "no", "No", "y", "N", "on", "true", "null", "~", "1", "1.0", "1e3", "0o7", "0x1F", "1_0"],
    *["+.5", ".inf", ".NaN", "1:30", "2001-02-03", "<<", "=", "-", "...", "---", "09", "a: b"],
]
WRITERS = [to_json, to_toml, to_xml, to_yaml]


def run(action, **settings):
    return Interpreter(Settings(**settings)).run(action)


def written(writer, expr, name="«string»", **settings):
    if writer is to_yaml:
        pytest.importorskip("yaml")
    nix = Interpreter(Settings(**settings))
    return to_host(nix.run(lambda: writer(nix.evaluate(Source(from_host(expr), from_host(name))))))


def refusal(action, *arguments, **settings):
    with pytest.raises(NixError) as caught:
        action(*arguments, **settings)
    return caught.value


def random_float(rng):
    while not math.isfinite(number := struct.unpack("d", rng.randbytes(8))[0]):
        pass
    return rng.choice([number, float(f"{rng.randint(-999, 999)}e{rng.randint(-25, 25)}")])


def random_text(rng):
    return rng.choice([rng.choice(LOOKALIKES), "".join(rng.choices(LETTERS, k=rng.randint(1, 6)))])


def random_set(rng, depth, extras=()):
    return {random_text(rng): random_data(rng, depth, extras) for _ in range(rng.randint(0, 4))}


def random_data(rng, depth, extras):
    if depth and rng.random() < 0.3:
        return random_set(rng, depth - 1, extras)
    if depth and rng.random() < 0.3:
        return [random_data(rng, depth - 1, extras) for _ in range(rng.randint(0, 3))]
    integer = rng.choice([0, 1, -(2**63), 2**63 - 1, rng.randint(-(10**12), 10**12)])
    return rng.choice([random_text(rng), random_float(rng), integer, rng.random() < 0.5, *extras])


def exact(data):
    """Unlike `==`, this tells 1, 1.0 and True apart."""
    return json.dumps(data, sort_keys=True)


def through(writer, data):
    return run(lambda: writer(from_json(json.dumps(data))))


@pytest.mark.parametrize("seed", range(150))
def test_round_trips(seed):
    rng = random.Random(seed)
    data = random_set(rng, 3, [None])
    text = through(to_json, data)
    assert exact(json.loads(to_host(text))) == exact(data)
    assert run(lambda: to_json(from_json(text))) == text

    table = random_set(rng, 3)
    document = through(to_toml, table)
    assert exact(tomllib.loads(to_host(document))) == exact(table)
    assert run(lambda: to_json(from_toml(document))) == through(to_json, table)


def test_yaml_round_trips():
    yaml = pytest.importorskip("yaml")
    rng = random.Random(0)
    for _ in range(300):
        data = random_data(rng, 3, [None])
        assert exact(yaml.safe_load(to_host(through(to_yaml, data)))) == exact(data)


def test_yaml_quotes_what_any_version_could_take_for_something_else():
    pytest.importorskip("yaml")
    for text in LOOKALIKES[1:]:
        assert through(to_yaml, {text: text}) == f"'{text}': '{text}'\n"


def test_yaml_layout():
    expr = r'let a = [ 1 "x\ny\n" ]; in { b = a; "a.b" = { c = a; d = 1.0e21; e = null; }; }'
    assert written(to_yaml, expr) == (
        "a.b:\n  c:\n  - 1\n  - |\n    x\n    y\n  d: 1.0e+21\n  e: null\nb:\n- 1\n- |\n  x\n  y\n"
    )
    assert written(to_yaml, "1") == "1\n"
    error = refusal(written, to_yaml, "{ a = [ (x: x) ]; }")
    assert (error.message, error.column) == ("cannot convert a function to YAML at 'a[0]'", 10)


def test_yaml_says_how_to_install_its_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "yaml", None)
    assert "nixpoly[yaml]" in refusal(run, lambda: to_yaml(1)).message


def test_floats_read_back():
    rng = random.Random(0)
    for number in [
        5e-324,
        2.0**-1022,
        sys.float_info.max,
        *(random_float(rng) for _ in range(2000)),
    ]:
        assert float(json_float(number)) == number


def test_floats_are_written_as_nix_writes_them():
    rng = random.Random(1)
    numbers = [random_float(rng) for _ in range(2000)] + [2.0**n for n in range(-1074, 1024, 7)]
    command = [reference_nix(), "--eval", "--strict", "--json", "--store", "dummy://", "-"]
    expr = f'builtins.fromJSON "{json.dumps(numbers)}"'
    printed = subprocess.run(command, input=expr, capture_output=True, text=True, check=True).stdout
    assert [json_float(number) for number in numbers] == printed.strip("[]\n").split(",")


@pytest.mark.parametrize("reader", [from_json, from_toml])
def test_mutated_documents_give_a_value_or_a_nix_error(reader):
    rng = random.Random(0)
    refused = 0
    for _ in range(400):
        text = through(to_json if reader is from_json else to_toml, random_set(rng, 2))
        place = rng.randint(0, len(text))
        debris = rng.choice([*LETTERS[:-3], "\\ud800", "9" * 5000, "'''", '"""', "\r\n", "1e999"])
        try:
            run(lambda: reader(text[:place] + debris + text[place + 1 :]))  # noqa: B023
        except NixError as error:
            assert error.message.startswith(("[json.exception.", "while parsing TOML", "unsigned"))
            refused += 1
    assert 100 < refused < 400


def test_a_byte_order_mark_is_ignored():
    assert evaluate('builtins.fromJSON "\ufeff[1]"') == "[ 1 ]"
    assert evaluate('fromTOML "\ufeffa = 1"') == "{ a = 1; }"


@pytest.mark.parametrize(
    ("written_as", "value"),
    [
        ("2001-02-03", "2001-02-03"),
        ("04:05:06.000", "04:05:06"),
        ("04:05:06.5", "04:05:06.500"),
        ("2001-02-03 04:05:06.0000001z", "2001-02-03T04:05:06.000000100Z"),
        ("2001-02-03t04:05:06.1234-08:30", "2001-02-03T04:05:06.123400-08:30"),
        ("0001-02-03T04:05:06+00:00", "0001-02-03T04:05:06Z"),
    ],
)
def test_toml_timestamps(written_as, value):
    expr = f"fromTOML \"a = '01:02:03.4'\\nb = {written_as}\""
    assert evaluate(expr, features=frozenset({"parse-toml-timestamps"})) == (
        f'{{ a = "01:02:03.4"; b = {{ _type = "timestamp"; value = "{value}"; }}; }}'
    )


@pytest.mark.parametrize(
    ("reader", "nested"),
    [
        (from_json, lambda n: "[" * n + "]" * n),
        (from_json, lambda n: '{"[":' * n + "1" + "}" * n),
        (from_toml, lambda n: "a = " + "[" * n + "]" * n),
        (from_toml, lambda n: "a = " + "{ b = " * n + "1" + " }" * n),
        (from_toml, lambda n: "a." * (n if n > MAX_DATA_NESTING else 900) + "a = 1"),
    ],
)
def test_reading_has_a_nesting_limit(reader, nested):
    assert run(lambda: len(to_json(reader(nested(MAX_DATA_NESTING))))) >= 2 * MAX_DATA_NESTING
    for depth in (MAX_DATA_NESTING + 1, 100_000):
        assert isinstance(refusal(run, lambda: reader(nested(depth))), LimitError)  # noqa: B023


def test_brackets_in_strings_and_comments_are_no_nesting():
    text = "[." * 3000
    assert run(lambda: from_json(f'"\\"{text}"')) == '"' + text
    assert run(lambda: from_toml(f"a = '''\n{text}''' # {text}")).attrs == {"a": text}


@pytest.mark.parametrize("writer", WRITERS)
def test_deep_values_are_written_and_endless_ones_refused(writer):
    deep = "builtins.foldl' (a: n: { a = [ a ]; }) 1 (builtins.genList (n: n) 150)"
    assert written(writer, deep).count("a") >= 150
    assert isinstance(refusal(written, writer, "let a = { b = [ a ]; }; in a"), LimitError)
    assert isinstance(refusal(written, writer, deep, max_call_depth=100), StackOverflowError)


def test_very_deep_toml_is_not_indented():
    deep = "{ a = builtins.foldl' (a: n: [ a ]) 1 (builtins.genList (n: n) 200); }"
    assert written(to_toml, deep) == "a = " + "[\n" * 200 + "1" + ",\n]" * 200 + "\n"


@pytest.mark.parametrize("writer", WRITERS)
def test_the_time_limit_stops_writing_a_value_that_doubles_at_each_level(writer):
    expr = "{ a = builtins.foldl' (a: n: [ a a ]) 1 (builtins.genList (n: n) 60); }"
    assert isinstance(refusal(written, writer, expr, time_limit=0.1), TimeLimitError)


@pytest.mark.parametrize("writer", [to_json, to_toml, to_yaml])
def test_an_error_says_which_member_was_being_written(writer):
    error = refusal(written, writer, '{ a."b c" = [ 1 (throw "x") ]; }')
    assert [frame.message for frame in error.trace][:3] == [
        "while evaluating attribute 'a'",
        "while evaluating attribute '\"b c\"'",
        "while evaluating list element at index 1",
    ]


def test_an_endless_chain_of_stand_ins_overflows():
    error = failure("let a = { outPath = a; }; in builtins.toJSON a")
    assert isinstance(error, StackOverflowError)


def test_what_has_not_been_evaluated_is_left_alone():
    expr = '{ a = throw "x"; }'
    assert written(to_nix, expr) == "{ a = <CODE>; }"
    assert "<unevaluated />" in written(lambda value: to_xml(value, strict=False), expr)


def test_xml_locations():
    document = written(lambda value: to_xml(value, locations=True), "{ f = x: x; }", "/a.nix")
    assert '<attr column="3" line="1" name="f" path="/a.nix">' in document
    assert '<function column="7" line="1" path="/a.nix">' in document


@pytest.mark.parametrize(
    "stamp", ["2015-06-30T23:59:60.500Z", "23:59:60", "0000-02-29", "0000-01-01T00:00:00"]
)
def test_toml_timestamps_that_python_lacks(stamp):
    expr = f'fromTOML "[0000-01-01]\\n0000-01-02 = [ {stamp} ]"'
    selected = f'(builtins.head ({expr})."0000-01-01"."0000-01-02").value'
    assert evaluate(selected, features=frozenset({"parse-toml-timestamps"})) == f'"{stamp}"'


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
def test_utf16_is_named(tmp_path, encoding):
    (tmp_path / "a").write_text('{"a": 1}', encoding)
    assert "UTF-16" in failure(f"builtins.fromJSON (builtins.readFile {tmp_path}/a)").message


def test_a_no_break_space_in_toml_is_named():
    assert "no-break space" in failure('fromTOML "a\xa0= 1"').message
    assert "no-break space" in failure("fromTOML \"b = 'é'\\na =\xa01\"").message


@pytest.mark.parametrize("limits", [{}, {"time_limit": 600}])
def test_long_documents_read_alike_with_and_without_a_limit(limits):
    rows = [{"a": ['x\\"[{', n, 1.5, None], "é": {}} for n in range(3000)]
    read = Evaluator(**limits).eval("{ inherit (builtins) fromJSON fromTOML; }")
    assert to_python(read["fromJSON"](json.dumps(rows))) == rows
    with pytest.raises(NixError, match="parse error"):
        read["fromJSON"](json.dumps(rows)[:-1] + ", 1\u0662]")
    tables = "".join(f'[[p]]\r\nn = {n}\r\nt = ["a"]\r\n' for n in range(3000))
    assert to_python(read["fromTOML"](tables)["p"]) == [{"n": n, "t": ["a"]} for n in range(3000)]
