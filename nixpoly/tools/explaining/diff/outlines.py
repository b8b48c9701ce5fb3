"""A Nix source as a tree of bindings, each with its own words and with what it refers to.

Comments, layout and the order of attributes leave no trace in it.
"""

from __future__ import annotations

from functools import cached_property

from nixpoly.compiler.analysis.names import Binding
from nixpoly.interpreter import Interpreter
from nixpoly.modules.attempts import attempt
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.operations.paths import resolve_literal
from nixpoly.syntax import nodes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.positions import Source
    from nixpoly.tools.explaining.diff.changes import Steps

# The kinds of pieces. An element is one of a list, which may hold bindings of its own.
FILE, ATTRIBUTE, VARIABLE, ELEMENT = range(4)

_SIMPLE = (nodes.Literal, nodes.PathLiteral, nodes.Var, nodes.Select, nodes.Interpolation)


class Piece:
    """A binding, an element or a whole file. Each reference has the names selected from it."""

    def __init__(self, source: Source, kind: int, name: str, offset: int) -> None:
        self.source = source
        self.kind = kind
        self.name = name
        self.offset = offset
        self.around: Piece | None = None
        self.is_written = kind != FILE  # If not, it is only a step, as `a` is in `a.b = 1`.
        self.inner: list[Piece] = []
        self.words: list[tuple[object, int]] = []  # Its expression without the inner pieces.
        self.variables: list[tuple[Piece, Steps]] = []
        self.parameters: list[tuple[str, Steps]] = []
        self.paths: list[tuple[str, Steps]] = []
        self.functions: list[int] = []  # The offsets of those that start among its words.

    @cached_property
    def shape(self) -> int:
        """A hash of all that it says."""
        return _shape(self)

    def pieces(self) -> list[Piece]:
        """Return this piece and all within it."""
        found = [self]
        for each in found:
            found += each.inner
        return found


@recursive
def _shape(piece: Piece) -> int:
    inner = sorted(piece.inner, key=lambda each: (each.kind, each.name))
    words = [word for word, _ in piece.words]
    return hash(repr((words, [(each.kind, each.name, each.shape) for each in inner])))


def outline_of(source: Source) -> Piece | None:
    """Return None if the source has a syntax error or an undefined variable."""
    state = current_state()
    assert isinstance(state, Interpreter)
    tree = attempt(state.check, source)
    if isinstance(tree, NixError):
        return None
    top = Piece(source, FILE, "", tree.offset)
    _Outliner(source).visit(tree, top)
    for piece in reversed(top.pieces()):  # From the inside, so that no hash needs a deep stack.
        piece.shape  # noqa: B018
    return top


class _Outliner:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._variables: dict[Binding, Piece] = {}

    def _piece(self, around: Piece, kind: int, name: str, offset: int) -> Piece:
        piece = Piece(self._source, kind, name, offset)
        piece.around = around
        around.inner.append(piece)
        return piece

    @recursive
    def visit(self, node: nodes.Node, piece: Piece, steps: Steps = ()) -> None:
        if alarms:
            poll()
        if type(node) is nodes.Attrs:
            self._bindings(node, piece, ATTRIBUTE)
        elif type(node) is nodes.Let:
            self._bindings(node.bindings, piece, VARIABLE)
            self.visit(node.body, piece, steps)
        elif type(node) is nodes.Lambda:
            self._lambda(node, piece)
        elif type(node) is nodes.InheritSource:
            self.visit(node.source, piece, steps)
        elif type(node) is nodes.Var:
            piece.words.append((node.name, node.offset))
            if type(node.target) is Binding and node.target in self._variables:
                piece.variables.append((self._variables[node.target], steps))
            elif type(node.target) is Binding:
                piece.parameters.append((node.name, steps))
        elif type(node) is nodes.Literal:
            piece.words.append(((node.value,), node.offset))
        elif type(node) is nodes.PathLiteral:
            piece.words.append((node.text, node.offset))
            if not node.text.startswith("~"):
                piece.paths.append((resolve_literal(self._source, node.text).rstrip("/"), steps))
        elif type(node) is nodes.List:
            piece.words.append(("[", node.offset))
            for item in node.items:
                is_simple = isinstance(item, _SIMPLE)
                self.visit(
                    item, piece if is_simple else self._piece(piece, ELEMENT, "", item.offset)
                )
            piece.words.append(("]", node.offset))
        elif isinstance(node, nodes.Select | nodes.HasAttr):
            self._selection(node, piece, steps)
        else:
            word, operands = _operation(node)
            piece.words.append((word, node.offset))
            for operand in operands:
                self.visit(operand, piece, steps)

    def _bindings(self, node: nodes.Attrs, around: Piece, kind: int) -> None:
        pieces = {
            name: self._piece(around, kind, name, it.offset) for name, it in node.attrs.items()
        }
        for name, binding in node.scope.names.items():
            self._variables[binding] = pieces[name]
        for name, attr in node.attrs.items():
            pieces[name].is_written = attr.span is not None or type(attr.value) is not nodes.Attrs
            self.visit(attr.value, pieces[name])
        for dynamic in node.dynamic:
            piece = self._piece(around, kind, "", dynamic.offset)
            self.visit(dynamic.name, piece)
            self.visit(dynamic.value, piece)

    def _lambda(self, node: nodes.Lambda, piece: Piece) -> None:
        """A new name in a pattern changes nothing by itself, so it is no word."""
        piece.functions.append(node.offset)
        if node.formals is None:
            piece.words.append((f"{node.parameter}:", node.offset))
        defaults = []
        for formal in node.formals or ():
            if formal.default is not None:
                inner = self._piece(piece, VARIABLE, formal.name, formal.offset)
                inner.parameters.append((formal.name, ()))
                self._variables[node.scope.names[formal.name]] = inner
                defaults.append((formal.default, inner))
        for default, inner in defaults:
            self.visit(default, inner)
        self.visit(node.body, piece)

    def _selection(self, node: nodes.Select | nodes.HasAttr, piece: Piece, steps: Steps) -> None:
        names = [step if isinstance(step, str) else "" for step in node.path]
        self.visit(node.subject, piece, (*names, *steps))
        piece.words.append(((type(node).__name__, *names), node.offset))
        for operand in (*node.path, getattr(node, "default", None)):
            if isinstance(operand, nodes.Node):
                self.visit(operand, piece)


def _operation(node: nodes.Node) -> tuple[object, list[nodes.Node]]:
    """Return a word for any other kind of node, and its operands."""
    kind = type(node).__name__
    if type(node) is nodes.Call:
        return (kind, len(node.arguments)), [node.function, *node.arguments]
    if type(node) is nodes.Interpolation:
        return (kind, node.is_path), [part for _, part in node.parts]
    fields = [getattr(node, name) for name in type(node).__slots__ if name != "binding"]
    operands = sorted([it for it in fields if isinstance(it, nodes.Node)], key=lambda it: it.first)
    return (kind, getattr(node, "operator", "")), operands
