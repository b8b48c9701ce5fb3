"""Emits Python's integer arithmetic, with *guards*: tests that it will give Nix's result."""

from __future__ import annotations

from nixpoly.compiler.analysis import intervals
from nixpoly.compiler.analysis.arithmetic import Operation, Part
from nixpoly.compiler.analysis.names import Binding
from nixpoly.compiler.emit import rules
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.operands import (
    BOOL,
    INT,
    LIST,
    SET,
    Operand,
    atom,
    constant,
    may_be,
    type_guards,
)
from nixpoly.runtime.values import MAX_INT, MIN_INT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.compiler.analysis.arithmetic import Term


def integer_operation(body: Body, sign: str, a: Operand, b: Operand, guards: list[str]) -> Operand:
    """Return `a sign b` for two integers, and add the tests that it needs to `guards`."""
    code = f"{a.code} {sign} {b.code}"
    if sign in intervals.OPPOSITES:
        return Operand(f"({code})", BOOL)
    low, high = interval = intervals.of_result(sign, a.interval, b.interval)
    if sign in ("//", "%"):
        return Operand(f"({_division(sign, a, b, guards)})", INT).within(interval)
    if low >= MIN_INT and high <= MAX_INT:
        body.applied.add(rules.INTERVAL)
        is_constant = low == high and low > MIN_INT
        return constant(low) if is_constant else Operand(f"({code})", INT).within(interval)
    # The least integer takes the slow path: as a literal it would be a big integer on GraalPy.
    result = body.temporary()
    above, below = f"{-MAX_INT} <= " * (low < MIN_INT), f" <= {MAX_INT}" * (high > MAX_INT)
    guards.append(f"{above}({result} := {code}){below}")
    return atom(result, INT).within(interval)


def _division(sign: str, a: Operand, b: Operand, guards: list[str]) -> str:
    """Python's division and Nix's agree only where nothing is negative."""
    least, most = b.interval
    guards += [f"{a.code} >= 0"] * (a.interval[0] < 0) + [f"{b.code} > 0"] * (least <= 0)
    # The JIT would not turn this division into a shift.
    if least == most > 0 and least.bit_count() == 1:
        return (
            f"{a.code} >> {least.bit_length() - 1}" if sign == "//" else f"{a.code} & {least - 1}"
        )
    return f"{a.code} {sign} {b.code}"


def term_value(body: Body, term: Term, guards: list[str]) -> Operand | None:
    """Return a term's value and add to `guards`, or return None if it cannot be an integer."""
    if isinstance(term, Operation):
        a, b = term_value(body, term.left, guards), term_value(body, term.right, guards)
        return integer_operation(body, term.sign, a, b, guards) if a and b else None
    if isinstance(term, Binding):
        return _guarded_variable(body, term, INT, guards)
    return _part(body, term, guards) if isinstance(term, Part) else constant(term)


def _guarded_variable(body: Body, binding: Binding, kind: str, guards: list[str]) -> Operand | None:
    operand = body.known.values[binding]
    guards += type_guards(kind, operand)
    return operand if may_be(kind, operand) else None


def _part(body: Body, part: Part, guards: list[str]) -> Operand | None:
    key = part.key
    owner = _guarded_variable(body, part.owner, SET if type(key) is str else LIST, guards)
    if owner is None:
        return None
    if key is None:
        return Operand(f"len({owner.code})", INT).within(intervals.ANY_LENGTH)
    if type(key) is str:
        known = body.known.members.get((owner.code, ascii(key)))
        member = known.code if known else f"{owner.code}.attrs.get({key!a})"
    else:
        guards.append(f"len({owner.code}) > {key}")
        member = f"{owner.code}[{key}]"
    found = body.temporary()
    guards.append(f"type({found} := {member}) is int")
    return atom(found, INT)
