"""The Python API: results read into dataclasses and other types."""

from __future__ import annotations

import enum
from collections.abc import Callable, Mapping
from dataclasses import InitVar, dataclass, field
from pathlib import Path
from typing import (
    Annotated,
    Any,
    ClassVar,
    Generic,
    Literal,
    NamedTuple,
    NewType,
    NotRequired,
    TypedDict,
    TypeVar,
)

import pytest
from support import cpython_package

import nixpoly
from nixpoly import Evaluator, ValidationError, load, loads, to_python

Item = TypeVar("Item")
Port = NewType("Port", int)


class Mode(enum.Enum):
    FAST = "fast"
    SAFE = "safe"


@dataclass
class Server:
    host: str
    port: Port = 80
    max_load: float = field(default=1.0, metadata={"nix": "max-load"})
    count: ClassVar[int] = 0

    def __post_init__(self):
        if self.port < 0:
            raise ValueError("the port is négative")


@dataclass
class Site:
    main: Server
    spares: list[Server] = field(default_factory=list)
    mode: Mode | None = None


@dataclass
class Tree:
    children: list[Tree]


@dataclass
class Box(Generic[Item]):
    items: list[Item]


@dataclass
class Scaled:
    factor: InitVar[int]
    value: int = field(init=False)

    def __post_init__(self, factor):
        self.value = 2 * factor


class Pair(NamedTuple):
    a: int
    b: int = 2


class Partial(TypedDict):
    a: int
    b: NotRequired[int]


def test_load_into_a_dataclass(tmp_path):
    file = tmp_path / "site.nix"
    file.write_text(
        '{ main.host = "é"; spares = [ { host = "b"; port = 1; max-load = 2; } ]; mode = "safe"; }'
    )
    site = load(file, into=Site)
    assert site == Site(Server("é"), [Server("b", 1, 2.0)], Mode.SAFE)
    assert type(site.spares[0].max_load) is float


@pytest.mark.parametrize(
    ("text", "into", "expected"),
    [
        ("1", Annotated[int, "note"], 1),
        ("1", float | int, 1),
        ("null", int | None, None),
        ('"a"', Literal["a", 1], "a"),
        ('"é"', bytes, "é".encode()),
        ("/a", Path, Path("/a")),
        ("/a", str, "/a"),
        ('[ 1 "a" ]', tuple[int, str], (1, "a")),
        ("[ 1 2 ]", tuple[int, ...], (1, 2)),
        ("[ 1 1 ]", frozenset[int], frozenset({1})),
        ("{ fast = [ 1 ]; }", Mapping[Mode, Any], {Mode.FAST: [1]}),
        ("{ a = [ 1 ]; }", dict, {"a": [1]}),
        ("{ a = 1; }", Pair, Pair(1, 2)),
        ("{ a = 1; }", Partial, {"a": 1}),
        ("{ a = 1; }", Server | Pair, Pair(1, 2)),
        ("{ children = [ { children = [ ]; } ]; }", Tree, Tree([Tree([])])),
        ("{ items = [ { a = 1; } ]; }", Box[Pair], Box([Pair(1, 2)])),
        ("{ factor = 2; }", Scaled, Scaled(2)),
    ],
)
def test_types(text, into, expected):
    result = loads(text, into=into)
    assert (result, type(result)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("text", "into", "wanted"),
    [
        ("true", int, "an integer but found a Boolean: true"),
        ("1.0", int, "an integer"),
        ("1", str | None, "a string or null"),
        ("true", Literal[1, "a"], 'one of 1, "a"'),
        ('"ab"', list[str], "a list"),
        ("[ 1 ]", tuple[int, int], "a list of 2 elements"),
        ("{ }", Callable, "a function"),
    ],
)
def test_nothing_is_coerced(text, into, wanted):
    with pytest.raises(ValidationError) as caught:
        loads(text, into=into)
    assert caught.value.message.startswith(f"invalid value: expected {wanted}")


@pytest.mark.parametrize(
    ("line", "path", "column", "message"),
    [
        (
            'spares = [ { host = "b"; port = "1"; } ];',
            ("spares", 0, "port"),
            26,
            "invalid value at 'spares[0].port': expected an integer but found a string: \"1\"",
        ),
        ("spares = [ { port = 1; } ];", ("spares", 0, "host"), 14, "required attribute is missing"),
        ("spares = [ 1 ];", ("spares", 0), 1, "expected a set"),
        ("main.prot = 1;", ("main", "prot"), 1, "no field 'prot'; did you mean 'port'?"),
        ('mode = "slow";', ("mode",), 1, 'expected one of "fast", "safe" or null'),
        ('spares = [ { host = ""; port = -1; } ];', ("spares", 0), 1, "the port is négative"),
    ],
)
def test_errors_give_the_path_and_the_position(tmp_path, line, path, column, message):
    file = tmp_path.resolve() / "site.nix"
    file.write_text(f'{{ main.host = "a";\n{line}\n}}')
    with pytest.raises(ValidationError) as caught:
        load(file, into=Site)
    error = caught.value
    assert (error.path, error.file, error.line, error.column) == (path, str(file), 2, column)
    assert message in error.message


def test_the_position_is_in_the_file_that_set_the_attribute(tmp_path):
    (tmp_path / "default.nix").write_text('{ host = "a"; port = 1; } // import ./local.nix')
    (tmp_path / "local.nix").write_text("{\n  port = null;\n}")
    with pytest.raises(ValidationError) as caught:
        load(tmp_path, into=Server)
    assert (Path(caught.value.file).name, caught.value.line) == ("local.nix", 2)


def test_functions_and_lazy_values_can_be_asked_for():
    text = '[ (n: n + 1) { a = 1; b = throw "no"; } ]'
    function, view = loads(text, into=tuple[Callable[[int], int], nixpoly.NixSet])
    assert function(view["a"]) == 2


def test_the_result_of_a_call():
    make = Evaluator().eval("{ host }: { inherit host; }")
    assert to_python(make(host="a"), into=Server) == Server("a")
    assert to_python(make(host="fast")["host"], into=Mode) is Mode.FAST


def test_an_endless_value_is_a_nix_error():
    with pytest.raises(nixpoly.StackOverflowError):
        loads("let t = { children = [ t ]; }; in t", into=Tree, max_call_depth=100)


def test_an_unsupported_type_is_the_callers_mistake():
    with pytest.raises(TypeError, match="complex"):
        loads("1", into=complex)


def test_a_pydantic_model():
    pydantic = cpython_package("pydantic")
    model = pydantic.create_model("Model", ports=(list[pydantic.PositiveInt], ...))
    assert loads("{ ports = [ 1 ]; }", into=model).ports == [1]
    with pytest.raises(ValidationError, match=r"'a\.ports\[1\]': .*greater than 0") as caught:
        loads("{ a = {\n ports = [ 1 0 ]; }; }", into=dict[str, model])
    assert (caught.value.line, caught.value.column) == (2, 2)
    with pytest.raises(ValidationError) as caught:
        loads("{ }", into=model)
    assert caught.value.path == ("ports",)
