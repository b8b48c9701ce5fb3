"""Reads JSON with Python's parser, made as strict as Nix's. `errors` words the refusals."""

from __future__ import annotations

import json
import json.scanner
from math import isinf

from nixpoly.formats.reading import (
    BYTE_ORDER_MARK,
    LONG_TEXT,
    bracket_depth,
    check_nesting,
    is_limited,
    refuse_utf16,
    to_value,
)
from nixpoly.runtime.errors import EvalError, within
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import to_bytes
from nixpoly.runtime.values import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_MAX_NATIVE_NESTING = 100  # The quick parser recurses on the machine's stack.
_SURE_DIGITS = 19  # With fewer, an integer is in range.
_MAX_UNSIGNED = (1 << 64) - 1


def from_json(text: str) -> Value:
    if len(text) < _SURE_DIGITS and text.isascii() and text.isdigit() and text[0] != "0":
        return int(text)  # This is how nixpkgs' library reads a number.
    decoder = _PLAIN_DECODER
    is_deep = False
    if text.count("[") + text.count("{") > _MAX_NATIVE_NESTING:
        depth = bracket_depth(_without_strings(text))
        check_nesting(depth, "JSON")
        is_deep = depth > _MAX_NATIVE_NESTING
    if is_deep or (len(text) > LONG_TEXT and is_limited()):
        _scan_in_python(decoder := _decoder())
    elif len(text) > LONG_TEXT:
        decoder = _decoder(_polled)
    try:
        data = decoder.decode(to_bytes(text.removeprefix(BYTE_ORDER_MARK)).decode("utf-8"))
        return to_value(data, _large_integer)
    except (ValueError, OverflowError) as error:  # Bad UTF-8 and lone surrogates come here too.
        from nixpoly.formats.json.errors import first_fault

        refuse_utf16(text, "JSON")
        refusal = EvalError(first_fault(text) or f"invalid JSON: {error!a}", class_in_nix="Error")
        raise within(refusal, "while decoding a JSON string") from None


def _without_strings(text: str) -> str:
    text = text.replace("\\\\", "").replace('\\"', "")
    kept, is_inside = [], False
    for start in range(0, len(text), LONG_TEXT):
        if alarms:
            poll()
        pieces = text[start : start + LONG_TEXT].split('"')
        kept.append("".join(pieces[is_inside::2]))
        is_inside ^= len(pieces) % 2 == 0
    return "".join(kept)


def _scan_in_python(decoder: Any) -> None:
    """Switch to the slow parser, which needs no machine stack and can poll at every member."""
    parse_array, parse_object = decoder.parse_array, decoder.parse_object

    def polling(scan: Callable[[str, int], object]) -> Callable[[str, int], object]:
        return lambda text, offset: _polled(scan(text, offset))

    decoder.parse_array = lambda start, scan: parse_array(start, polling(scan))
    decoder.parse_object = lambda start, strict, scan, *_: parse_object(
        start, strict, polling(scan), None, None, decoder.memo
    )
    decoder.parse_int = lambda token: int(token.encode("ascii"))  # Its pattern takes any digits.
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]


def _polled(value: object) -> object:
    if alarms:
        poll()
    return value


def _finite_float(token: str) -> float:
    number = float(token.encode("ascii"))
    if isinf(number) or number != number:
        raise ValueError(token)
    return number


def _large_integer(number: object) -> float:
    """Nix's parser makes a float of what fits no integer of C++, signed or not."""
    assert isinstance(number, int)
    if 0 < number <= _MAX_UNSIGNED:
        raise EvalError(f"unsigned json number {number} outside of Nix integer range")
    return float(number)


def _decoder(hook: Callable[[Any], object] | None = None) -> json.JSONDecoder:
    return json.JSONDecoder(
        parse_float=_finite_float, parse_constant=_finite_float, object_hook=hook
    )


_PLAIN_DECODER = _decoder()
