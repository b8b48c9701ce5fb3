"""Errors of the module system, and of values that went through it, as hosts get them."""

import asyncio
import concurrent.futures
import pickle
import subprocess
import sys
from dataclasses import dataclass, field

import pytest
from modules import marked_line, write_system
from support import corpus

import nixpoly
from nixpoly import Evaluator, NixError, ValidationError, to_python
from nixpoly.modules.tracking import KeptModules

OPTIONS = """{ options = {
  port = mkOption { type = port; default = 80; };
  unset = opt str; # unset
  servers = mkOption { default = { }; type = attrsOf (submodule { options.load = opt int; }); };
}; }"""


def failure_of(action):
    with pytest.raises(NixError) as caught:
        action()
    return caught.value


def config_of(folder, mine, nix=None):
    file = write_system(folder, options=OPTIONS, mine=mine)
    return (nix or Evaluator(trusted=True)).eval_file(file)["config"]


def assert_at(error, file, mark="here"):
    assert (error.file, error.line) == (str(file), marked_line(file, mark))


@pytest.mark.parametrize(
    ("mine", "attribute", "suggestions"),
    [
        ("{\n port = 70000; # here\n}", "port", ()),
        ("{\n prot = 1; # here\n}", "prot", ("port",)),
        ('{ servers.a = {\n load = "high"; # here\n}; }', "servers.a.load", ()),
        ("{ servers.a = {\n lode = 1; # here\n}; }", "servers.a.lode", ("load",)),
        ("{ config = { };\n port = 1; # here\n}", None, ()),
    ],
)
def test_a_lazy_read_names_the_definition(tmp_path, mine, attribute, suggestions):
    error = failure_of(lambda: to_python(config_of(tmp_path, mine)))
    for each in (error, pickle.loads(pickle.dumps(error))):
        assert_at(each, tmp_path / "mine.nix")
        assert (each.kind, each.attribute, each.suggestions) == ("throw", attribute, suggestions)


def test_an_option_without_a_value_names_its_declaration(tmp_path):
    config = config_of(tmp_path, "{ }")
    assert_at(failure_of(lambda: config["unset"]), tmp_path / "options.nix", "unset")


def test_an_ordinary_error_has_suggestions():
    error = failure_of(lambda: nixpoly.loads("{ port = 1; }.prot"))
    assert (error.suggestions, error.attribute) == (("port",), None)


def test_an_ordinary_error_imports_no_search():
    code = """
import sys, nixpoly
try: nixpoly.loads('throw "no"')
except nixpoly.NixError: print([name for name in sys.modules if name.endswith(".blame")])
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def systems(nix, module):
    library = corpus("nixpkgs.lib") / "lib"
    return nix.eval(f"""with import {library}; let
        options.port = mkOption {{ type = types.port; }};
      in port: (evalModules {{ modules = [ {{ inherit options; }} {module} ]; }}).config""")


def test_few_systems_are_kept_and_no_other_is_blamed():
    nix = Evaluator(trusted=True)
    make = systems(nix, "{ inherit port; }")
    early = make(-1)
    assert list(early) == ["port"]
    assert [make(port)["port"] for port in range(12)] == list(range(12))
    assert len(nix._interpreter.memos[KeptModules].lists()) == 4
    error = failure_of(lambda: early["port"])
    assert (error.file, error.line, error.attribute) == ("<unknown-file>", None, "port")
    assert failure_of(lambda: make(-2)["port"]).line == 3


def test_a_file_is_read_again_once_its_system_is_dropped(tmp_path):
    nix = Evaluator(trusted=True)
    config = config_of(tmp_path, "{\n port = mkForce 70000; # here\n}", nix)
    assert "port" in config
    make = systems(nix, '{ key = "${toString port}"; inherit port; }')
    assert [make(port)["port"] for port in range(33)] == list(range(33))
    assert_at(failure_of(lambda: config["port"]), tmp_path / "mine.nix")


def test_a_failing_callback_does_not_replace_the_error():
    def refuse(_):
        raise KeyError("only the search gets here")

    nix = Evaluator(trusted=True, builtins={"refuse": refuse})
    make = systems(nix, "{ port = if port == 0 then builtins.refuse 0 else port; }")
    assert "port" in make(0)
    assert "is not of type" in failure_of(lambda: make(-1)["port"]).message


@dataclass
class Server:
    load: int


@dataclass
class Typed:
    first: int = 0
    applied: int = 0
    tags: list[int] = field(default_factory=list)
    servers: dict[str, Server] = field(default_factory=dict)


LOOSE = """{ options = {
  first = mkOption { type = anything; default = 1; };
  applied = mkOption { type = int; default = 1; apply = n: if n == 1 then n else toString n; };
  tags = mkOption { type = listOf anything; default = [ ]; };
  servers = mkOption { default = { }; type = attrsOf (submodule { options.load = mkOption {
    default = "unknown"; # default
  }; }); };
}; config = { first = mkDefault "soon"; tags = [ 1 2 ]; }; }"""


@pytest.mark.parametrize(
    ("mine", "attribute"),
    [
        ('{\n first = "soon"; # here\n}', "first"),
        ("{ first = 1;\n applied = 2; # here\n}", "applied"),
        ('{ first = 1;\n tags = mkAfter [ "x" ]; # here\n}', "tags[2]"),
        ('{ first = 1; servers.a.load = 1;\n servers.b.load = "x"; # here\n}', "servers.b.load"),
        ('mkMerge [ (mkIf false { first = "x"; })\n { first = "x"; } # here\n]', "first"),
    ],
)
def test_a_value_that_does_not_fit_its_type_names_the_definition(tmp_path, mine, attribute):
    system = write_system(tmp_path, options=LOOSE, mine=mine)
    with pytest.raises(ValidationError) as caught:
        nixpoly.loads(f"(import {system}).config", into=Typed, trusted=True)
    assert_at(caught.value, tmp_path / "mine.nix")
    assert caught.value.attribute == attribute


def test_a_part_of_a_system_may_be_read_and_a_default_blamed(tmp_path):
    system = write_system(tmp_path, options=LOOSE, mine="{ servers.a = { }; }")
    code = f"{{ mine = (import {system}).config.servers.a; }}"
    error = failure_of(lambda: nixpoly.loads(code, into=dict[str, Server], trusted=True))
    assert_at(error, tmp_path / "options.nix", "default")


def test_a_value_from_elsewhere_is_not_blamed_on_a_module(tmp_path):
    system = write_system(tmp_path, options=LOOSE, mine='{ first = "soon"; }')
    code = (
        f"builtins.seq (import {system}).config.first (builtins.fromJSON ''{{\"first\":\"x\"}}'')"
    )
    assert failure_of(lambda: nixpoly.loads(code, into=Typed, trusted=True)).file == "«string»"


def test_a_coroutine_or_a_future_must_be_awaited():
    coroutine = asyncio.sleep(0)
    read = Evaluator().eval("get: (get null).banned or false")
    for pending in (coroutine, concurrent.futures.Future()):
        error = failure_of(lambda pending=pending: read(lambda _: pending))
        assert error.kind == "type" and "await it" in error.message
    coroutine.close()
