"""Integer arithmetic that is done at once, because a few tests show that it cannot fail.

`f (n - 1)` needs no thunk when `n` is already an integer and the result fits in 64 bits. Intervals
are tracked, so that a test is left out where its outcome is certain.
"""

from __future__ import annotations

from nixpoly.compiler.body import Body
from nixpoly.compiler.names import Binding, Constant
from nixpoly.compiler.operands import (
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
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

SIGNS = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "div": "//",
    "mod": "%",
    "bitAnd": "&",
    "lessThan": "<",
}
MAX_LENGTH = 1 << 40  # No list or string is longer.
_MAX_NODES = 32


def integer_operation(body: Body, sign: str, a: Operand, b: Operand, guards: list[str]) -> Operand:
    """Python's `a sign b` on integers, adding to `guards` what makes it equal to Nix's."""
    code = f"{a.code} {sign} {b.code}"
    if sign in ("<", "=="):
        return Operand(f"({code})", BOOL)
    if sign in ("//", "%"):
        # Only here do Python's division and Nix's agree.
        guards += [f"{a.code} >= 0"] * (a.low < 0) + [f"{b.code} > 0"] * (b.low <= 0)
        high = a.high // max(b.low, 1) if sign == "//" else b.high - 1
        return Operand(f"({code})", INT).between(0, max(high, 0))
    if sign == "&":
        masks = [operand.high for operand in (a, b) if operand.low >= 0]
        return Operand(f"({code})", INT).between(0 if masks else MIN_INT, min([*masks, MAX_INT]))
    if sign == "+":
        ends = [a.low + b.low, a.high + b.high]
    elif sign == "-":
        ends = [a.low - b.high, a.high - b.low]
    else:
        ends = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    low, high = min(ends), max(ends)
    if low >= MIN_INT and high <= MAX_INT:
        is_constant = low == high and low > MIN_INT
        return constant(low) if is_constant else Operand(f"({code})", INT).between(low, high)
    # The least integer takes the slow path: as a literal it would be a big integer on GraalPy.
    result = body.temporary()
    above, below = f"{-MAX_INT} <= " * (low < MIN_INT), f" <= {MAX_INT}" * (high > MAX_INT)
    guards.append(f"{above}({result} := {code}){below}")
    return atom(result, INT).between(low, high)


def speculate(body: Body, node: Node) -> tuple[list[str], Operand] | None:
    """Tests, and the value that a node has when they pass; or None if it is not that simple."""
    if not body.speculates or node.end - node.first > _MAX_NODES:
        return None
    operation = _operation(body, node, outermost=True)
    if operation is None or not is_cheap(body, operation[1]) or not is_cheap(body, operation[2]):
        return None
    sign, left, right = operation
    is_negative_literal = sign == "-" and type(left) is nodes.Literal and left.value == 0
    if not is_negative_literal and not body.names.free(node):
        return None
    body.allocate(body.names.free(node))
    guards: list[str] = []
    a = _integer(body, left, guards)
    b = _integer(body, right, guards)
    if a is None or b is None:
        return None
    result = integer_operation(body, sign, a, b, guards)
    return list(dict.fromkeys(guards)), result


def _operation(body: Body, node: Node, outermost: bool = False) -> tuple[str, Node, Node] | None:
    if type(node) is nodes.Plus:
        return "+", node.left, node.right
    if type(node) is nodes.Call and len(node.arguments) == 2:
        sign = SIGNS.get(body.demand.builtin_name(node) or "")
        if sign is not None and (outermost or sign != "<"):
            return sign, node.arguments[0], node.arguments[1]
    return None


def _variable(node: Node) -> Binding | None:
    target = node.target if type(node) is nodes.Var else None
    return target if type(target) is Binding and target.static is None else None


def is_cheap(body: Body, node: Node) -> bool:
    """Whether a node is only arithmetic on integers that need no evaluating."""
    if node.end - node.first > _MAX_NODES:
        return False
    static = body.names.static(node)
    if static is not None:
        return type(static) is Constant and type(static.value) is int
    if type(node) is nodes.Select:
        return node.end - node.first == 2 and len(node.path) == 1 and bool(_variable(node.subject))
    if type(node) is nodes.Call and body.demand.builtin_name(node) == "length":
        return bool(_variable(node.arguments[0]))
    if operation := _operation(body, node):
        return is_cheap(body, operation[1]) and is_cheap(body, operation[2])
    return bool(_variable(node))


def _integer(body: Body, node: Node, guards: list[str]) -> Operand | None:
    """The value of a cheap node, or None if it is known to be no integer."""
    static = body.names.static(node)
    if type(static) is Constant:
        return constant(static.value)
    if operation := _operation(body, node):
        a = _integer(body, operation[1], guards)
        b = _integer(body, operation[2], guards)
        return integer_operation(body, operation[0], a, b, guards) if a and b else None
    if type(node) is nodes.Select:
        owner = _checked(body, node.subject, SET, guards)
        if owner is None:
            return None
        found = body.temporary()
        guards.append(f"type({found} := {owner.code}.attrs.get({node.path[0]!a})) is int")
        return atom(found, INT)
    if type(node) is nodes.Call:
        items = _checked(body, node.arguments[0], LIST, guards)
        return Operand(f"len({items.code})", INT).between(0, MAX_LENGTH) if items else None
    return _checked(body, node, INT, guards)


def _checked(body: Body, node: Node, kind: str, guards: list[str]) -> Operand | None:
    binding = _variable(node)
    assert binding is not None
    operand = body.values[binding]
    if not may_be(kind, operand):
        return None
    guards += type_guards(kind, operand)
    return operand
