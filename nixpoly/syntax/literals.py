"""Numbers, paths and URIs: their values, and what the settings have to say about them."""

from __future__ import annotations

from nixpoly.runtime.errors import EvalError, ParseError
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.text import from_host
from nixpoly.syntax.nodes import Literal, PathLiteral

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias

    from nixpoly.runtime.settings import Settings

    Warn: TypeAlias = Callable[[str, Position | None], None]

_SMALLEST_FLOAT = 2.2250738585072014e-308  # Below it, C's `strtod` reports an underflow.
_LARGEST_FLOAT = 1.7976931348623157e308


class Literals:
    """Reads the literals of one source."""

    def __init__(self, source: Source, settings: Settings, warn: Warn) -> None:
        self._source = source
        self._settings = settings
        self._warn = warn

    def integer(self, offset: int, text: str) -> Literal:
        digits = text.lstrip("0") or "0"
        if len(digits) > 19 or (value := int(digits)) >> 63:
            raise ParseError(f"invalid integer '{text}'", Position(self._source, offset))
        return Literal(offset, value)

    def floating(self, offset: int, text: str) -> Literal:
        value = float(text)
        is_zero = text.lstrip("0.")[:1] in ("", "e", "E")
        if not is_zero and not _SMALLEST_FLOAT <= value <= _LARGEST_FLOAT:
            raise ParseError(f"invalid float '{text}'", Position(self._source, offset))
        return Literal(offset, value)

    def refuse_nul(self, offset: int, text: str) -> ParseError:
        shown = text.replace("\0", from_host("␀"))
        return ParseError(
            f"input string '{shown}' cannot be represented as Nix string because it contains "
            "null bytes",
            Position(self._source, offset),
        )

    def uri(self, offset: int, text: str) -> Literal:
        fatal = self._settings.lints.get("url-literals") == "fatal"
        self._lint(
            "url-literals",
            offset,
            f"URL literals are {'disallowed' if fatal else 'discouraged'}. "
            f'Consider using a string literal "{text}" instead',
        )
        return Literal(offset, text)

    def path(self, offset: int, text: str) -> PathLiteral:
        if text[0] == "~" and self._settings.pure_eval:
            raise EvalError(
                f"the path '{text}' can not be resolved in pure mode",
                Position(self._source, offset),
            )
        if text[0] in "/~":
            self._lint(
                "absolute-path-literals",
                offset,
                f"{'absolute' if text[0] == '/' else 'home'} path literals are not portable. "
                f"Consider replacing path literal '{text}' by a string, relative path, "
                "or parameter",
            )
        elif text[0] != ".":
            self._lint(
                "short-path-literals",
                offset,
                f"relative path literal '{text}' should be prefixed with '.' for clarity: "
                f"'./{text}'",
            )
        return PathLiteral(offset, text)

    def _lint(self, name: str, offset: int, complaint: str) -> None:
        level = self._settings.lints.get(name)
        if level == "fatal":
            raise ParseError(f"{complaint} (lint-{name})", Position(self._source, offset))
        if level == "warn":
            self._warn(f"{complaint} (lint-{name})", Position(self._source, offset))
