"""Asks the parser for the user's lines that a fault is about, where no value tells them.

A failed assertion knows only the line of the module that makes it. The names that its condition
reads, also through variables, are matched with the user's definitions. A missing file is noticed
where it is used, so its path is looked for in the user's sources.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Resolution
from nixpoly.interpreter import Interpreter
from nixpoly.modules.attempts import attempt, items, text
from nixpoly.modules.definitions import used
from nixpoly.modules.option_types import is_alias
from nixpoly.modules.parts import GROUP, OPTION, Part
from nixpoly.modules.wording import names_option
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.values import canonical_from
from nixpoly.syntax import nodes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

_MOST_STEPS = 4  # So many variables are followed in a row.


def suspects(
    parts: list[Part], position: Position | None, name: str, module: str, message: str
) -> list[Part]:
    """Return the parts that the attribute `name`, which a `module` has at a position, depends on.

    If it reads none, they are the user's definitions of the options that the module declares.
    """
    distances = {} if position is None else _names_read(position, name)
    read = list(_matching(parts, distances))
    if read:
        nearest = min(distances[each.path[-1]] for each in read)
        return [each for each in read if distances[each.path[-1]] == nearest]
    declared = list(_declared_by(parts, module))
    named = [each for each in declared if names_option(message, each.path)]
    return named or [each for each in declared if not is_alias(each.declaration)][:1]


@recursive
def _matching(parts: list[Part], names: dict[str, int]) -> list[Part]:
    """Return the innermost parts whose declared steps are all among some names."""
    found = []
    for part in parts:
        is_read = part.path[-1] in names
        if is_read or part.role not in (GROUP, OPTION):
            is_defined = part.role != GROUP and bool(used(part.definitions))
            found += _matching(part.parts, names) or [part] * (is_read and is_defined)
    return found


def _declared_by(parts: list[Part], module: str) -> Iterator[Part]:
    pending = parts[::-1]
    while pending:
        part = pending.pop()
        if part.role == GROUP:
            pending += part.parts[::-1]
        elif module in map(text, items(part.declaration, "declarations")):
            yield from [part] * bool(used(part.definitions))


def _names_read(position: Position, name: str) -> dict[str, int]:
    """Return the names in the value of an attribute, each with the number of variables between."""
    if (tree := _resolved(position.source)) is None:
        return {}
    values = [
        node.attrs[name].value
        for node in dict.fromkeys(tree.nodes)
        if type(node) is nodes.Attrs and name in node.attrs
        if node.attrs[name].offset == position.offset
    ]
    distances: dict[str, int] = {}
    for distance in range(_MOST_STEPS):
        inside = [node for each in values for node in tree.nodes[each.first : each.end]]
        values = []
        for node in dict.fromkeys(inside):
            for each in _names_in(node):
                distances.setdefault(each, distance)
            if isinstance(node, nodes.Var | nodes.InheritSource) and type(node.target) is Binding:
                values += filter(None, [getattr(node, "source", node.target.value)])
    return distances


def _names_in(node: nodes.Node) -> list[str]:
    """A variable is a name of the configuration if a `with` or a formal may have brought it in."""
    if isinstance(node, nodes.Select | nodes.HasAttr):
        return [step for step in node.path if isinstance(step, str)]
    if type(node) is nodes.Var and getattr(node.target, "value", None) is None:
        return [node.name]
    return []


def literals_of(path: str, is_own: Callable[[str], bool]) -> list[Position]:
    """Return where the user's files that have been imported spell out a path."""
    reader, found = _interpreter(), []
    for file in filter(is_own, reader.imported_files()):
        source = attempt(reader.read_source, file)
        if isinstance(source, NixError) or path.rpartition("/")[2] not in source.text:
            continue
        for node in dict.fromkeys(tree.nodes if (tree := _resolved(source)) else ()):
            if type(node) is nodes.PathLiteral and canonical_from(source.folder, node.text) == path:
                found.append(Position(source, node.offset))
    return found


def _interpreter() -> Interpreter:
    state = current_state()
    assert isinstance(state, Interpreter)
    return state


def _resolved(source: Source) -> Resolution | None:
    trees: dict[Source, Resolution | None] = current_state().memos.setdefault(Resolution, {})
    if source not in trees:
        program = attempt(_interpreter().translate, source)
        trees[source] = None if isinstance(program, NixError) else program.translator().names
    return trees[source]
