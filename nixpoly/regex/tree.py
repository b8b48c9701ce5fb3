"""A pattern as a tree.

Each node knows the bytes that it can start with, whether it can match nothing, its depth, and its
`size` in the states of Nix's automaton, by which Nix limits patterns.
"""

from __future__ import annotations

ANY_BYTE = frozenset(map(chr, range(256)))
NO_BYTE: frozenset[str] = frozenset()


class InvalidPatternError(Exception):
    """Nix refuses the pattern, and never says why."""


class Node:
    first = NO_BYTE
    nullable = True
    depth = 0
    size = 1


class Byte(Node):
    """Any one of some bytes."""

    nullable = False

    def __init__(self, members: frozenset[str]) -> None:
        self.first = members


class Anchor(Node):
    """The start or the end of the whole text."""

    def __init__(self, at_end: bool) -> None:
        self.at_end = at_end


class Group(Node):
    def __init__(self, index: int, body: Node) -> None:
        self.index = index
        self.body = body
        self.first, self.nullable = body.first, body.nullable
        self.depth, self.size = body.depth + 1, body.size + 2


class Sequence(Node):
    def __init__(self, items: list[Node]) -> None:
        self.items = items
        for item in items:
            if self.nullable:
                self.first, self.nullable = self.first | item.first, item.nullable
            self.depth = max(self.depth, item.depth)
            self.size += item.size


class Choice(Node):
    def __init__(self, options: list[Node]) -> None:
        self.options = options
        self.first = NO_BYTE.union(*[option.first for option in options])
        self.nullable = any(option.nullable for option in options)
        self.depth = max(option.depth for option in options)
        self.size = sum(option.size + 2 for option in options) - 2


class Repeat(Node):
    """`most` is None for no limit. A `counted` one was written with braces, and copies its body."""

    def __init__(self, body: Node, least: int, most: int | None, counted: bool = False) -> None:
        self.body = body
        self.least = least
        self.most = most
        self.counted = counted
        self.first = body.first
        self.nullable = body.nullable or least == 0
        self.depth = body.depth + 1
        if counted:
            optional = 1 if most is None else most - least
            self.size = (least + optional) * body.size + optional + 1 + (most is not None)
        else:
            self.size = body.size + 1 + (most is not None)
