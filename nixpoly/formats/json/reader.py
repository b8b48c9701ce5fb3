"""Reads JSON with Python's parser, made as strict as Nix's. `errors` words the refusals."""

from __future__ import annotations

import json
import json.scanner
import re
from math import isinf

from nixpoly.formats.reading import (
    BYTE_ORDER_MARK,
    bracket_depth,
    check_nesting,
    refuse_utf16,
    to_value,
)
from nixpoly.runtime.errors import EvalError, within
from nixpoly.runtime.text import to_bytes
from nixpoly.runtime.values import Value

_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"?'
_MAX_NATIVE_NESTING = 100  # The quick parser recurses on the machine's stack.
_SURE_DIGITS = 19  # With fewer, an integer is in range.
_MAX_UNSIGNED = (1 << 64) - 1


def from_json(text: str) -> Value:
    if len(text) < _SURE_DIGITS and text.isascii() and text.isdigit() and text[0] != "0":
        return int(text)  # This is how nixpkgs' library reads a number.
    decoder = json.JSONDecoder(parse_float=_finite_float, parse_constant=_finite_float)
    if text.count("[") + text.count("{") > _MAX_NATIVE_NESTING:
        depth = bracket_depth(re.sub(_STRING, "", text))
        check_nesting(depth, "JSON")
        if depth > _MAX_NATIVE_NESTING:
            decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    try:
        data = decoder.decode(to_bytes(text.removeprefix(BYTE_ORDER_MARK)).decode("utf-8"))
        return to_value(data, _large_integer)
    except (ValueError, OverflowError) as error:  # Bad UTF-8 and lone surrogates come here too.
        from nixpoly.formats.json.errors import first_fault

        refuse_utf16(text, "JSON")
        refusal = EvalError(first_fault(text) or f"invalid JSON: {error!a}", class_in_nix="Error")
        raise within(refusal, "while decoding a JSON string") from None


def _finite_float(token: str) -> float:
    number = float(token)
    if isinf(number) or number != number:
        raise ValueError(token)
    return number


def _large_integer(number: object) -> float:
    """Nix's parser makes a float of what fits no integer of C++, signed or not."""
    assert isinstance(number, int)
    if 0 < number <= _MAX_UNSIGNED:
        raise EvalError(f"unsigned json number {number} outside of Nix integer range")
    return float(number)
