"""Integer arithmetic that is done at once, because a few tests show that it cannot fail.

`f (n - 1)` needs no thunk when `n` is already an integer and the result fits in 64 bits. Intervals
are tracked, so that a test is left out where its outcome is certain.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Constant
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.operands import (
    BOOL,
    INT,
    LAZY,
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
        if b.low == b.high and b.low > 0 and b.low.bit_count() == 1:  # The JIT would divide.
            code = f"{a.code} >> {b.low.bit_length() - 1}" if sign == "//" else f"{a.code} & {high}"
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
    if type(node) is nodes.Not and _sign(body, node.operand) == "<":
        guess = speculate(body, node.operand)
        return guess and (guess[0], Operand(f"(not {guess[1].code})", BOOL))
    if not body.speculates or not _is_worth_trying(body, node):
        return None
    body.allocate(body.names.free(node))
    guards: list[str] = []
    result = _integer(body, node, guards)
    return (list(dict.fromkeys(guards)), result) if result else None


def _is_worth_trying(body: Body, node: Node) -> bool:
    if owner := _owner(body, node):
        # Most members are no integers, so look only into what is evaluated already.
        return owner in body.values and body.values[owner].kind != LAZY
    sign = _sign(body, node)
    if sign is None or node.end - node.first > _MAX_NODES:
        return False
    left, right = _operands(node)
    is_negation = sign == "-" and type(left) is nodes.Literal and left.value == 0
    is_variable = is_negation or bool(body.names.free(node))
    return is_variable and is_cheap(body, left) and is_cheap(body, right)


def is_cheap(body: Body, node: Node) -> bool:
    """Whether a node is only arithmetic on integers that need no evaluating."""
    static = body.names.static(node)
    if static is not None:
        return type(static) is Constant and type(static.value) is int
    if _sign(body, node) not in (None, "<") and node.end - node.first <= _MAX_NODES:
        left, right = _operands(node)
        return is_cheap(body, left) and is_cheap(body, right)
    return bool(_variable(node) or _owner(body, node))


def _sign(body: Body, node: Node) -> str | None:
    return "+" if type(node) is nodes.Plus else SIGNS.get(body.demand.builtin_name(node) or "")


def _operands(node: Node) -> list[Node]:
    if isinstance(node, nodes.Plus):
        return [node.left, node.right]
    assert isinstance(node, nodes.Call)
    return node.arguments


def _variable(node: Node) -> Binding | None:
    target = node.target if isinstance(node, (nodes.Var, nodes.InheritSource)) else None
    return target if type(target) is Binding and target.static is None else None


def _owner(body: Body, node: Node) -> Binding | None:
    """The variable, if a node only takes one fixed member of it, or its length."""
    if type(node) is nodes.Select and node.end - node.first == 2 and len(node.path) == 1:
        return _variable(node.subject)
    name = body.demand.builtin_name(node)
    if name in ("length", "head") or (name == "elemAt" and _index(node) is not None):
        return _variable(_operands(node)[0])
    return None


def _index(call: Node) -> int | None:
    """The element that `head`, or `elemAt` with a literal, takes."""
    *_, last = arguments = _operands(call)
    if len(arguments) == 1:
        return 0
    return last.value if type(last) is nodes.Literal and type(last.value) is int else None


def _integer(body: Body, node: Node, guards: list[str]) -> Operand | None:
    """The value of a cheap node, or None if it is known to be no integer."""
    static = body.names.static(node)
    if type(static) is Constant:
        return constant(static.value)
    if sign := _sign(body, node):
        a, b = [_integer(body, operand, guards) for operand in _operands(node)]
        return integer_operation(body, sign, a, b, guards) if a and b else None
    binding = _owner(body, node) or _variable(node)
    assert binding is not None
    operand = body.values[binding]
    kind = SET if type(node) is nodes.Select else LIST if type(node) is nodes.Call else INT
    if not may_be(kind, operand):
        return None
    guards += type_guards(kind, operand)
    if kind == INT:
        return operand
    if body.demand.builtin_name(node) == "length":
        return Operand(f"len({operand.code})", INT).between(0, MAX_LENGTH)
    if type(node) is nodes.Select:
        known = body.members.get((operand.code, ascii(node.path[0])))
        member = known.code if known else f"{operand.code}.attrs.get({node.path[0]!a})"
    else:
        guards.append(f"len({operand.code}) > {_index(node)}")
        member = f"{operand.code}[{_index(node)}]"
    found = body.temporary()
    guards.append(f"type({found} := {member}) is int")
    return atom(found, INT)
