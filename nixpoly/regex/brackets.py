"""Reads bracket expressions such as `[^a-z[:digit:]]`, in the C locale."""

from __future__ import annotations

from nixpoly.regex.tree import ANY_BYTE, InvalidPatternError

_LOWER = "abcdefghijklmnopqrstuvwxyz"
_UPPER = _LOWER.upper()
_DIGIT = "0123456789"
_PUNCT = "!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"
_SPACE = " \t\n\v\f\r"
_ALNUM = _LOWER + _UPPER + _DIGIT
CLASSES = {
    "alnum": _ALNUM,
    "alpha": _LOWER + _UPPER,
    "blank": " \t",
    "cntrl": "".join(map(chr, range(32))) + "\x7f",
    "d": _DIGIT,
    "digit": _DIGIT,
    "graph": _ALNUM + _PUNCT,
    "lower": _LOWER,
    "print": _ALNUM + _PUNCT + " ",
    "punct": _PUNCT,
    "s": _SPACE,
    "space": _SPACE,
    "upper": _UPPER,
    "w": _ALNUM + "_",
    "xdigit": _DIGIT + "abcdefABCDEF",
}
# POSIX's names for the characters of ASCII, in order.
_NAMES = f"""
    NUL SOH STX ETX EOT ENQ ACK alert backspace tab newline vertical-tab form-feed carriage-return
    SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC IS4 IS3 IS2 IS1 space exclamation-mark
    quotation-mark number-sign dollar-sign percent-sign ampersand apostrophe left-parenthesis
    right-parenthesis asterisk plus-sign comma hyphen period slash zero one two three four five six
    seven eight nine colon semicolon less-than-sign equals-sign greater-than-sign question-mark
    commercial-at {" ".join(_UPPER)} left-square-bracket backslash right-square-bracket circumflex
    underscore grave-accent {" ".join(_LOWER)} left-curly-bracket vertical-line right-curly-bracket
    tilde DEL
""".split()


def in_both_cases(members: str) -> frozenset[str]:
    return frozenset(members + members.translate(str.maketrans(_LOWER + _UPPER, _UPPER + _LOWER)))


def read_brackets(pattern: str, offset: int, any_case: bool) -> tuple[frozenset[str], int]:
    """From just after the `[`: the bytes that match, and the offset after the `]`."""
    negated = pattern.startswith("^", offset)
    start = offset = offset + negated
    members: set[str] = set()
    low = ""  # The byte just read, if a range may start at it.
    while offset == start or not pattern.startswith("]", offset):
        char = pattern[offset : offset + 1]
        if not char:
            raise InvalidPatternError
        if _opens_name(pattern, offset):
            kind = pattern[offset + 1]
            named, offset = _read_name(pattern, offset + 2, kind)
            members.update(named)
            low = named if kind == "." else ""
        elif char == "-" and offset > start and not pattern.startswith("]", offset + 1):
            high = pattern[offset + 1 : offset + 2]
            if not low or not high or _opens_name(pattern, offset + 1):
                raise InvalidPatternError
            members.update(_range(low, high))
            low, offset = "", offset + 2
        else:
            members.add(char)
            low, offset = char, offset + 1
    listed = in_both_cases("".join(members)) if any_case else frozenset(members)
    return ANY_BYTE - listed if negated else listed, offset + 1


def _opens_name(pattern: str, offset: int) -> bool:
    return pattern.startswith(("[:", "[.", "[="), offset)


def _read_name(pattern: str, offset: int, kind: str) -> tuple[str, int]:
    """The bytes of a class (`:`), a named character (`.`) or one in either case (`=`)."""
    end = pattern.find(kind, offset)
    name = pattern[offset:end]
    if end < 0 or not pattern.startswith("]", end + 1):
        raise InvalidPatternError
    if kind == ":" and name.lower() in CLASSES:
        return CLASSES[name.lower()], end + 2
    if kind == ":" or name not in _NAMES:
        raise InvalidPatternError
    char = chr(_NAMES.index(name))
    return char if kind == "." else char.lower() + char.upper(), end + 2


def _range(low: str, high: str) -> list[str]:
    """On x86, C++ takes bytes as signed, so those above 127 come before all the others."""
    first, last = ord(low) ^ 128, ord(high) ^ 128
    if first > last:
        raise InvalidPatternError
    return [chr(code ^ 128) for code in range(first, last + 1)]
