"""Pieces of Python code, with what the compiler knows of their values."""

from __future__ import annotations

from nixpoly.compiler.analysis.intervals import ANY_INTEGER
from nixpoly.runtime.values import MAX_INT, MIN_INT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.compiler.analysis.intervals import Interval
    from nixpoly.runtime.tracing import Site

# These are the kinds of operand. All but the first two are the names of Python classes.
LAZY = "lazy"  # It may be a thunk.
VALUE = "value"  # It is evaluated, and may have any type.
INT = "int"
BOOL = "bool"
STRING = "str"  # It is a string without a context.
LIST = "list"
SET = "AttrSet"
SCALARS = (INT, BOOL, STRING)

THUNK_FIELDS = ("data", "data2", "data3")
CLOSURE_FIELDS = ("env", "env2", "env3")
CAPTURE_FIELDS = len(THUNK_FIELDS)


class Operand:
    """A Python expression, in one of three states.

    An *atom* is a name or a literal, and may be used any number of times. An expression with a
    `site` may fail or run Nix code, and must be written on the very next line. Any other cannot
    fail, and is used once. An integer lies in an `interval`. A Boolean may be the
    `comparison` of two integers, `(left, operator, right)`.
    """

    # Most operands keep these defaults, and an assignment is slow in GraalPy's interpreter.
    interval = ANY_INTEGER
    comparison: tuple[Operand, str, Operand] | None = None
    is_negation = False

    def __init__(
        self, code: str, kind: str = VALUE, site: Site | None = None, is_atom: bool = False
    ) -> None:
        self.code = code
        self.kind = kind
        self.site = site
        self.is_atom = is_atom

    def within(self, interval: Interval) -> Operand:
        self.interval = max(interval[0], MIN_INT), min(interval[1], MAX_INT)
        return self

    def named(self, name: str) -> Operand:
        """Return the operand for this value after it has been assigned to a local."""
        held = Operand(name, self.kind, None, True)
        return held.within(self.interval) if self.kind == INT else held


def atom(code: str, kind: str = VALUE) -> Operand:
    return Operand(code, kind, None, True)


def constant(value: int | float | str | None) -> Operand:
    """Return a literal. `ascii` is the only way by which Nix text enters compiled code."""
    if type(value) is int:
        return atom(f"({value})" if value < 0 else str(value), INT).within((value, value))
    if type(value) is bool:
        return atom(str(value), BOOL)
    return atom(ascii(value), STRING if isinstance(value, str) else VALUE)


def is_literal(operand: Operand) -> bool:
    code = operand.code
    return operand.is_atom and (not code.isidentifier() or code in ("None", "True", "False"))


def type_guards(kind: str, *operands: Operand) -> list[str]:
    """Return the tests that atoms are of a kind, leaving out those that are known to be."""
    codes = dict.fromkeys(operand.code for operand in operands if operand.kind != kind)
    return [f"type({code}) is {kind}" for code in codes]


def may_be(kind: str, *operands: Operand) -> bool:
    return all(o.kind == kind or (o.kind in (LAZY, VALUE) and not is_literal(o)) for o in operands)


def guarded(fast: str, guards: list[str], slow: str) -> str:
    return f"({fast} if {' and '.join(guards)} else {slow})" if guards else fast


def packed(codes: list[str]) -> list[str]:
    """Fit captures into the fields of a thunk or a closure. The last field takes the rest."""
    if len(codes) <= CAPTURE_FIELDS:
        return codes
    return [*codes[: CAPTURE_FIELDS - 1], as_tuple(codes[CAPTURE_FIELDS - 1 :])]


def as_tuple(codes: list[str]) -> str:
    return f"({codes[0]},)" if len(codes) == 1 else f"({', '.join(codes)})"
