"""The Python API: `into` with types that are written as text, and with only part of a set."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from ipaddress import IPv4Address, IPv4Interface, IPv4Network, IPv6Address
from uuid import UUID

import pytest
from support import cpython_package

from nixpoly import Evaluator, ValidationError, dumps, loads, to_python

CASES = [
    ('"2024-05-17"', date(2024, 5, 17)),
    ('"2024-05-17T09:30:00Z"', datetime(2024, 5, 17, 9, 30, tzinfo=UTC)),
    ('"09:30"', time(9, 30)),
    ("90", timedelta(seconds=90)),
    ("0.25", timedelta(milliseconds=250)),
    ('"1h 30min"', timedelta(minutes=90)),
    ('"1m30s"', timedelta(seconds=90)),
    ('"-1.5ms"', timedelta(microseconds=-1500)),
    ('"P1DT2H"', timedelta(hours=26)),
    ('"19.990"', Decimal("19.990")),
    ("0.1", Decimal("0.1")),
    ("3", Decimal(3)),
    (f'"{UUID(int=7)}"', UUID(int=7)),
    ('"10.0.0.1"', IPv4Address("10.0.0.1")),
    ('"::1"', IPv6Address("::1")),
    ('"10.0.0.0/8"', IPv4Network("10.0.0.0/8")),
    ('"10.0.0.1/8"', IPv4Interface("10.0.0.1/8")),
]


@pytest.mark.parametrize(("text", "expected"), CASES)
def test_both_directions(text, expected):
    found = loads(text, into=type(expected))
    assert (type(found), found) == (type(expected), expected)
    assert loads(dumps(expected), into=type(expected)) == expected


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('"2024-13-01"', date),
        ("20240517", date),
        ("20240517", datetime),
        *[
            (text, timedelta)
            for text in ('""', '"5"', '"P"', '"P1M"', '"1 year"', "1.0e300", "true")
        ],
        *[(text, Decimal) for text in ('"abc"', '"NaN"', "null")],
        ('"7"', UUID),
        ("1", IPv4Address),
        ('"10.0.0.1/8"', IPv4Network),
    ],
)
def test_a_malformed_value_names_its_place(text, kind):
    with pytest.raises(ValidationError, match="at 'a': expected a") as caught:
        loads(f"{{\n a = {text}; }}", into=dict[str, kind])
    assert caught.value.line == 2


def test_unions_keys_and_toml():
    assert loads('"::1"', into=IPv4Address | IPv6Address | None) == IPv6Address("::1")
    assert loads('{ "2024-05-17" = 1; }', into=dict[date, int]) == {date(2024, 5, 17): 1}
    toml = 'builtins.fromTOML "a = 2024-05-17"'
    found = loads(toml, into=dict[str, date], features=["parse-toml-timestamps"])
    assert found == {"a": date(2024, 5, 17)}


WIDE = '{ web = [ { port = 80; start = x: x; } ]; other = throw "unused"; }'


@dataclass
class Web:
    port: int


@dataclass
class Site:
    web: list[Web]


def test_part_of_a_set():
    with pytest.raises(ValidationError, match="no field 'start'"):
        loads(WIDE, into=Site)
    assert loads(WIDE, into=Site, ignore_unknown=True) == Site([Web(80)])
    assert to_python(Evaluator().eval(WIDE), into=Site, ignore_unknown=True) == Site([Web(80)])
    with pytest.raises(ValidationError, match="'web': this required attribute is missing"):
        loads("{ wep = [ ]; }", into=Site, ignore_unknown=True)


def test_part_of_a_set_for_pydantic():
    pydantic = cpython_package("pydantic")
    inner = pydantic.create_model("Inner", number=(int, pydantic.Field(alias="port")))
    outer = pydantic.create_model("Outer", web=(list[inner] | None, None))
    assert loads(WIDE, into=outer, ignore_unknown=True).web[0].number == 80
