"""Writes a set as a Java properties file, with the keys that Spring and MicroProfile read.

The file is pure ASCII, so it reads the same as ISO 8859-1 and as UTF-8.
"""

from __future__ import annotations

from nixpoly.formats.json.writer import to_json
from nixpoly.formats.library_writers import Export
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import NixTypeError
from nixpoly.runtime.text import to_readable
from nixpoly.runtime.values import AttrSet, Lazy, force

_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t", "\f": "\\f"}
_SPECIAL_IN_KEYS = " =:#!"


def to_properties(lazy: Lazy) -> str:
    """Return a line for each scalar, under a key such as `servers[0].host`.

    An empty list is an empty value. `null` and an empty set give no line.
    """
    value = force(lazy)
    export = _Properties()
    if type(value) is not AttrSet or not isinstance(export.convert(value), dict):
        what = "a set that stands for a string" if type(value) is AttrSet else show_type(value)
        raise NixTypeError(f"cannot convert {what} to properties; a document must be a set")
    return export.result()


class _Properties(Export):
    """Writes each line as soon as its value is known, so that a mistake has a position."""

    def __init__(self) -> None:
        super().__init__("properties", has_null=True, copy=True)
        self._keys: set[str] = set()

    def convert(self, lazy: Lazy) -> object:
        data = super().convert(lazy)
        if isinstance(data, str):
            self._add(data)
        elif isinstance(data, (bool, int, float)):
            self._add(to_json(data))
        elif data == []:
            self._add("")
        return data

    def _add(self, text: str) -> None:
        steps = [f"[{key}]" if isinstance(key, int) else f".{key}" for _, key in self.steps]
        key = "".join(steps)[1:]
        if key in self._keys:
            raise NixTypeError(f"two attributes give the property '{key}'", self._position())
        self._keys.add(key)
        # A reader drops the spaces before a value, unless the first of them is escaped.
        value = "\\" * text.startswith(" ") + _escape(text, "")
        self.write(f"{_escape(to_readable(key), _SPECIAL_IN_KEYS)}={value}\n".encode())


def _escape(text: str, special: str) -> str:
    parts = []
    for character in text:
        if character in _ESCAPES:
            parts.append(_ESCAPES[character])
        elif " " <= character <= "~":
            parts.append("\\" * (character in special) + character)
        else:
            units = character.encode("utf-16-be").hex()
            parts += [f"\\u{units[start : start + 4]}" for start in range(0, len(units), 4)]
    return "".join(parts)
