"""What reading JSON and reading TOML share: the limits, and making Nix values of parsed data."""

from __future__ import annotations

from itertools import accumulate

from nixpoly.runtime.errors import EvalError, LimitError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.limits.sizes import MAX_DATA_NESTING, check_list_length
from nixpoly.runtime.text import from_host, is_utf16, to_bytes
from nixpoly.runtime.values import MAX_INT, MIN_INT, Value, make_set

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

BYTE_ORDER_MARK = "\xef\xbb\xbf"

LONG_TEXT = 1 << 16
"""A parser may read so many bytes without polling for alarms."""

_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_STEPS = dict(zip(b"[]{}", (1, -1, 1, -1), strict=True))


class NullByteError(EvalError):
    """A string holds the one byte that Nix's strings cannot."""


def bracket_depth(skeleton: str) -> int:
    """How deeply brackets and braces nest, in text that has been rid of strings and comments."""
    brackets = to_bytes(skeleton).translate(None, _NOT_BRACKETS)
    depth = deepest = 0
    for start in range(0, len(brackets), LONG_TEXT):
        if alarms:
            poll()
        steps = map(_STEPS.__getitem__, brackets[start : start + LONG_TEXT])
        depths = list(accumulate(steps, initial=depth))
        depth, deepest = depths[-1], max(deepest, max(depths))
    return deepest


def is_limited() -> bool:
    settings = current_state().settings
    return settings.time_limit is not None or settings.memory_limit is not None


def check_nesting(depth: int, format_name: str) -> None:
    if depth > MAX_DATA_NESTING:
        raise LimitError(f"{format_name} is nested more than {MAX_DATA_NESTING} levels deep")


def refuse_utf16(text: str, format_name: str) -> None:
    if is_utf16(text):
        raise EvalError(f"this {format_name} seems to be UTF-16; save it as UTF-8")


def to_value(data: object, unusual: Callable[[object], Value]) -> Value:
    """A parser's result as a Nix value. `unusual` gets all that has no plain counterpart."""
    names: dict[str, None] = {}
    value = _convert(data, unusual, names)
    current_state().name_order.note(list(names))
    return value


@recursive
def _convert(data: object, unusual: Callable[[object], Value], names: dict[str, None]) -> Value:
    if alarms:
        poll()
    if type(data) is str:
        return _to_string(data)
    if type(data) is dict:
        members = {}
        for key, each in data.items():
            names[name := _to_string(key)] = None
            members[name] = _convert(each, unusual, names)
        return make_set(members)
    if type(data) is list:
        check_list_length(len(data))
        return [_convert(each, unusual, names) for each in data]
    if type(data) is int:
        return data if MIN_INT <= data <= MAX_INT else unusual(data)
    if data is None or type(data) is bool or type(data) is float:
        return data
    return unusual(data)


def _to_string(text: str) -> str:
    if "\0" in text:
        shown = from_host(text.replace("\0", "␀"))
        raise NullByteError(
            f"input string '{shown}' cannot be represented as Nix string "
            "because it contains null bytes"
        )
    return text if text.isascii() else text.encode("utf-8").decode("latin-1")
