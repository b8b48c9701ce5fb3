"""Finds the base case of a recursive function, which its own calls can test for in advance.

That saves about half of all calls. But where the test fails, the callee makes it a second time. So
the condition must be *repeatable*: it has no effect of its own, such as a trace, and takes a fixed
time. Variables and members qualify, since a thunk runs only once.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.arithmetic import operands_of, sign_of
from nixpoly.compiler.analysis.callees import Callees
from nixpoly.compiler.analysis.names import Binding, Constant, variable_of
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

_MOST_NODES = 12  # It applies to the condition and to the result, each on its own.

_BINDS_NOTHING = (
    *(nodes.Var, nodes.Literal, nodes.Plus, nodes.Not, nodes.Binary),
    *(nodes.Select, nodes.HasAttr, nodes.List),
)
# These call no function, coerce nothing, and look at no more than one member.
_GIVE_NUMBERS = ("add", "sub", "mul", "div", "bitAnd", "length")
_GIVE_FACTS = (
    *("hasAttr", "typeOf", "isAttrs", "isBool", "isFloat", "isFunction", "isInt", "isList"),
    *("isNull", "isPath", "isString"),
)
_GIVE_MEMBERS = ("head", "elemAt", "getAttr")


def base_case(
    callees: Callees, function: nodes.Lambda, integers: set[Binding]
) -> tuple[nodes.If, Node] | None:
    """Return the `if` that a function starts with and its branch that ends the recursion.

    `integers` are the variables that are known to hold integers in this call.
    """
    last = callees.chain(function)[-1]
    choice = last.body
    if last.formals is not None or type(choice) is not nodes.If:
        return None
    if _is_small(callees, choice.condition) and _is_repeatable(callees, choice.condition, integers):
        for branch in (choice.then, choice.otherwise):
            if _is_small(callees, branch):
                return choice, branch
    return None


def _is_small(callees: Callees, node: Node) -> bool:
    return node.end - node.first <= _MOST_NODES and all(
        type(each) in _BINDS_NOTHING or callees.builtin_name(each)
        for each in callees.names.nodes[node.first : node.end]
    )


def _is_repeatable(callees: Callees, condition: Node, integers: set[Binding]) -> bool:
    def is_number(node: Node) -> bool:
        static = callees.names.static(node)
        if type(static) is Constant:
            return type(static.value) in (int, float)
        if type(node) is nodes.Plus:  # Each sum is itself checked for being one of numbers.
            return True
        return variable_of(node) in integers or callees.builtin_name(node) in _GIVE_NUMBERS

    def has_no_members(node: Node) -> bool:
        is_constant = type(callees.names.static(node)) is Constant or type(node) is nodes.List
        return is_constant or is_number(node) or callees.builtin_name(node) in _GIVE_FACTS

    def is_repeatable(node: Node) -> bool:
        sign = node.operator if type(node) is nodes.Binary else sign_of(callees, node)
        if sign == "+":  # A sum of strings may call a set's `__toString`.
            return any(map(is_number, operands_of(node)))
        if sign in ("<", "==", "!="):  # Two lists or sets may be of any size.
            return any(map(has_no_members, operands_of(node)))
        if type(node) is nodes.Call:
            return callees.builtin_name(node) in _GIVE_NUMBERS + _GIVE_FACTS + _GIVE_MEMBERS
        return not node.items if type(node) is nodes.List else sign not in ("//", "++")

    return all(map(is_repeatable, callees.names.nodes[condition.first : condition.end]))
