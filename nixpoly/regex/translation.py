"""Translates a pattern for Python's `re`, and says up to what length of text that is safe.

`re` backtracks without a memory and cannot be interrupted, so its worst case is bounded here, as
`ways * length ** degree` steps. A fork costs nothing if the next byte decides it, or if what
follows cannot fail. `re` also answers otherwise than Nix for a loop whose body can match nothing,
and, when searching, for alternatives of which several can match.
"""

from __future__ import annotations

from nixpoly.regex.tree import (
    ANY_BYTE,
    NO_BYTE,
    Anchor,
    Byte,
    Choice,
    Group,
    Node,
    Repeat,
    Sequence,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from re import Pattern

_MAX_STEPS = 1_000_000_000  # A second or so.
_MAX_DEPTH = 40
_MAX_SIZE = 2_000


def compiled(node: Node) -> Pattern[str]:
    import re

    return re.compile(translate(node), re.DOTALL)


def translate(node: Node) -> str:
    """The pattern in Python's syntax, to be compiled with `re.DOTALL`."""
    if isinstance(node, Byte):
        return _translate_bytes(node.first)
    if isinstance(node, Anchor):
        return r"\Z" if node.at_end else r"\A"
    if isinstance(node, Group):
        return f"({translate(node.body)})"
    if isinstance(node, Sequence):
        return "".join([translate(item) for item in node.items])
    if isinstance(node, Choice):
        return "|".join([translate(option) for option in node.options])
    assert isinstance(node, Repeat)
    body = f"(?:{translate(node.body)})" if isinstance(node.body, Repeat) else translate(node.body)
    return f"{body}{{{node.least},{'' if node.most is None else node.most}}}"


def _translate_bytes(members: frozenset[str]) -> str:
    if len(members) == len(ANY_BYTE):
        return "."
    negated = not 0 < len(members) <= 128
    listed = "".join(
        [
            char if char.isalnum() else f"\\x{ord(char):02x}"
            for char in sorted(ANY_BYTE - members if negated else members)
        ]
    )
    return listed if len(members) == 1 else f"[{'^' if negated else ''}{listed}]"


def safe_length(tree: Node, searching: bool) -> int:
    """The longest text that `re` may be given, or -1 if it must not be used at all."""
    if tree.depth > _MAX_DEPTH or tree.size > _MAX_SIZE:
        return -1
    if searching and tree.nullable:
        return -1  # After an empty match, GraalPy's `finditer` can miss the next one.
    end = _Rest(NO_BYTE, certain=searching)
    try:
        cost = _Estimate(end, searching).before(tree, end, looping=False)
    except _UnsuitedError:
        return -1
    if cost.ways * tree.size > _MAX_STEPS:
        return -1
    return int((_MAX_STEPS / (cost.ways * tree.size)) ** (1 / max(cost.degree + searching, 1)))


class _UnsuitedError(Exception):
    pass


class _Rest:
    """The rest of a pattern: how it starts, what a failure costs, and if it is sure to match."""

    def __init__(
        self, first: frozenset[str], ways: int = 1, degree: int = 0, certain: bool = False
    ) -> None:
        self.first = first
        self.ways = ways
        self.degree = degree
        self.certain = certain


class _Estimate:
    """Works from the end of the pattern to its start."""

    def __init__(self, end: _Rest, searching: bool) -> None:
        self.end = end
        self.searching = searching

    def before(self, node: Node, rest: _Rest, looping: bool) -> _Rest:
        if isinstance(node, Byte):
            return _Rest(node.first, rest.ways, rest.degree)
        if isinstance(node, Anchor):
            if node.at_end and rest is self.end and not self.searching:
                return rest
            return _Rest(rest.first, rest.ways, rest.degree)
        if isinstance(node, Group):
            return self.before(node.body, rest, looping)
        if isinstance(node, Sequence):
            for item in reversed(node.items):
                rest = self.before(item, rest, looping)
            return rest
        if isinstance(node, Choice):
            branches = [self.before(option, rest, looping) for option in node.options]
            overlap = sum(len(option.first) for option in node.options) > len(node.first)
            return _fork(branches, overlap or node.nullable, looping or self.searching)
        assert isinstance(node, Repeat)
        if node.body.nullable and (node.most != 1 or looping):
            raise _UnsuitedError
        undecided = node.body.nullable or not node.first.isdisjoint(rest.first)
        if node.most == 1:
            taken = self.before(node.body, rest, looping)
            return taken if node.least else _fork([taken, rest], undecided, looping)
        return self.before_loop(node, rest, undecided and node.least != node.most, looping)

    def before_loop(self, loop: Repeat, rest: _Rest, undecided: bool, looping: bool) -> _Rest:
        if undecided and looping:
            raise _UnsuitedError
        either = loop.first | rest.first
        turn = self.before(loop.body, _Rest(either), looping=True)
        first = loop.first if loop.least else either
        takes_all = isinstance(loop.body, Byte) and loop.first is ANY_BYTE and loop.most is None
        if turn.degree == 0 and (rest.certain or (takes_all and rest is self.end)):
            return _Rest(first, rest.ways, rest.degree, certain=loop.least == 0)
        degree = max(rest.degree, turn.degree) + 1 if undecided else max(rest.degree, 1)
        return _Rest(first, rest.ways, degree)


def _fork(branches: list[_Rest], undecided: bool, must_be_decided: bool) -> _Rest:
    if undecided and must_be_decided:
        raise _UnsuitedError
    ways = [branch.ways for branch in branches]
    return _Rest(
        NO_BYTE.union(*[branch.first for branch in branches]),
        sum(ways) if undecided else max(ways),
        max(branch.degree for branch in branches),
        any(branch.certain for branch in branches),
    )
