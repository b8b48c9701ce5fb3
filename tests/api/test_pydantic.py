"""The Python API: pydantic's constraints, types, models and dataclasses."""

import dataclasses
from typing import Annotated

import pytest
from support import cpython_package

from nixpoly import NixFunction, ValidationError, dumps, loads

pydantic = cpython_package("pydantic")


@dataclasses.dataclass
class Config:
    workers: pydantic.PositiveInt = 1
    names: list[Annotated[str, pydantic.Field(min_length=2)]] | None = None
    port: Annotated[int, pydantic.BeforeValidator(lambda text: int(text, 16))] = 0
    home: pydantic.HttpUrl | None = None


@pytest.mark.parametrize(
    ("member", "path"),
    [
        ("workers = -1", ("workers",)),
        ('names = [ "ab" "c" ]', ("names", 1)),
        ('home = "x"', ("home",)),
    ],
)
def test_constraints_are_checked(member, path):
    with pytest.raises(ValidationError) as caught:
        loads(f"{{\n{member}; }}", into=Config)
    assert (caught.value.path, caught.value.line) == (path, 2)


def test_values_that_meet_them():
    found = loads('{ workers = 2; port = "ff"; home = "https://a.test/"; }', into=Config)
    assert (found.workers, found.port, found.home.host) == (2, 255, "a.test")


class Server(pydantic.BaseModel):
    max_load: float = pydantic.Field(validation_alias="max-load")
    url: pydantic.AnyUrl


@pydantic.dataclasses.dataclass
class Site:
    servers: list[Server] = pydantic.Field(alias="all-servers")


def test_models_and_dataclasses_cross_in_both_directions():
    text = '{ all-servers = [ { max-load = 1.5; url = "https://a.test/"; } ]; }'
    assert dumps(loads(text, into=Site)) == text
    assert dumps(pydantic.RootModel[list[int]]([1])) == "[ 1 ]"


def test_every_fault_is_reported():
    with pytest.raises(ValidationError, match=r"'max-load': .*\n.*'url': Field required") as caught:
        loads('{ max-load = "x"; }', into=Server)
    assert caught.value.path == ("max-load",)


Doubled = Annotated[int, pydantic.AfterValidator(lambda n: n * 2)]


def test_a_validator_runs_once():
    @pydantic.dataclasses.dataclass
    class Pair:
        first: Doubled
        rest: list[Doubled]

    assert dumps(loads("{ first = 1; rest = [ 2 ]; }", into=Pair)) == "{ first = 2; rest = [ 4 ]; }"
    assert loads("[ 1 ]", into=Annotated[list[Doubled], pydantic.Field(min_length=1)]) == [2]


def test_types_that_pydantic_does_not_know_may_be_annotated():
    hint = Annotated[list[NixFunction], pydantic.Field(min_length=1, description="Hooks")]
    assert loads("[ (n: n + 1) ]", into=hint)[0](1) == 2
    assert loads("n: n", into=Annotated[NixFunction, pydantic.Field(description="A hook")])(1) == 1


def test_a_dataclass_with_an_alias_treats_unknown_attributes_as_any_does():
    text = '{ all-servers = [ ]; other = throw "unused"; }'
    assert loads(text, into=Site, ignore_unknown=True).servers == []
    with pytest.raises(ValidationError, match="no field 'other'"):
        loads(text, into=Site)
