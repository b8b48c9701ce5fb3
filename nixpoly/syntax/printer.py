"""A syntax tree as the text that `nix-instantiate --parse` prints."""

from __future__ import annotations

from nixpoly.runtime.values.literals import show_float, show_name, show_string
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import TypeAlias

    Pieces: TypeAlias = list[str | Node]


def show(node: Node, resolve_path: Callable[[str], str]) -> str:
    """`resolve_path` makes the text of a path literal absolute."""
    return _join([node], resolve_path)


def show_path(path: Sequence[str | Node]) -> str:
    """An attribute path, for messages."""
    return _join(_path(path), str)


def _join(pieces: Pieces, resolve_path: Callable[[str], str]) -> str:
    """Expand nodes until only text is left. A stack of our own copes with any depth."""
    text = []
    pending = pieces[::-1]
    while pending:
        piece = pending.pop()
        if isinstance(piece, str):
            text.append(piece)
        elif isinstance(piece, nodes.PathLiteral):
            text.append(resolve_path(piece.text))
        else:
            pending += reversed(_pieces(piece))
    return "".join(text)


def _pieces(node: Node) -> Pieces:
    match node:
        case nodes.Var():
            return [show_name(node.name)]
        case nodes.Literal(value=str(text)):
            return [show_string(text)]
        case nodes.Literal(value=number):
            return [show_float(number) if isinstance(number, float) else str(number)]
        case nodes.Call():
            return ["(", *_between(" ", [node.function, *node.arguments]), ")"]
        case nodes.Select():
            default: Pieces = [" or (", node.default, ")"] if node.default else []
            return ["(", node.subject, ").", *_path(node.path), *default]
        case nodes.Attrs():
            return ["rec { " if node.recursive else "{ ", *_bindings(node), "}"]
        case nodes.List():
            return ["[ ", *_each("(", node.items, ") "), "]"]
        case nodes.Lambda():
            return ["(", *_parameters(node), ": ", node.body, ")"]
        case nodes.Interpolation():
            return ["(", *_between(" + ", [part for _, part in node.parts]), ")"]
        case nodes.Binary():
            return ["(", node.left, f" {node.operator} ", node.right, ")"]
        case nodes.Plus():
            return ["(", node.left, " + ", node.right, ")"]
        case nodes.Not():
            return ["(! ", node.operand, ")"]
        case nodes.HasAttr():
            return ["((", node.subject, ") ? ", *_path(node.path), ")"]
        case nodes.Let():
            return ["(let ", *_bindings(node.bindings), "in ", node.body, ")"]
        case nodes.With():
            return ["(with ", node.subject, "; ", node.body, ")"]
        case nodes.If():
            return ["(if ", node.condition, " then ", node.then, " else ", node.otherwise, ")"]
        case nodes.Assert():
            return ["assert ", node.condition, "; ", node.body]
        case nodes.CurPos():
            return ["__curPos"]
        case nodes.InheritSource():
            return [node.source]
    raise TypeError(f"cannot show {node!r}")


def _each(before: str, items: Sequence[str | Node], after: str) -> Pieces:
    return [piece for item in items for piece in (before, item, after)]


def _between(separator: str, items: Sequence[str | Node]) -> Pieces:
    return [piece for item in items for piece in (separator, item)][1:]


def _path(path: Sequence[str | Node]) -> Pieces:
    pieces: Pieces = []
    for name in path:
        pieces += [".", show_name(name)] if isinstance(name, str) else [".", '"${', name, '}"']
    return pieces[1:]


def _parameters(function: nodes.Lambda) -> Pieces:
    name = "" if function.parameter is None else show_name(function.parameter)
    if function.formals is None:
        return [name]
    pieces: Pieces = []
    for formal in sorted(function.formals, key=lambda formal: formal.name):
        pieces += [", ", show_name(formal.name)]
        if formal.default:
            pieces += [" ? ", formal.default]
    if function.ellipsis:
        pieces += [", ", "..."]
    return ["{ ", *pieces[1:], f" }} @ {name}" if name else " }"]


def _bindings(attrs: nodes.Attrs) -> Pieces:
    inherited = []
    by_source: dict[Node, list[str]] = {source: [] for source in attrs.sources}
    plain: Pieces = []
    for name in sorted(attrs.attrs):
        attr = attrs.attrs[name]
        value = attr.value
        if attr.inherited:
            inherited.append(show_name(name))
        elif isinstance(value, nodes.Select) and isinstance(value.subject, nodes.InheritSource):
            by_source[value.subject.source].append(show_name(name))
        else:
            plain += [show_name(name), " = ", value, "; "]
    pieces: Pieces = [f"inherit {' '.join(inherited)}; "] if inherited else []
    for source, names in by_source.items():
        if names:
            pieces += ["inherit (", source, f") {' '.join(names)}; "]
    pieces += plain
    for dynamic in attrs.dynamic:
        pieces += ['"${', dynamic.name, '}" = ', dynamic.value, "; "]
    return pieces
