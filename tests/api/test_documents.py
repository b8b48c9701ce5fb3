"""The Python API: selecting with `attr` and `args`, and writing with `dumps`."""

import json
import random
import tomllib
from dataclasses import dataclass
from datetime import date
from pathlib import PurePosixPath

import pytest

import nixpoly
from nixpoly import Evaluator, dumps, load, loads

SITE = """{ stage ? "test" }: {
  services = { scale ? 1 }: [ { inherit stage; port = 80 * scale; } ];
  "a.b".c = 1;
  broken = throw "unused";
}"""


@dataclass
class Service:
    stage: str
    port: int


def test_attr_selects_through_functions_and_evaluates_nothing_else():
    assert loads(SITE, attr="services.0") == {"stage": "test", "port": 80}
    assert loads(SITE, attr='"a.b".c') == 1


def test_each_function_takes_the_arguments_that_it_knows(tmp_path):
    (tmp_path / "site.nix").write_text(SITE)
    args = {"stage": "live", "scale": 2, "unused": object()}
    found = load(tmp_path / "site.nix", list[Service], "services", args)
    assert found == [Service("live", 160)]


def test_the_selected_value_is_called_only_if_there_are_args():
    assert loads("{ n ? 1 }: n", args={}) == 1
    assert loads("{ f }: f 2", args={"f": lambda n: n * 21}) == 42
    with pytest.raises(nixpoly.NixTypeError, match="cannot convert a function"):
        loads("{ n ? 1 }: n")


def test_errors_name_the_whole_path():
    with pytest.raises(nixpoly.MissingAttributeError, match="'service' in selection path"):
        loads(SITE, attr="service")
    with pytest.raises(nixpoly.NixError, match="'n'"):
        loads("{ n }: n", args={})
    with pytest.raises(nixpoly.ValidationError) as caught:
        loads(SITE, attr="services.0", args={"stage": 5}, into=Service)
    assert (caught.value.path, caught.value.line) == (("services", 0, "stage"), 2)


@pytest.mark.parametrize("wrong", [{"attr": 1}, {"args": ["a"]}, {"args": {1: 2}}])
def test_wrong_selections(wrong):
    with pytest.raises(TypeError, match=next(iter(wrong))):
        loads("1", **wrong)


def test_short_values_take_one_line_and_long_ones_are_indented():
    assert dumps({"b": [1, -2, None], "a b": True}) == '{ "a b" = true; b = [ 1 (-2) null ]; }'
    text = "x" * 50
    assert dumps({"a": [text, text], "b": {}}) == (
        f'{{\n  a = [\n    "{text}"\n    "{text}"\n  ];\n  b = {{ }};\n}}'
    )


def random_data(rng, depth):
    texts = ["", "${x}", "$${", '\\"', "''", "a\r\n\tb", "if", "or", "é☃", "\udcff", "$", "1"]
    numbers = [0, -1, 2**63 - 1, -(2**63), 0.1 + 0.2, -1.5e-7, 1e22, 3.0, 123456789.125]
    if depth == 0 or rng.random() < 0.3:
        return rng.choice([*texts, *numbers, None, True, False])
    members = [random_data(rng, depth - 1) for _ in range(rng.randrange(5))]
    return members * 2 if rng.random() < 0.5 else {rng.choice(texts): each for each in members}


def test_nix_text_reads_back_exactly():
    rng = random.Random(1)
    for _ in range(60):
        data = [random_data(rng, 3)]
        assert json.dumps(loads(dumps(data))) == json.dumps(data, sort_keys=True)


@pytest.mark.parametrize("name", ["/a/b.nix", "/", "/a b/${c}"])
def test_a_path_stays_a_path(name):
    path = PurePosixPath(name)
    assert loads(f"map (p: [ (builtins.typeOf p) p ]) {dumps([path])}") == [["path", name]]
    assert json.loads(dumps(path, "json")) == name


@pytest.mark.parametrize("format", ["nix", "json", "toml", "yaml"])
def test_each_format_takes_plain_and_lazy_data(format):
    read = {"nix": loads, "json": json.loads, "toml": tomllib.loads}.get(format)
    read = read or pytest.importorskip("yaml").safe_load
    expected = {"web": {"port": 80, "stage": "no"}, "since": "2024-05-17", "root": "/srv"}
    plain = {"web": Service("no", 80), "since": date(2024, 5, 17), "root": PurePosixPath("/srv")}
    lazy = Evaluator().eval(
        '{ web = { port = 40 * 2; stage = "no"; }; since = "2024-05-17"; root = /srv; }'
    )
    assert read(dumps(plain, format)) == read(dumps(lazy, format=format)) == expected


def test_a_derivation_is_written_as_its_output():
    made = Evaluator().eval('derivation { name = "p"; system = "s"; builder = "b"; }')
    assert dumps([made]) == f'[ "{made["outPath"]}" ]'


def test_what_cannot_be_written():
    with pytest.raises(nixpoly.NixTypeError, match="a function") as caught:
        dumps(Evaluator().eval("{ a.b = x: x; }"))
    assert [frame.message[-3:] for frame in caught.value.trace] == ["'a'", "'b'"]
    with pytest.raises(nixpoly.NixTypeError, match="inf"):
        dumps(float("inf"))
    with pytest.raises(nixpoly.LimitError):
        dumps(Evaluator().eval("let a = [ a ]; in a"))
    with pytest.raises(ValueError, match="'xml'"):
        dumps(1, "xml")
