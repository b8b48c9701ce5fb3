"""Reads a pattern, and refuses just those that Nix refuses."""

from __future__ import annotations

from nixpoly.regex.brackets import in_both_cases, read_brackets
from nixpoly.regex.tree import (
    ANY_BYTE,
    Anchor,
    Byte,
    Choice,
    Group,
    InvalidPatternError,
    Node,
    Repeat,
    Sequence,
)
from nixpoly.runtime.errors import EvalError

_SPECIAL = ".[\\()*+?{|^$"  # Only these may follow a backslash, so not `]` or `}`.
_QUANTIFIERS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_MAX_STATES = 100_000


def parse(pattern: str, any_case: bool = False) -> tuple[Node, int]:
    """The tree, and the number of groups."""
    parser = _Parser(pattern, any_case)
    try:
        tree = parser.choice()
        if parser.peek():
            raise InvalidPatternError
    except InvalidPatternError:
        raise EvalError(f"invalid regular expression '{pattern}'") from None
    return tree, parser.groups


class _Parser:
    def __init__(self, pattern: str, any_case: bool) -> None:
        self.pattern = pattern
        self.any_case = any_case
        self.offset = 0
        self.groups = 0
        self.states = 3

    def peek(self) -> str:
        return self.pattern[self.offset : self.offset + 1]

    def take(self) -> str:
        char = self.peek()
        if not char:
            raise InvalidPatternError
        self.offset += 1
        return char

    def spend(self, states: int) -> None:
        self.states += states
        if self.states > _MAX_STATES:
            raise EvalError(f"memory limit exceeded by regular expression '{self.pattern}'")

    def choice(self) -> Node:
        options = [self.sequence()]
        while self.peek() == "|":
            self.offset += 1
            self.spend(2)
            options.append(self.sequence())
        return options[0] if len(options) == 1 else Choice(options)

    def sequence(self) -> Node:
        items = []
        self.spend(1)
        while self.peek() not in ("", "|", ")"):
            item = self.atom()
            while self.peek() in ("*", "+", "?", "{") and not isinstance(item, Anchor):
                item = self.repeat(item)
            items.append(item)
        return Sequence(items)

    def atom(self) -> Node:
        char = self.take()
        self.spend(2 if char == "(" else 1)
        if char == "(":
            index = self.groups
            self.groups += 1
            body = self.choice()
            self.take()
            return Group(index, body)
        if char == "[":
            members, self.offset = read_brackets(self.pattern, self.offset, self.any_case)
            return Byte(members)
        if char == ".":
            return Byte(ANY_BYTE)
        if char in "^$":
            return Anchor(at_end=char == "$")
        if char == "\\":
            char = self.take()
            if char not in _SPECIAL:
                raise InvalidPatternError
        elif char in _SPECIAL:
            raise InvalidPatternError
        return Byte(in_both_cases(char) if self.any_case else frozenset(char))

    def repeat(self, body: Node) -> Node:
        char = self.take()
        if char != "{":
            repeat = Repeat(body, *_QUANTIFIERS[char])
            self.spend(repeat.size - body.size)
            return repeat
        least = most = self.number()
        if self.peek() == ",":
            self.offset += 1
            most = self.number()
        if self.take() != "}" or least is None or (most is not None and most < least):
            raise InvalidPatternError
        repeat = Repeat(body, least, most, counted=True)
        self.spend(repeat.size)
        return repeat

    def number(self) -> int | None:
        start = self.offset
        while "0" <= self.peek() <= "9":
            self.offset += 1
        if start == self.offset:
            return None
        # Twenty digits are far past the limit already, and `int` refuses thousands.
        return int(self.pattern[start : self.offset].lstrip("0")[:20] or "0")
