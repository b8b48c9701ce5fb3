"""Picks the set literals that become *records* under the JIT (see `runtime.operations.records`).

A record is quick only where the code that selects from it knows the literal that made it. So it
serves the data structures that a source's own recursive functions walk, such as trees and streams.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Resolution, is_small_function
from nixpoly.runtime.operations.records import MOST_MEMBERS
from nixpoly.syntax import nodes

_MOST_LITERALS = 4  # A selection tests for each in turn.


def record_literals(names: Resolution) -> dict[str, list[nodes.Attrs]]:
    """Return the literals that become records, listed under each of their attribute names."""
    walked: set[object] = set()
    for function in names.named_functions:
        if is_small_function(function) and names.is_recursive(function):
            for node in names.nodes[function.first : function.end]:
                if type(node) is nodes.Select:
                    walked.update(node.path)
    by_name: dict[str, list[nodes.Attrs]] = {}
    for literal in names.plain_sets if walked else ():
        if len(literal.attrs) <= MOST_MEMBERS and not walked.isdisjoint(literal.attrs):
            for name in literal.attrs:
                by_name.setdefault(name, []).append(literal)
    crowded = {each for found in by_name.values() if len(found) > _MOST_LITERALS for each in found}
    return {name: [each for each in by_name[name] if each not in crowded] for name in by_name}
