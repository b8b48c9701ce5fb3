"""Emits arithmetic, comparisons, `//` and `++`: a test for the common types, then the runtime."""

from __future__ import annotations

from nixpoly.compiler.analysis.intervals import of_nix_result
from nixpoly.compiler.emit.body import TERSE, Body
from nixpoly.compiler.emit.control import negated, short_circuit
from nixpoly.compiler.emit.integers import integer_operation
from nixpoly.compiler.emit.operands import (
    BOOL,
    INT,
    LAZY,
    LIST,
    SET,
    STRING,
    VALUE,
    Operand,
    atom,
    guarded,
    is_literal,
    may_be,
    type_guards,
)
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.tracing import Site

_EXACT_FLOATS = 1 << 53  # Below this, Python compares an integer with a float as Nix does.


def arithmetic(body: Body, sign: str, a: Operand, b: Operand, slow: str, site: Site) -> Operand:
    """Emit `a sign b` for two atoms. The runtime's function `slow` handles all but integers."""
    fallback = f"{slow}({a.code}, {b.code})"
    kind = BOOL if sign in ("<", "==") else INT if a.kind == b.kind == INT else VALUE
    if not body.optimise or body.style == TERSE or not may_be(INT, a, b):
        return Operand(fallback, kind, site)
    guards = type_guards(INT, a, b)
    fast = integer_operation(body, sign, a, b, guards)
    if not guards:
        fast.comparison = (a, sign, b) if kind == BOOL else None
        return fast
    result = Operand(guarded(fast.code, guards, fallback), kind, site)
    return result.within(of_nix_result(sign, a.interval, b.interval)) if kind == INT else result


def checked(body: Body, node: Node, operand: Operand, kind: str, check: str, site: Site) -> Operand:
    """Check that a node's atom is of a kind. If the node is a variable, remember that it is."""
    if operand.kind == kind:
        return operand
    if not may_be(kind, operand):
        return body.hold(Operand(f"{check}({operand.code})", kind, site))
    test = "" if body.style == TERSE else f"if type({operand.code}) is not {kind}: "
    body.write(f"{test}{check}({operand.code})", site)
    known = atom(operand.code, kind)
    if type(node) is nodes.Var and node.target in body.known.values:
        body.known.values[node.target] = known
    return known


def _is_evaluated(body: Body, node: Node) -> bool:
    if type(node) is nodes.Var and node.target in body.known.values:
        return body.known.values[node.target].kind != LAZY
    return type(node) is nodes.Literal


def evaluate_plus(body: Body, node: nodes.Plus) -> Operand:
    text = "in an operand of '+'"
    a = body.value_in(text, node.left.offset, node.left)
    if a.kind not in (INT, STRING) and not _is_evaluated(body, node.right):
        # Nix finds fault with the left operand before it evaluates the right one.
        code = f"addend({a.code})"
        if body.style != TERSE and may_be(INT, a):
            code = guarded(a.code, type_guards(INT, a), code)
        site = body.site_in("while evaluating a path segment", node.left_offset)
        a = body.hold(Operand(code, VALUE, site))
    b = body.value_in(text, node.right.offset, node.right)
    site = body.site_in(text, node.right_offset, node.right_offset)
    return arithmetic(body, "+", a, b, "plus", site)


def evaluate_binary(body: Body, node: nodes.Binary) -> Operand:
    sign = node.operator
    if sign in ("&&", "||", "->"):
        return short_circuit(body, node)
    in_left, in_right = f"in the left operand of '{sign}'", f"in the right operand of '{sign}'"
    if sign == "//":
        b = body.value_in(in_right, node.right.offset, node.right)
        site = body.site_in(in_right, node.right.offset)
        b = checked(body, node.right, b, SET, "force_attrs", site)
        a = body.value_in(in_left, node.left.offset, node.left)
        return Operand(f"update({a.code}, {b.code})", SET, body.site_in(in_left, node.left.offset))
    a = body.value_in(in_left, node.left.offset, node.left)
    if sign != "++" and body.optimise and type(node.right) is nodes.List and not node.right.items:
        test = Operand(f"(type({a.code}) is list and not {a.code})", BOOL)
        return test if sign == "==" else negated(body, test)
    b = body.value_in(in_right, node.right.offset, node.right)
    if sign == "++":
        site = body.site_in("while evaluating one of the elements to concatenate", node.offset)
        return Operand(f"concatenate({a.code}, {b.code})", LIST, site)
    test = _equal(body, a, b, body.site_in("while testing two values for equality", node.offset))
    return test if sign == "==" else negated(body, test)


def _equal(body: Body, a: Operand, b: Operand, site: Site) -> Operand:
    if body.optimise and not a.kind == b.kind == INT:
        for known, other in ((b, a), (a, b)):
            if known.kind == STRING:
                return Operand(f"({other.code} == {known.code})", BOOL)
            if is_literal(other):
                continue
            if known.kind == BOOL or known.code == "None":
                return Operand(f"({other.code} is {known.code})", BOOL)
            low, high = known.interval
            if known.kind == INT and low == high and abs(low) < _EXACT_FLOATS:
                test = f"{other.code} == {known.code}"
                if low in (0, 1):
                    test += f" and {other.code} is not {bool(low)}"
                return Operand(f"({test})", BOOL)
    return arithmetic(body, "==", a, b, "equal", site)
