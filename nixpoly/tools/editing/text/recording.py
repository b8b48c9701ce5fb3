"""Builds a syntax tree that goes on past errors, and notes the places that the tree leaves out."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from nixpoly.generated import tokens
from nixpoly.runtime.errors import NixError
from nixpoly.syntax import nodes
from nixpoly.syntax.driver import Mismatch
from nixpoly.syntax.listener import TreeBuilder
from nixpoly.syntax.nodes import Attr, Attrs, Node

if TYPE_CHECKING:
    from nixpoly.runtime.positions import Source
    from nixpoly.runtime.settings import Settings
    from nixpoly.syntax.driver import Context
    from nixpoly.syntax.listener import Part
    from nixpoly.syntax.operators import Chain
    from nixpoly.tools.editing.findings import Span

LOST = "\0"  # A refused binding stays in its set under a name that starts so.


class Assignment(NamedTuple):
    """`path = value;` in the set or `let` whose bindings are `owner`."""

    owner: Attrs
    path: list[str | Node]
    value: Node
    start: int
    value_start: int
    end: int


class Inheritance(NamedTuple):
    """`inherit (source) names;`. `names` has the offset of each, and `source` excludes brackets."""

    owner: Attrs
    names: list[int]
    source: Span | None
    start: int
    end: int


class RecordingBuilder(TreeBuilder):
    def __init__(self, source: Source, settings: Settings) -> None:
        super().__init__(source, settings, lambda text, position: None)
        self.errors: list[NixError | Mismatch] = []
        self.assignments: list[Assignment] = []
        self.inheritances: list[Inheritance] = []
        self.spans: dict[Node, Span] = {}  # Of the expressions that stand between two tokens.
        self.parameters: dict[Node, int] = {}  # The offset of the name after a pattern's `@`.
        # By the identity of an attribute path: the path, and the token or part of each step.
        self.steps: dict[int, tuple[list[str | Node], list[Any]]] = {}

    def exitAttrPath(self, context: Context, parent: Context) -> list[str | Node]:
        path = TreeBuilder.exitAttrPath(self, context, parent)
        self.steps[id(path)] = path, context[1::2]
        return path

    def exitBinding(self, context: Context, parent: Context) -> Attrs:
        (_, start, _), path, equals, value, semicolon = context
        earlier, length = parent[-1], len(path)
        try:
            attrs = TreeBuilder.exitBinding(self, context, parent)
        except NixError as error:
            self.errors.append(error)
            attrs = earlier
            del path[length:]
            if type(value) is not Attrs:  # A set may have been merged in part already.
                attrs.attrs[f"{LOST}{start}"] = Attr(start, value)
        self.spans[value] = equals[2], semicolon[1]
        self.assignments.append(Assignment(attrs, path, value, start, equals[2], semicolon[2]))
        return attrs

    def exitInheritance(self, context: Context, parent: Context) -> Attrs:
        if len(parent) == 1:
            parent.append(Attrs(context[0][1]))
        attrs: Attrs = parent[-1]
        try:
            TreeBuilder.exitInheritance(self, context, parent)
        except NixError as error:
            self.errors.append(error)
        source = None
        if context[2][0] == tokens.LPAREN:
            source = self.spans[context[3][2]] = context[2][2], context[4][1]
        names = [part[1] for part in context[2 if source is None else 5 : -1]]
        self.inheritances.append(Inheritance(attrs, names, source, context[0][1], context[-1][2]))
        return attrs

    def exitFunction(self, context: Context, parent: Context) -> Node:
        try:
            function = TreeBuilder.exitFunction(self, context, parent)
        except NixError as error:
            self.errors.append(error)
            formals = context[4 if context[0][0] == tokens.PARAMETER else 2][0]
            return nodes.Lambda(context[0][1], None, formals, True, context[-1])
        if context[0][0] == tokens.PATTERN and len(context) > 5:
            self.parameters[function] = context[4][1]
        return function

    def exitFormals(self, context: Context, parent: Context) -> tuple[list[nodes.Formal], bool]:
        for formal, after in zip(context[1:-1:2], context[2::2], strict=False):
            if type(formal) is nodes.Formal and formal.default is not None:
                self.spans[formal.default] = self.spans[formal.default][0], after[1]
        return TreeBuilder.exitFormals(self, context, parent)

    def exitFormal(self, context: Context, parent: Context) -> nodes.Formal:
        if len(context) > 2:
            self.spans[context[3]] = context[2][2], 0  # `exitFormals` knows the end.
        return TreeBuilder.exitFormal(self, context, parent)

    def exitLetIn(self, context: Context, parent: Context) -> Node:
        try:
            return TreeBuilder.exitLetIn(self, context, parent)
        except NixError as error:
            self.errors.append(error)
            return nodes.Let(context[0][1], context[2], context[4])

    def exitWithIn(self, context: Context, parent: Context) -> Node:
        self.spans[context[2]] = context[1][2], context[3][1]
        return TreeBuilder.exitWithIn(self, context, parent)

    def exitInterpolation(self, context: Context, parent: Context) -> Part:
        self.spans[context[2]] = context[1][2], context[3][1]
        return TreeBuilder.exitInterpolation(self, context, parent)

    def exitInfix(self, context: Context, parent: Context) -> Chain:
        operands = parent[1:]
        try:
            return TreeBuilder.exitInfix(self, context, parent)
        except Mismatch as error:
            self.errors.append(error)
            parent[1:] = operands
            return TreeBuilder.exitInfix(self, [context[0], (tokens.PLUS, *context[1][1:])], parent)

    def _subject(self, context: Context) -> tuple[Node, int]:
        if context[0][0] == tokens.LPAREN:
            self.spans[context[2]] = context[1][2], context[3][1]
        try:
            return TreeBuilder._subject(self, context)
        except NixError as error:  # A number is out of range, or a URI is forbidden.
            self.errors.append(error)
            return nodes.Literal(context[0][1], 0), 2

    def exitString(self, context: Context, parent: Context) -> Node:
        string = TreeBuilder.exitString(self, context, parent)
        self.spans[string] = context[0][1], context[-1][2]
        return string
