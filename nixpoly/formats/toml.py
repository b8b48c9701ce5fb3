"""Reads TOML with Python's `tomllib`.

Nix keeps what `tomllib` drops or refuses: carriage returns in multi-line strings, the nanoseconds
of a time, leap seconds, and the year 0000. So the text is first rewritten to carry them through.
"""

from __future__ import annotations

import re
import tomllib
from datetime import date, datetime, time
from functools import cached_property
from math import isinf
from typing import Any, SupportsIndex

from nixpoly.formats.reading import (
    BYTE_ORDER_MARK,
    LONG_TEXT,
    NullByteError,
    bracket_depth,
    check_nesting,
    is_limited,
    refuse_utf16,
    to_value,
)
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import MAX_DATA_NESTING
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.text import from_host, to_bytes
from nixpoly.runtime.values import MAX_INT, MIN_INT, Value, make_set

# A string or a comment. Each may be left open, so that no stretch of text is scanned twice.
_OPAQUE = (
    r'(?s)"""(?:[^"\\]+|\\.|""?(?!"))*"{0,5}'
    r"|'''(?:[^']+|''?(?!'))*'{0,5}"
    r'|"(?:[^"\\\n]+|\\.)*"?'
    r"|'[^'\n]*'?"
    r"|#[^\n]*"
)
_TIME = r"|(?<![0-9])([0-9][0-9]:[0-9][0-9]:)([0-5][0-9]|60)(?:\.([0-9]+))?"
# A date is also a valid key, or the name of a table.
_YEAR_ZERO = r"|(?<![-\w])(?<!\n\[)(0000)(?=-[0-9][0-9]-[0-9][0-9](?![-\w]*[ \t]*[=.]))"
_PLACE = r"\(at line ([0-9]+), column ([0-9]+)\)"
_BARE_WORD = r"|([-+._0-9A-Za-z]+)"
_INTEGER = r"[-+]?[1-9][0-9_]*|0x[0-9a-fA-F_]+|0o[0-7_]+|0b[01_]+"
_FLOAT = r"[-+]?[0-9_]+(\.[0-9_]+)?([eE][-+]?[0-9_]+)?"
_NOT_DOTS_OR_ENDS = bytes(set(range(256)) - set(b".=,\n"))
_BASES = {"0x": "hex", "0o": "oct", "0b": "bin"}


def from_toml(text: str) -> Value:
    text = text.removeprefix(BYTE_ORDER_MARK)
    refuse_utf16(text, "TOML")
    _check_depth(text)
    reader = _Reader("parse-toml-timestamps" in current_state().settings.features)
    try:
        document = to_bytes(reader.rewrite(text)).decode("utf-8")
        if len(document) > LONG_TEXT:
            document = (_AlwaysPolling if is_limited() else _Polling)(document)
        return to_value(tomllib.loads(document, parse_float=_read_float), reader.unusual)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        reason = f"[error] invalid UTF-8 (at line {line})"
    except tomllib.TOMLDecodeError as error:
        reason = f"[error] {from_host(str(error))}{_cause(document, str(error))}"
    except (ValueError, OverflowError):
        reason = _too_large(text)
    except NullByteError:
        reason = f"error: {from_host(caught().message)}"
    raise _refusal(reason)


class _Polling(str):
    """Text that polls for alarms while `tomllib`, which has no hook, reads strings and tables."""

    def replace(self, old: str, new: str, count: SupportsIndex = -1, /) -> str:
        return type(self)(str.replace(self, old, new, count))

    def startswith(self, *arguments: Any) -> bool:
        if alarms:
            poll()
        return str.startswith(self, *arguments)


class _AlwaysPolling(_Polling):
    """It polls at every character too, which makes parsing about twice as slow."""

    def __getitem__(self, index: SupportsIndex | slice) -> str:
        if alarms:
            poll()
        return str.__getitem__(self, index)


def _refusal(reason: str) -> EvalError:
    return EvalError(f"while parsing TOML: {reason}")


def _check_depth(text: str) -> None:
    """Dotted keys count too, and `tomllib` needs memory for the square of their length."""
    if text.count("[") + text.count("{") + text.count(".") > MAX_DATA_NESTING:
        # The pattern would need memory for each escape in a string, so those go first.
        plain = text.replace("\\\\", "_").replace('\\"', "_").replace("\\", "_")
        skeleton = re.sub(_OPAQUE, _drop, plain)
        dots = to_bytes(skeleton).translate(None, _NOT_DOTS_OR_ENDS)
        has_long_key = b"." * (MAX_DATA_NESTING + 1) in dots
        check_nesting(MAX_DATA_NESTING + 1 if has_long_key else bracket_depth(skeleton), "TOML")


def _drop(_: re.Match[str]) -> str:
    if alarms:
        poll()
    return ""


