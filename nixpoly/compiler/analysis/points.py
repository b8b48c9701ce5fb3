"""The *points* of a source: where coverage counts, and where a debugger that goes by lines stops.

A point is a node whose evaluation begins a binding, a function's body, a branch or a line.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Global, Resolution
from nixpoly.runtime.positions import Position
from nixpoly.runtime.tracing import NOWHERE
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node


def is_immediate(node: Node) -> bool:
    """Tell whether Nix makes no thunk for a node that is a member or an argument."""
    if type(node) is nodes.Var:
        return type(node.target) is not tuple
    if type(node) is nodes.PathLiteral:
        return not node.text.startswith("~")
    return type(node) is nodes.Literal or (type(node) is nodes.List and not node.items)


def _start(node: Node) -> int:
    """An operator's own offset is that of its sign, which may lie lines below its beginning."""
    offset = node.offset
    while isinstance(node, nodes.Binary | nodes.Plus | nodes.Call):
        node = node.arguments[0] if isinstance(node, nodes.Call) else node.left
        offset = offset if node.offset == NOWHERE else min(offset, node.offset)
    return offset


class Points:
    """The points of one source, which are numbered from zero.

    `offsets` and `lines` give each point's place, and line 0 means that it has none. `functions`
    holds each function's name, line, column and the point of its body. `branches` holds a line, two
    points and a flag. For an `if`, the points are its two branches. If the flag is true, they are
    an operand that may be skipped, and a point that counts the `decisions` about it.
    """

    def __init__(self, names: Resolution) -> None:
        self._source = names.source
        # A value has two points if its binding starts on an earlier line.
        self.of_node: dict[Node, tuple[int, ...]] = {}
        self.decisions: dict[Node, int] = {}
        self.aliases: dict[Binding, Node] = {}  # These `let` bindings only name another variable.
        self.offsets: list[int] = []
        self.lines: list[int] = []
        self.functions: list[tuple[str, int, int, int]] = []
        self.branches: list[tuple[int, int, int, bool]] = []
        self._without_code: set[Node] = set()
        self._point(names.root)
        self.alias_values = set(self.aliases.values())

    def stop_line(self, node: Node) -> int:
        """Return the line that a debugger shows for a node, or 0 if it does not stop there."""
        if node not in self.of_node or node in self._without_code or type(node) is nodes.Lambda:
            return 0
        return self.lines[self.of_node[node][-1]]

    def _line(self, offset: int) -> int:
        return 0 if offset == NOWHERE else Position(self._source, offset).line

    def _add(self, offset: int) -> int:
        self.offsets.append(offset)
        self.lines.append(self._line(offset))
        return len(self.lines) - 1

    def _point(self, node: Node) -> int:
        # A `let` does nothing itself, and may share a line with a binding that is never forced.
        point = self._add(NOWHERE if type(node) is nodes.Let else _start(node))
        self.of_node[node] = (point,)
        self._descend(node, self.lines[point])
        return point

    def _binding(self, offset: int, value: Node) -> None:
        point = self._add(offset)
        if is_immediate(value):
            self._without_code.add(value)
        else:
            self._operand(value, self.lines[point])
        self.of_node[value] = (point, *self.of_node.get(value, ()))

    def _operand(self, node: Node, line: int) -> None:
        is_constant = is_immediate(node) and type(node) is not nodes.Var
        has_no_line = is_constant or type(node) in (nodes.InheritSource, nodes.Let)
        if has_no_line or self._line(_start(node)) == line:
            self._descend(node, line)
        else:
            self._point(node)

    def _members(self, members: list[Node], line: int) -> None:
        for node in members:
            if not is_immediate(node):
                self._operand(node, line)

    def _optional(self, owner: Node, node: Node) -> None:
        decision = self.decisions[owner] = self._add(NOWHERE)
        self.branches.append((self._line(owner.offset), self._point(node), decision, True))

    def _descend(self, node: Node, line: int) -> None:
        operands: list[Node] = []
        match node:
            case nodes.Lambda():
                self._function(node)
            case nodes.Attrs():
                self._bindings(node, line)
            case nodes.Let():
                self._bindings(node.bindings, 0)
                for binding in node.bindings.scope.names.values():
                    value = binding.value
                    if type(value) is nodes.Var and type(value.target) in (Binding, Global):
                        self.aliases[binding] = value
                self._point(node.body)
            case nodes.If():
                operands = [node.condition]
                then, otherwise = self._point(node.then), self._point(node.otherwise)
                self.branches.append((self._line(node.offset), then, otherwise, False))
            case nodes.Binary(operator="&&" | "||" | "->"):
                operands = [node.left]
                self._optional(node, node.right)
            case nodes.Assert(condition=nodes.Binary(operator="==") as claim):
                operands = [claim.left, claim.right, node.body]  # It compares them itself.
            case nodes.Assert():
                operands = [node.condition, node.body]
            case nodes.Select() | nodes.HasAttr():
                operands = [node.subject, *[s for s in node.path if isinstance(s, Node)]]
                if isinstance(node, nodes.Select) and node.default is not None:
                    self._optional(node, node.default)
            case nodes.Call():
                self._members([node.function, *node.arguments], line)
            case nodes.With():
                operands = [node.body]
                self._members([node.subject], line)
            case nodes.List():
                self._members(node.items, line)
            case nodes.Binary() | nodes.Plus():
                operands = [node.left, node.right]
            case nodes.Not():
                operands = [node.operand]
            case nodes.Interpolation():
                operands = [part for _, part in node.parts]
        for operand in operands:
            self._operand(operand, line)

    def _function(self, first: nodes.Lambda) -> None:
        """Curried lambdas are one function, which is called when it has all its arguments."""
        body: Node = first
        while type(body) is nodes.Lambda:
            for formal in body.formals or ():
                if formal.default is not None:
                    self._binding(formal.offset, formal.default)
            body = body.body
        place = Position(self._source, first.offset)
        self.functions.append((first.name or "", place.line, place.column, self._point(body)))

    def _bindings(self, node: nodes.Attrs, line: int) -> None:
        self._members(node.sources, line)
        for attr in node.attrs.values():
            if type(attr.value) is nodes.Attrs and attr.value.offset == attr.offset:
                # This is the `a` of `a.b = 1;`, which other lines may share.
                self._descend(attr.value, 0)
            else:
                self._binding(attr.offset, attr.value)
        for dynamic in node.dynamic:
            self._operand(dynamic.name, line)
            self._binding(dynamic.offset, dynamic.value)
