"""Says what is wrong with a JSON text, in the words of the library that Nix uses.

Only text that Python's parser has refused comes here, so nothing is built, and speed is no aim.
"""

from __future__ import annotations

import re
from math import isinf

from nixpoly.formats.reading import BYTE_ORDER_MARK
from nixpoly.runtime.limits.alarms import alarms, poll

_BLANK = re.compile(r"[ \t\r\n]*")
_DIGITS = re.compile(r"[0-9]*")
_PLAIN_TEXT = re.compile(r"[ !#-\[\]-\x7f]*")
_WORDS = {"t": "true", "f": "false", "n": "null"}
_CONTROL_NAMES = (
    "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI "
    "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US"
)
_SHORT_ESCAPES = dict(zip("\b\t\n\f\r", "btnfr", strict=True))
_SECOND_BYTES = {"\xe0": "\xa0\xbf", "\xed": "\x80\x9f", "\xf0": "\x90\xbf", "\xf4": "\x80\x8f"}

_END = "end of input"
_STRING = "string literal"
_NUMBER = "number literal"
_INVALID = "invalid"


class _FaultError(Exception):
    pass


class _BadTokenError(Exception):
    pass


def first_fault(text: str) -> str | None:
    checker = _Checker(text)
    try:
        checker.value(checker.token())
        checker.expect(checker.token(), _END, "value")
    except _FaultError as fault:
        return str(fault)
    return None


