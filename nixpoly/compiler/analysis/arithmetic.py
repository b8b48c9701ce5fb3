"""Finds arithmetic that can be done at once, if a few tests show that it cannot fail.

`f (n - 1)` needs no thunk when `n` is already an integer and the result fits in 64 bits. A *term*
is such an expression: an integer, a variable, a part of one, or an operation on two terms.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.callees import Callees
from nixpoly.compiler.analysis.names import Binding, Constant
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    Term: TypeAlias = "int | Binding | Part | Operation"

SIGNS = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "div": "//",
    "mod": "%",
    "bitAnd": "&",
    "lessThan": "<",
}
_MAX_NODES = 32


class Part:
    """A part of the variable `owner`.

    A string as `key` means that attribute, an integer means that element, and None the length.
    """

    def __init__(self, owner: Binding, key: str | int | None) -> None:
        self.owner = owner
        self.key = key


class Operation:
    def __init__(self, sign: str, left: Term, right: Term) -> None:
        self.sign = sign
        self.left = left
        self.right = right


def cheap_term(callees: Callees, node: Node) -> Part | Operation | None:
    """Return the term, perhaps a comparison, for a node that would otherwise be delayed.

    Arithmetic on literals stays delayed, since Nix's messages show it as a thunk. A negative number
    is the exception.
    """
    if type(node) is nodes.Not:
        less = cheap_term(callees, node.operand)
        is_less = type(less) is Operation and less.sign == "<"
        return Operation(">=", less.left, less.right) if is_less else None  # type: ignore[union-attr]
    sign = sign_of(callees, node)
    if sign is None:
        return _part(callees, node)
    term = _operation(callees, sign, node)
    return term if term and (_varies(term) or (sign == "-" and term.left == 0)) else None


def integer_term(callees: Callees, node: Node) -> Term | None:
    static = callees.names.static(node)
    if static is not None:
        return static.value if type(static) is Constant and type(static.value) is int else None
    sign = sign_of(callees, node)
    if sign is None:
        return _variable(node) or _part(callees, node)
    return None if sign == "<" else _operation(callees, sign, node)


def sign_of(callees: Callees, node: Node) -> str | None:
    """Return Python's operator for a node that is arithmetic or `<`."""
    if type(node) is nodes.Call:
        return SIGNS.get(callees.builtin_name(node) or "")
    return "+" if type(node) is nodes.Plus else None


def operands_of(node: Node) -> list[Node]:
    if isinstance(node, nodes.Call):
        return node.arguments
    assert isinstance(node, (nodes.Plus, nodes.Binary))
    return [node.left, node.right]


def _operation(callees: Callees, sign: str, node: Node) -> Operation | None:
    if node.end - node.first > _MAX_NODES:
        return None
    left, right = [integer_term(callees, operand) for operand in operands_of(node)]
    return None if left is None or right is None else Operation(sign, left, right)


def _varies(term: Term) -> bool:
    if type(term) is Operation:
        return _varies(term.left) or _varies(term.right)
    return type(term) is not int


def _variable(node: Node) -> Binding | None:
    target = node.target if isinstance(node, (nodes.Var, nodes.InheritSource)) else None
    return target if type(target) is Binding and target.static is None else None


def _part(callees: Callees, node: Node) -> Part | None:
    key: str | int | None
    if type(node) is nodes.Select and node.end - node.first == 2 and len(node.path) == 1:
        subject, key = node.subject, str(node.path[0])
    elif (name := callees.builtin_name(node)) in ("length", "head"):
        subject, key = operands_of(node)[0], 0 if name == "head" else None
    elif name == "elemAt":
        subject, index = operands_of(node)
        if type(index) is not nodes.Literal or type(index.value) is not int:
            return None
        key = index.value
    else:
        return None
    owner = _variable(subject)
    return Part(owner, key) if owner else None
