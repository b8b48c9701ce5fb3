"""Groups a flat sequence of operands and operators by precedence, and desugars them."""

from __future__ import annotations

from nixpoly.generated import tokens
from nixpoly.syntax.nodes import Binary, Call, HasAttr, Literal, Node, Not, Plus, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.syntax.scanner import Token

NEGATE = -2  # The type of a `-` that has no left operand.

_LEFT, _RIGHT, _NEITHER = range(3)

# From the loosest to the tightest.
_LEVELS = [
    (_LEFT, [tokens.PIPE_INTO]),
    (_RIGHT, [tokens.PIPE_FROM]),
    (_RIGHT, [tokens.IMPLIES]),
    (_LEFT, [tokens.OR]),
    (_LEFT, [tokens.AND]),
    (_NEITHER, [tokens.EQUAL, tokens.UNEQUAL]),
    (_NEITHER, [tokens.LESS, tokens.AT_MOST, tokens.GREATER, tokens.AT_LEAST]),
    (_RIGHT, [tokens.UPDATE]),
    (_LEFT, [tokens.NOT]),
    (_LEFT, [tokens.PLUS, tokens.MINUS]),
    (_LEFT, [tokens.TIMES, tokens.DIVIDE]),
    (_RIGHT, [tokens.CONCAT]),
    (_LEFT, [tokens.QUESTION]),
    (_LEFT, [NEGATE]),
]
_PRECEDENCE = {kind: level for level, (_, kinds) in enumerate(_LEVELS) for kind in kinds}
_GROUPING = {kind: grouping for grouping, kinds in _LEVELS for kind in kinds}

PIPES = (tokens.PIPE_INTO, tokens.PIPE_FROM)
_FUNCTIONS = {
    tokens.MINUS: "__sub",
    tokens.TIMES: "__mul",
    tokens.DIVIDE: "__div",
    tokens.LESS: "__lessThan",
}


def apply(offset: int, function: Node, arguments: list[Node]) -> Node:
    """A call. As in Nix, calling a call adds to its arguments, even through brackets."""
    if type(function) is Call:
        function.arguments += arguments
        return function
    return Call(offset, function, arguments)


class Chain:
    """The operands and operators of one expression, which arrive from left to right."""

    __slots__ = ("_operands", "_operators", "length")

    def __init__(self) -> None:
        self._operands: list[tuple[int, Node]] = []  # With the offsets at which they start.
        self._operators: list[Token] = []
        self.length = 0  # How many operators it has had.

    def add_operand(self, offset: int, node: Node) -> None:
        self._operands.append((offset, node))

    def add_prefix(self, token: Token) -> None:
        self._operators.append((NEGATE, token[1], token[2]) if token[0] == tokens.MINUS else token)

    def add_infix(self, token: Token) -> bool:
        """False if the operator cannot follow an earlier one without brackets."""
        kind = token[0]
        level = _PRECEDENCE[kind]
        operators = self._operators
        if kind in PIPES and operators and operators[0][0] in PIPES and operators[0][0] != kind:
            return False
        self._reduce(level if _GROUPING[kind] == _LEFT else level + 1)
        if _GROUPING[kind] == _NEITHER and operators and _PRECEDENCE[operators[-1][0]] == level:
            return False
        operators.append(token)
        return True

    def add_test(self, path: list[str | Node]) -> None:
        """Apply `? path`."""
        self._reduce(_PRECEDENCE[tokens.QUESTION])
        start, subject = self._operands[-1]
        self._operands[-1] = start, HasAttr(subject.offset, subject, path)

    def finish(self) -> Node:
        self._reduce(0)
        return self._operands[0][1]

    def _reduce(self, level: int) -> None:
        """Apply the waiting operators that bind at least as tightly as `level`."""
        operands, operators = self._operands, self._operators
        while operators and _PRECEDENCE[operators[-1][0]] >= level:
            kind, offset, _ = operators.pop()
            right_start, right = operands.pop()
            if kind == tokens.NOT:
                operands.append((offset, Not(right.offset, right)))
            elif kind == NEGATE:
                operands.append((offset, _binary(tokens.MINUS, offset, Literal(offset, 0), right)))
            else:
                start, left = operands.pop()
                if kind == tokens.PLUS:
                    operands.append((start, Plus(offset, start, left, right_start, right)))
                else:
                    operands.append((start, _binary(kind, offset, left, right)))


def _binary(kind: int, offset: int, left: Node, right: Node) -> Node:
    if kind in _FUNCTIONS:
        return Call(offset, Var(offset, _FUNCTIONS[kind]), [left, right])
    if kind == tokens.GREATER:
        return _binary(tokens.LESS, offset, right, left)
    if kind == tokens.AT_MOST:
        return Not(offset, _binary(tokens.LESS, offset, right, left))
    if kind == tokens.AT_LEAST:
        return Not(offset, _binary(tokens.LESS, offset, left, right))
    if kind == tokens.PIPE_INTO:
        return apply(offset, right, [left])
    if kind == tokens.PIPE_FROM:
        return apply(offset, left, [right])
    return Binary(offset, tokens.SPELLINGS[kind], left, right)