def _read_float(token: str) -> float:
    number = float(token)
    if isinf(number) and "inf" not in token:
        raise OverflowError
    return number


class _Reader:
    def __init__(self, timestamps: bool) -> None:
        self.timestamps = timestamps
        # A time's seconds are replaced by their index here, which comes back as microseconds.
        self.seconds = {"": 0}
        self.year_zero = ""  # A leap year that the text lacks stands in for it.

    def rewrite(self, text: str) -> str:
        if "0000-" in text:
            spare = (str(year) for year in range(9996, 1000, -4) if year % 100)
            self.year_zero = next((year for year in spare if f"{year}-" not in text), "0000")
        if self.timestamps or ("\r\n" in text and ('"""' in text or "'''" in text)):
            # The first line gets a line break before it, to be like the others.
            return re.sub(_OPAQUE + _TIME + _YEAR_ZERO, self._rewrite_token, "\n" + text)[1:]
        return text

    def _rewrite_token(self, token: re.Match[str]) -> str:
        if alarms:
            poll()
        if token[4]:
            return self.year_zero or token[4]
        if token[1] is None:
            return _escape_returns(token[0]) if "\r\n" in token[0] else token[0]
        digits = (token[3] or "")[:9].rstrip("0")
        seconds = token[2] + (digits and "." + digits + "0" * (-len(digits) % 3))
        return f"{token[1]}00.{self.seconds.setdefault(seconds, len(self.seconds)):06}"

    @cached_property
    def by_index(self) -> list[str]:
        return list(self.seconds)

    def unusual(self, data: object) -> Value:
        if not isinstance(data, (date, time)):
            raise OverflowError
        if not self.timestamps:
            raise _refusal("Dates and times are not supported")
        if isinstance(data, (datetime, time)):
            if not data.microsecond:  # TOML 1.1 allows this, and so does Python from 3.15 on.
                raise _refusal("[error] a time lacks its seconds")
            whole = data.isoformat(timespec="seconds").replace("+00:00", "Z")
            start = whole.index(":") + len(":00:")
            text = whole[:start] + self.by_index[data.microsecond] + whole[start + 2 :]
        else:
            text = data.isoformat()
        if text[:4] == self.year_zero:
            text = "0000" + text[4:]
        return make_set({"_type": "timestamp", "value": text})


def _cause(document: str, complaint: str) -> str:
    """Name a character that looks like another, if the fault is at one."""
    place = re.search(_PLACE, complaint)
    char = document.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1] if place else ""
    if char in ("\xa0", "\u202f", "\u2007"):
        return "\nThere is a no-break space here; replace it with an ordinary one."
    if char in ("\u2018", "\u2019", "\u201c", "\u201d"):
        return "\nThere is a curly quote here; replace it with a straight one."
    return ""


def _escape_returns(string: str) -> str:
    """A multi-line string, with an escape for the CR of each line ending that is part of it."""
    if string.startswith("'''") and string.endswith("'''"):
        string = '"""' + string[3:-3].replace("\\", "\\\\").replace('"', '\\"') + '"""'
    return re.sub(
        r'(?s)\A"""\r\n|\\[ \t\r\n]+|\\.|\r\n',
        lambda piece: "\\r\n" if piece[0] == "\r\n" else piece[0],
        string,
    )


def _too_large(text: str) -> str:
    """Point at the first number that is out of range, as Nix's TOML library does."""
    for token in re.finditer(_OPAQUE + _BARE_WORD, text):
        if token[1] and (complaint := _range_complaint(token[1])):
            column = token.end() - text.rfind("\n", 0, token.end()) - 1
            line = text[token.end() - column :].partition("\n")[0]
            number = str(text.count("\n", 0, token.end()) + 1)
            margin = " " * len(number)
            return (
                f"[error] toml::{complaint[0]}\n --> fromTOML\n {margin} |\n {number} | {line}\n"
                f" {margin} | {' ' * column}^-- {complaint[1]}\n"
            )
    return "[error] a number is out of range"


def _range_complaint(word: str) -> tuple[str, str] | None:
    digits = word.replace("_", "")
    try:
        if re.fullmatch(_INTEGER, word):
            base = _BASES.get(word[:2], "dec")
            if (base == "dec" and len(digits) > 20) or not MIN_INT <= int(digits, 0) <= MAX_INT:
                bound = "digits" if base == "dec" else "value"
                return (
                    f"parse_{base}_integer: too large integer: current max {bound} = 2^63",
                    "must be < 2^63",
                )
        elif re.fullmatch(_FLOAT, word) and isinf(float(digits)):
            return "parse_floating: failed to read floating point value from stream", "here"
    except ValueError:  # A key that only looks like a number.
        pass
    return None
