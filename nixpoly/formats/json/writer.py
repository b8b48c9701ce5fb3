"""JSON text, byte for byte as Nix writes it, since derivations hold it."""

from __future__ import annotations

from nixpoly.formats.exports import in_attribute, stand_in
from nixpoly.runtime.diagnostics.describe import lambda_info, show_type
from nixpoly.runtime.errors import EvalError, NixError, NixTypeError, stack_overflow
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.limits.sizes import MAX_STRING_BYTES, check_string_length
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.operations.deep import in_element
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.text import to_bytes
from nixpoly.runtime.values import (
    AttrSet,
    ContextString,
    Lazy,
    NixList,
    Path,
    Thunk,
    Value,
    with_context,
)
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.positions import Position

_ESCAPES = {code: f"\\u{code:04x}" for code in range(32)} | {
    ord(raw): "\\" + letter for raw, letter in zip("\b\t\f\r", "btfr", strict=True)
}


def to_json(lazy: Lazy, *, copy: bool = True) -> str:
    """JSON with the context of all its strings. Without `copy`, paths stay out of the store."""
    writer = Writer(copy)
    writer.add(lazy)
    return with_context(writer.text(), writer.context)


class Writer:
    """`owner` and `name` are the nearest attribute above a value, whose position errors take."""

    def __init__(self, copy: bool) -> None:
        self.copy = copy
        self.levels = current_state().settings.max_call_depth
        self.parts: list[str] = []
        self.context: set[str] = set()
        self.keys: dict[str, str] = {}
        self.open_sets: set[int] = set()
        self.fault = ""
        self.length = 0  # This counts only the strings, which may be many copies of one.

    def add(self, value: Lazy) -> None:
        self.write(value, self.levels, None, "")
        if self.fault:  # Nix evaluates everything before it looks at the bytes.
            text = f"JSON serialization error: [json.exception.type_error.316] {self.fault}"
            raise EvalError(text, class_in_nix="Error")

    def add_member(self, name: str, value: Value) -> None:
        """Add to an object that the caller opens and closes around `text`."""
        self.parts.append(f"{',' if self.parts else ''}{self.quote(name)}:")
        # Most of a package's attributes are empty lists.
        if type(value) is list and not value and not self.fault:
            self.parts.append("[]")
        else:
            self.add(value)

    def text(self) -> str:
        check_string_length(sum(map(len, self.parts)))
        return "".join(self.parts)

    def write(self, value: Lazy, levels: int, owner: AttrSet | None, name: str) -> None:
        if levels < 0:
            raise stack_overflow(_position(owner, name))
        if type(value) is Thunk:
            value = value.data if value.code is None else value.force()
        if type(value) is AttrSet and ("__toString" in value.attrs or "outPath" in value.attrs):
            value = stand_in(value, levels)
        if isinstance(value, str):
            self.parts.append(self.quote(value))
        elif type(value) is AttrSet:
            if id(value) in self.open_sets:  # It would overflow anyway, after much work.
                raise stack_overflow(_position(owner, name))
            self.open_sets.add(id(value))
            self.write_set(value, levels - 1)
            self.open_sets.remove(id(value))
        elif type(value) is list:
            self.write_list(value, levels - 1, owner, name)
        elif type(value) is bool:
            self.parts.append("true" if value else "false")
        elif type(value) is int:
            self.parts.append(str(value))
        elif value is None:
            self.parts.append("null")
        elif type(value) is float:
            from nixpoly.formats.json.grisu import json_float

            self.parts.append(json_float(value))
        elif type(value) is Path:
            self.parts.append(self.quote(coerce_to_string(value, copy=self.copy)))
        else:
            position = info.position if (info := lambda_info(value)) else _position(owner, name)
            raise NixTypeError(f"cannot convert {show_type(value)} to JSON", position)

    @recursive
    def write_set(self, owner: AttrSet, levels: int) -> None:
        opening = "{"
        for name in sorted(owner.attrs):
            if alarms:
                poll()
            if name not in self.keys:
                self.keys[name] = self.quote(name) + ":"
            self.parts += (opening, self.keys[name])
            opening = ","
            try:
                self.write(owner.attrs[name], levels, owner, name)
                continue
            except NixError:
                error = caught()
            raise in_attribute(error, owner, name)
        self.parts.append("}" if owner.attrs else "{}")

    @recursive
    def write_list(self, items: NixList, levels: int, owner: AttrSet | None, name: str) -> None:
        for index, item in enumerate(items):
            if alarms:
                poll()
            self.parts.append("," if index else "[")
            try:
                self.write(item, levels, owner, name)
                continue
            except NixError:
                error = caught()
            raise in_element(error, index, _position(owner, name))
        self.parts.append("]" if items else "[]")

    def quote(self, string: str) -> str:
        self.length += len(string)
        if self.length > MAX_STRING_BYTES:
            check_string_length(self.length)
        if type(string) is ContextString:
            self.context.update(string.context)
        if not string.isascii() and not self.fault:
            self.fault = _utf8_fault(to_bytes(string))
        string = string.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
        if not string.isprintable():  # Translating is slow, so the usual escapes went first.
            string = string.translate(_ESCAPES)
        return f'"{string}"'


def _position(owner: AttrSet | None, name: str) -> Position | None:
    return None if owner is None else attr_position(owner, name)


def _utf8_fault(data: bytes) -> str:
    """What Nix's JSON library says against some bytes, or nothing if they are UTF-8."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        index = error.end if 0xC2 <= data[error.start] <= 0xF4 else error.start
        if index == len(data):
            return f"incomplete UTF-8 string; last byte: 0x{data[-1]:02X}"
        return f"invalid UTF-8 byte at index {index}: 0x{data[index]:02X}"
    return ""
