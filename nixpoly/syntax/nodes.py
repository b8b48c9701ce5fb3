"""The abstract syntax tree, desugared as Nix's own parser desugars it.

`-`, `*`, `/`, `<`, `>`, `<=`, `>=` and `<path>` become calls of `__sub`, `__mul`, `__div`,
`__lessThan` and `__findFile`; pipes become calls; `let { }` becomes a selection; and attribute
paths become nested sets. Each `offset` is the position that Nix gives the node. Nodes are never
shared.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LARGE_SET = 200


class Node:
    """An expression. The compiler's resolver numbers its subtree from `first` up to `end`."""

    __slots__ = ("end", "first", "offset")
    offset: int
    first: int
    end: int


class Literal(Node):
    """An integer, a float, or a string or URI without interpolation."""

    __slots__ = ("value",)

    def __init__(self, offset: int, value: int | float | str) -> None:
        self.offset = offset
        self.value = value


class PathLiteral(Node):
    """A path as written (`./a`, `/a`, `~/a`): a tree does not depend on where its file lies."""

    __slots__ = ("text",)

    def __init__(self, offset: int, text: str) -> None:
        self.offset = offset
        self.text = text


class Interpolation(Node):
    """A string with `${}`, or such a path, whose first part is then a `PathLiteral`.

    Each part comes with the offset of its text or of its `${`.
    """

    __slots__ = ("is_path", "parts")

    def __init__(self, offset: int, parts: list[tuple[int, Node]], is_path: bool) -> None:
        self.offset = offset
        self.parts = parts
        self.is_path = is_path


class Var(Node):
    """A name. The resolver sets `target`."""

    __slots__ = ("name", "target")
    target: Any

    def __init__(self, offset: int, name: str) -> None:
        self.offset = offset
        self.name = name


class CurPos(Node):
    """`__curPos`."""

    __slots__ = ()

    def __init__(self, offset: int) -> None:
        self.offset = offset


class List(Node):
    __slots__ = ("items",)

    def __init__(self, offset: int, items: list[Node]) -> None:
        self.offset = offset
        self.items = items


class InheritSource(Node):
    """The subject of the selection that `inherit (e) name;` makes. `e` is in `Attrs.sources`, and
    all the names of one clause have the same `source`. The resolver sets `target`."""

    __slots__ = ("source", "target")
    target: Any

    def __init__(self, offset: int, source: Node) -> None:
        self.offset = offset
        self.source = source


class Attr:
    """A binding with a fixed name.

    For `inherit name;` the value is a `Var` and `inherited` is set. For `inherit (e) name;` it is a
    `Select` from an `InheritSource`. If one piece of the source is the whole value, `span` holds
    the offsets of its start and its end.
    """

    __slots__ = ("inherited", "offset", "span", "value")

    def __init__(
        self, offset: int, value: Node, inherited: bool = False, span: tuple[int, int] | None = None
    ) -> None:
        self.span = span
        self.offset = offset
        self.value = value
        self.inherited = inherited


class DynamicAttr:
    __slots__ = ("name", "offset", "value")

    def __init__(self, offset: int, name: Node, value: Node) -> None:
        self.offset = offset
        self.name = name
        self.value = value


class Attrs(Node):
    """A set, or the bindings of a `let`, in source order. The resolver sets `scope`."""

    __slots__ = ("attrs", "dynamic", "recursive", "scope", "sources")
    scope: Any

    def __init__(self, offset: int, recursive: bool = False) -> None:
        self.offset = offset
        self.recursive = recursive
        self.attrs: dict[str, Attr] = {}
        self.dynamic: list[DynamicAttr] = []
        self.sources: list[Node] = []

    def is_large(self) -> bool:
        """Tell whether it is like a list of packages, of which a run needs only a few."""
        return len(self.attrs) >= _LARGE_SET


class Let(Node):
    __slots__ = ("bindings", "body")

    def __init__(self, offset: int, bindings: Attrs, body: Node) -> None:
        self.offset = offset
        self.bindings = bindings
        self.body = body


class With(Node):
    """The resolver sets `binding`, the hidden variable that holds the set."""

    __slots__ = ("binding", "body", "subject")
    binding: Any

    def __init__(self, offset: int, subject: Node, body: Node) -> None:
        self.offset = offset
        self.subject = subject
        self.body = body


class Formal:
    __slots__ = ("default", "name", "offset")

    def __init__(self, offset: int, name: str, default: Node | None) -> None:
        self.offset = offset
        self.name = name
        self.default = default


class Lambda(Node):
    """`parameter: body`, or with `formals` (in source order) a pattern and its optional `@` name.

    The resolver sets `name`, from the binding that the lambda is written in, and `scope`.
    """

    __slots__ = ("body", "ellipsis", "formals", "name", "parameter", "scope")
    scope: Any

    def __init__(
        self,
        offset: int,
        parameter: str | None,
        formals: list[Formal] | None,
        ellipsis: bool,
        body: Node,
    ) -> None:
        self.offset = offset
        self.parameter = parameter
        self.formals = formals
        self.ellipsis = ellipsis
        self.body = body
        self.name: str | None = None


class Call(Node):
    """A function and one or more arguments."""

    __slots__ = ("arguments", "function")

    def __init__(self, offset: int, function: Node, arguments: list[Node]) -> None:
        self.offset = offset
        self.function = function
        self.arguments = arguments


class Select(Node):
    """`subject.path`, with `or default`. A step of the path is a fixed name or an expression."""

    __slots__ = ("default", "path", "subject")

    def __init__(
        self, offset: int, subject: Node, path: list[str | Node], default: Node | None = None
    ) -> None:
        self.offset = offset
        self.subject = subject
        self.path = path
        self.default = default


class HasAttr(Node):
    __slots__ = ("path", "subject")

    def __init__(self, offset: int, subject: Node, path: list[str | Node]) -> None:
        self.offset = offset
        self.subject = subject
        self.path = path


class If(Node):
    __slots__ = ("condition", "otherwise", "then")

    def __init__(self, offset: int, condition: Node, then: Node, otherwise: Node) -> None:
        self.offset = offset
        self.condition = condition
        self.then = then
        self.otherwise = otherwise


class Assert(Node):
    __slots__ = ("body", "condition")

    def __init__(self, offset: int, condition: Node, body: Node) -> None:
        self.offset = offset
        self.condition = condition
        self.body = body


class Not(Node):
    """`!operand`. Its offset is that of the operand, as in Nix."""

    __slots__ = ("operand",)

    def __init__(self, offset: int, operand: Node) -> None:
        self.offset = offset
        self.operand = operand


class Binary(Node):
    """One of `==`, `!=`, `&&`, `||`, `->`, `//` and `++`, at the operator's offset."""

    __slots__ = ("left", "operator", "right")

    def __init__(self, offset: int, operator: str, left: Node, right: Node) -> None:
        self.offset = offset
        self.operator = operator
        self.left = left
        self.right = right


class Plus(Node):
    """`left + right`, with the offsets at which the operands start, brackets included."""

    __slots__ = ("left", "left_offset", "right", "right_offset")

    def __init__(
        self, offset: int, left_offset: int, left: Node, right_offset: int, right: Node
    ) -> None:
        self.offset = offset
        self.left_offset = left_offset
        self.left = left
        self.right_offset = right_offset
        self.right = right