class _Checker:
    def __init__(self, text: str) -> None:
        self.text = text
        self.offset = 0  # Past the last byte read, where the end of the text counts as one.
        self.quoted_from = 0  # Messages quote all since the last string or number began.
        self.complaint = ""

    def value(self, token: str) -> None:
        if token == "'{'":
            self.members("'}'", "object")
        elif token == "'['":
            self.members("']'", "array")
        elif token == _NUMBER:
            if isinf(float(number := self.text[self.quoted_from : self.offset])):
                raise _FaultError(
                    f"[json.exception.out_of_range.406] number overflow parsing '{number}'"
                )
        elif token == _END and self.offset == 1:
            raise self.fault(
                "attempting to parse an empty input; "
                "check that your input string or stream contains the expected JSON"
            )
        elif not token.endswith("literal"):
            self.expect(token, "" if token == _INVALID else "'[', '{', or a literal", "value")

    def members(self, closing: str, place: str) -> None:
        token = self.token()
        if token == closing:
            return
        while True:
            if place == "object":
                self.expect(token, _STRING, "object key")
                self.expect(self.token(), "':'", "object separator")
                token = self.token()
            self.value(token)
            if (token := self.token()) != "','":
                return self.expect(token, closing, place)
            token = self.token()

    def expect(self, token: str, wanted: str, place: str) -> None:
        if token == wanted:
            return
        problem = f"unexpected {token}"
        if token == _INVALID:
            read = self.text[self.quoted_from : self.offset]
            read = read.translate({code: f"<U+{code:04X}>" for code in range(32)})
            problem = f"{self.complaint}; last read: '{read}'"
        expected = f"; expected {wanted}" if wanted else ""
        raise self.fault(f"syntax error while parsing {place} - {problem}{expected}")

    def fault(self, text: str) -> _FaultError:
        line = self.text.count("\n", 0, self.offset) + 1
        column = self.offset - self.text.rfind("\n", 0, self.offset) - 1
        return _FaultError(
            f"[json.exception.parse_error.101] parse error at line {line}, column {column}: {text}"
        )

    def take(self) -> str:
        self.offset += 1
        return self.text[self.offset - 1 : self.offset]

    def take_one_of(self, chars: str, complaint: str) -> str:
        char = self.take()
        if not char or char not in chars:
            raise _BadTokenError(complaint)
        return char

    def skip(self, pattern: re.Pattern[str]) -> None:
        if run := pattern.match(self.text, self.offset):
            self.offset = run.end()

    def skip_any(self, *chars: str) -> bool:
        present = self.text.startswith(chars, self.offset)
        self.offset += present
        return present

    def token(self) -> str:
        """The next token, as messages name it."""
        if alarms:
            poll()
        try:
            if self.offset == 0 and self.text.startswith(BYTE_ORDER_MARK[0]):
                for char in BYTE_ORDER_MARK:
                    self.take_one_of(char, "invalid BOM; must be 0xEF 0xBB 0xBF if given")
            self.skip(_BLANK)
            char = self.take()
            if not char or char in "[]{}:,":
                return f"'{char}'" if char else _END
            if char in '"-0123456789':
                self.quoted_from = self.offset - 1
                return self.string() if char == '"' else self.number(char)
            if char not in _WORDS:
                raise _BadTokenError("invalid literal")
            for letter in _WORDS[char][1:]:
                self.take_one_of(letter, "invalid literal")
            return f"{_WORDS[char]} literal"
        except _BadTokenError as error:
            self.complaint = str(error)
            return _INVALID

    def number(self, first: str) -> str:
        if first == "-":
            first = self.digit("digit after '-'")
        if first != "0":
            self.skip(_DIGITS)
        if self.skip_any("."):
            self.digit("digit after '.'")
            self.skip(_DIGITS)
        if self.skip_any("e", "E"):
            signed = self.skip_any("+", "-")
            self.digit(
                "digit after exponent sign" if signed else "'+', '-', or digit after exponent"
            )
            self.skip(_DIGITS)
        return _NUMBER

    def digit(self, expected: str) -> str:
        return self.take_one_of("0123456789", f"invalid number; expected {expected}")

    def string(self) -> str:
        try:
            while True:
                self.skip(_PLAIN_TEXT)
                char = self.take()
                if char == '"':
                    return _STRING
                if not char:
                    raise _BadTokenError("missing closing quote")
                if char < " ":
                    raise _BadTokenError(_unescaped(char))
                if char == "\\":
                    self.escape()
                else:
                    self.utf8_tail(char)
        except _BadTokenError as error:
            raise _BadTokenError(f"invalid string: {error}") from None

    def escape(self) -> None:
        if self.take_one_of('"\\/bfnrtu', "forbidden character after backslash") != "u":
            return
        code = self.code_unit()
        if 0xDC00 <= code <= 0xDFFF:
            raise _BadTokenError("surrogate U+DC00..U+DFFF must follow U+D800..U+DBFF")
        if 0xD800 <= code <= 0xDBFF and not (
            self.take() == "\\" and self.take() == "u" and 0xDC00 <= self.code_unit() <= 0xDFFF
        ):
            raise _BadTokenError("surrogate U+D800..U+DBFF must be followed by U+DC00..U+DFFF")

    def code_unit(self) -> int:
        complaint = "'\\u' must be followed by 4 hex digits"
        digits = [self.take_one_of("0123456789abcdefABCDEF", complaint) for _ in range(4)]
        return int("".join(digits), 16)

    def utf8_tail(self, lead: str) -> None:
        if not "\xc2" <= lead <= "\xf4":
            raise _BadTokenError("ill-formed UTF-8 byte")
        bounds = _SECOND_BYTES.get(lead, "\x80\xbf")
        for _ in range(1 + (lead >= "\xe0") + (lead >= "\xf0")):
            if not bounds[0] <= self.take() <= bounds[1]:
                raise _BadTokenError("ill-formed UTF-8 byte")
            bounds = "\x80\xbf"


def _unescaped(char: str) -> str:
    code = f"{ord(char):04X}"
    name = _CONTROL_NAMES.split()[ord(char)]
    short = f" or \\{_SHORT_ESCAPES[char]}" if char in _SHORT_ESCAPES else ""
    return f"control character U+{code} ({name}) must be escaped to \\u{code}{short}"
