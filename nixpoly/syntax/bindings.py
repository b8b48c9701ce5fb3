"""Adds bindings to a set: attribute paths become nested sets, and literal sets merge."""

from __future__ import annotations

from nixpoly.runtime.errors import ParseError
from nixpoly.runtime.positions import Position, Source
from nixpoly.syntax.nodes import Attr, Attrs, DynamicAttr, Node


def bind(
    source: Source,
    attrs: Attrs,
    offset: int,
    path: list[str | Node],
    value: Node,
    span: tuple[int, int],
) -> None:
    """Add `path = value;`. The value's text lies between the two offsets of `span`."""
    name = path[-1]
    if len(path) == 1 and isinstance(name, str) and name not in attrs.attrs:
        attrs.attrs[name] = Attr(offset, value, False, span)
        return
    for length, name in enumerate(path[:-1], 1):
        nested = Attrs(offset)
        if not isinstance(name, str):
            attrs.dynamic.append(DynamicAttr(offset, name, nested))
        elif (earlier := attrs.attrs.get(name)) is None:
            attrs.attrs[name] = Attr(offset, nested)
        elif type(earlier.value) is Attrs:
            nested, earlier.span = earlier.value, None
        else:
            raise _duplicate(source, path[:length], offset, earlier)
        attrs = nested
    name = path[-1]
    if isinstance(name, str):
        _define(source, attrs, path, name, Attr(offset, value, False, span))
    else:
        attrs.dynamic.append(DynamicAttr(offset, name, value))


def inherit(source: Source, attrs: Attrs, name: str, attr: Attr) -> None:
    """Add one name of an `inherit`."""
    earlier = attrs.attrs.setdefault(name, attr)
    if earlier is not attr:
        raise _duplicate(source, [name], attr.offset, earlier)


def _define(source: Source, attrs: Attrs, path: list[str | Node], name: str, attr: Attr) -> None:
    earlier = attrs.attrs.setdefault(name, attr)
    if earlier is attr:
        return
    old, new = earlier.value, attr.value
    if type(old) is not Attrs or type(new) is not Attrs:
        raise _duplicate(source, path, attr.offset, earlier)
    earlier.span = None
    # As in Nix, the first set alone decides whether the merged one is `rec`.
    for inner_name, inner in new.attrs.items():
        path.append(inner_name)
        _define(source, old, path, inner_name, inner)
        path.pop()
    old.dynamic += new.dynamic
    old.sources += new.sources


def _duplicate(source: Source, path: list[str | Node], offset: int, earlier: Attr) -> ParseError:
    from nixpoly.syntax.printer import show_path

    return ParseError(
        f"attribute '{show_path(path)}' already defined at {Position(source, earlier.offset)}",
        Position(source, offset),
    )
