"""From source text to a syntax tree: scanner, driver and listener put together."""

from __future__ import annotations

from nixpoly.runtime.errors import LimitError, NixError
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES, MAX_SOURCE_NESTING
from nixpoly.runtime.positions import Position, Source
from nixpoly.syntax.driver import Mismatch, TooDeep, drive
from nixpoly.syntax.listener import TreeBuilder
from nixpoly.syntax.roles import UNMARKED
from nixpoly.system import IS_GRAALPY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.settings import Settings
    from nixpoly.syntax.literals import Warn
    from nixpoly.syntax.nodes import Node

_MOST_LEVELS_A_RULE = 3  # As in `let { }.a`: two selections and a set.


def parse(source: Source, settings: Settings, warn: Warn) -> Node:
    """The tree of a source, at most `MAX_SOURCE_NESTING` levels deep. Names are not resolved."""
    return parse_with_names(source, settings, warn)[0]


def parse_with_names(source: Source, settings: Settings, warn: Warn) -> tuple[Node, list[str]]:
    """The tree, and its names in the order in which Nix reads them."""
    if len(source.text) > MAX_SOURCE_BYTES:
        raise LimitError(
            f"source '{source.name}' is too large: it has {len(source.text)} bytes, "
            f"and the limit is {MAX_SOURCE_BYTES}"
        )
    error: NixError
    try:
        builder = TreeBuilder(source, settings, warn)
        return checked_depth(*_run_tables(source.text, builder), builder), builder.names_read()
    except Mismatch as mismatch:
        error = _explain(source, settings, mismatch)
    except TooDeep as excess:
        error = too_deep(source, excess)
    raise error


def too_deep(source: Source, excess: TooDeep) -> LimitError:
    return LimitError(
        f"expression is nested too deeply; the limit is {MAX_SOURCE_NESTING} levels",
        Position(source, excess.offset),
    )


def parse_span(source: Source, settings: Settings, start: int, end: int) -> Node:
    """The tree of one expression in a source that has been parsed, and warned of, before."""
    from nixpoly.syntax.scanner import scan

    batches = (
        [(kind, first + start, last + start) for kind, first, last in batch]
        for batch in scan(source.text[start:end])
    )
    return drive(batches, TreeBuilder(source, settings, lambda text, position: None))[0]


def _run_tables(text: str, builder: TreeBuilder) -> tuple[Node, int]:
    if IS_GRAALPY:
        from nixpoly.syntax.replay import replay

        if (result := replay(text, builder)) is not None:
            return result
    from nixpoly.syntax.scanner import scan

    return drive(scan(text), builder)


def checked_depth(tree: Node, deepest: int, builder: TreeBuilder) -> Node:
    """The tree, unless it is too deep. `deepest` is the most rules that were open at once."""
    if deepest * _MOST_LEVELS_A_RULE + builder.links > MAX_SOURCE_NESTING:
        from nixpoly.syntax.depth import node_below

        if node := node_below(tree, MAX_SOURCE_NESTING):
            raise TooDeep(node.offset)
    return tree


def _explain(source: Source, settings: Settings, mismatch: Mismatch) -> NixError:
    from nixpoly.syntax.errors import syntax_error
    from nixpoly.syntax.scanner import scan

    marked = mismatch.token
    if marked[0] in UNMARKED:
        # In `f x: y` the scanner took `x` for a parameter, but the fault is the colon. Parsing
        # again without that guess finds it.
        plain = (UNMARKED[marked[0]], marked[1], marked[2])
        batches = (
            [plain if token == marked else token for token in batch] for batch in scan(source.text)
        )
        try:
            drive(batches, TreeBuilder(source, settings, lambda text, position: None))
        except Mismatch as second:
            mismatch = second
    return syntax_error(source, settings, mismatch.token, mismatch.expected)
