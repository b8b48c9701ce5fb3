"""The standard types that Nix has no values for, and that are therefore written as text.

Each reader takes a string, or where it makes sense a number, and raises ValueError if that is
malformed. `as_text` goes the other way.
"""

from __future__ import annotations

import ipaddress
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple
from uuid import UUID

_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_ISO_DURATION = re.compile(
    rf"P(?=.)(?:(?P<weeks>{_NUMBER})W)?(?:(?P<days>{_NUMBER})D)?"
    rf"(?:T(?=.)(?:(?P<hours>{_NUMBER})H)?(?:(?P<minutes>{_NUMBER})M)?"
    rf"(?:(?P<seconds>{_NUMBER})S)?)?"
)
_TERM = re.compile(rf"({_NUMBER}) *([a-z]+) *")
_UNITS = {  # These are systemd's, without months and years, which have no fixed length.
    name: unit
    for unit, names in {
        "microseconds": "us usec",
        "milliseconds": "ms msec",
        "seconds": "s sec second seconds",
        "minutes": "m min minute minutes",
        "hours": "h hr hour hours",
        "days": "d day days",
        "weeks": "w week weeks",
    }.items()
    for name in names.split()
}


class Parser(NamedTuple):
    wanted: str  # It completes the sentence "expected ...".
    read: Callable[[Any], object]
    takes_numbers: bool = False


def _duration(given: str | float) -> timedelta:
    try:
        if not isinstance(given, str):
            return timedelta(seconds=given)
        parts = [timedelta(**{unit: float(n)}) for n, unit in _terms(given.removeprefix("-"))]
        return sum(parts, timedelta()) * (-1 if given.startswith("-") else 1)
    except OverflowError:
        raise ValueError(given) from None


def _terms(text: str) -> list[tuple[str, str]]:
    """Split a duration into its numbers, each with the keyword of `timedelta` for its unit."""
    if found := _ISO_DURATION.fullmatch(text):
        return [(number, unit) for unit, number in found.groupdict().items() if number]
    terms, end = [], 0
    while (term := _TERM.match(text, end)) and term[2] in _UNITS:
        terms.append((term[1], _UNITS[term[2]]))
        end = term.end()
    if not terms or end < len(text):
        raise ValueError(text)
    return terms


def _decimal(given: str | float) -> Decimal:
    """A float is read by its shortest spelling, so that 0.1 is exactly a tenth."""
    try:
        number = Decimal(str(given))
    except InvalidOperation:
        raise ValueError(given) from None
    if not number.is_finite():
        raise ValueError(given)
    return number


PARSERS: dict[type, Parser] = {
    datetime: Parser('a date and time such as "2024-05-17T09:30:00Z"', datetime.fromisoformat),
    date: Parser('a date such as "2024-05-17"', date.fromisoformat),
    time: Parser('a time such as "09:30"', time.fromisoformat),
    timedelta: Parser('a duration such as 90, "1m30s" or "PT1M30S"', _duration, True),
    Decimal: Parser("a decimal number", _decimal, True),
    UUID: Parser("a UUID", UUID),
    ipaddress.IPv4Address: Parser("an IPv4 address", ipaddress.IPv4Address),
    ipaddress.IPv6Address: Parser("an IPv6 address", ipaddress.IPv6Address),
    ipaddress.IPv4Network: Parser('an IPv4 network such as "10.0.0.0/8"', ipaddress.IPv4Network),
    ipaddress.IPv6Network: Parser('an IPv6 network such as "fd00::/8"', ipaddress.IPv6Network),
    ipaddress.IPv4Interface: Parser("an IPv4 address with a prefix", ipaddress.IPv4Interface),
    ipaddress.IPv6Interface: Parser("an IPv6 address with a prefix", ipaddress.IPv6Interface),
}


def as_text(thing: object) -> str | None:
    """Return the text that its parser would read back, or None if it is of another type."""
    if isinstance(thing, date | time):
        return thing.isoformat()
    if isinstance(thing, timedelta):
        whole, rest = divmod(abs(thing), timedelta(seconds=1))
        fraction = f".{rest.microseconds:06}".rstrip("0").rstrip(".")
        return f"{'-' * (thing < timedelta())}{whole}{fraction}s"
    is_pydantic_url = type(thing).__module__.startswith("pydantic") and hasattr(thing, "scheme")
    return str(thing) if is_pydantic_url or isinstance(thing, tuple(PARSERS)) else None
