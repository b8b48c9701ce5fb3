"""Says which option a name defines or reads, and finds all the names that mean the same one."""

from __future__ import annotations

from nixpoly.compiler.analysis.names import variable_of
from nixpoly.modules.attempts import attempt, member, members
from nixpoly.modules.parts import OPTION, all_parts
from nixpoly.modules.systems import System
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import Value
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Lambda, Node, Select, Var
from nixpoly.tools.editing.evaluation.arguments import module_arguments
from nixpoly.tools.editing.evaluation.finding_systems import Owner, Systems
from nixpoly.tools.editing.evaluation.locating import Locator, Spot, spots_of
from nixpoly.tools.editing.evaluation.places import declarations_of
from nixpoly.tools.editing.findings import Place
from nixpoly.tools.editing.text.document import Document, Name, bindings_of

_MOST_ALIASES = 12

Route = tuple[Lambda, list[str]]  # A function, and a path in its argument.


def options_named(systems: Systems, document: Document, name: Name) -> list[tuple[Spot, Value]]:
    """Return the option that a name defines or reads, in each system that has its file."""
    if name.assignment is not None and name.defined is None:
        return _options(spots_of(systems, document, name.assignment, name.step + 1), name)
    if not (routes := _routes_to(document, name)):
        return []
    search = systems.of(document.source.name)
    owners = filter(None, [*search.owners, search.stand_in])
    return _options([s for o in owners for s in _read(Locator(o, document), routes)], name)


def _options(spots: list[Spot], name: Name) -> list[tuple[Spot, Value]]:
    found = [(each, each.declared().option) for each in spots if each.path[-1:] == [name.text]]
    return [(spot, option) for spot, option in found if option is not None]


def _routes_to(document: Document, name: Name) -> list[Route]:
    if name.selection is not None:
        steps = _steps(name.selection.path[: name.step + 1])
        routes = _routes(document, name.selection.subject, 0)
        return [(function, [*path, *steps]) for function, path in routes]
    routes = [] if name.variable is None else _routes(document, name.variable, 0)
    return [each for each in routes if len(each[1]) > 1]


def _steps(path: list[str | Node]) -> list[str]:
    return [step if isinstance(step, str) else "" for step in path]


@recursive
def _routes(document: Document, node: Node, depth: int) -> list[Route]:
    """Follow selections and variables back to a function's argument. Each `with` gives a route."""
    if depth > _MOST_ALIASES:
        return []
    if type(node) is nodes.InheritSource:
        return _routes(document, node.source, depth + 1)
    if type(node) is Select:
        inner = _routes(document, node.subject, depth + 1)
        return [(function, [*path, *_steps(node.path)]) for function, path in inner]
    if type(node) is not Var:
        return []
    if (binding := variable_of(node)) is None:
        withs = [document.nodes[n.home] for n in node.target] if type(node.target) is tuple else []
        subjects = [each.subject for each in withs if type(each) is nodes.With]
        inner = [route for each in subjects for route in _routes(document, each, depth + 3)]
        return [(function, [*path, node.name]) for function, path in inner]
    home = document.nodes[binding.home]
    if type(home) is Lambda:
        return [(home, [] if binding is home.scope.argument else [binding.name])]
    bindings = bindings_of(home)
    return _routes(document, bindings.attrs[binding.name].value, depth + 1) if bindings else []


def _read(locator: Locator, routes: list[Route]) -> list[Spot]:
    """A route reads an option if its argument is the very `config` of a system, by any name."""
    for function, (argument, *path) in [each for each in routes if each[1]]:
        found = []
        for caller in locator.callers_of(function):
            value = member(module_arguments(caller).get(argument))
            system: System | None = caller
            while system is not None and (value is None or value is not member(system.config)):
                system = system.outer
            found += [Spot(locator.owner, system, path)] if system is not None else []
            if len(routes) > 1 and path[-1:] and path[-1] in members(value, *path[:-1]):
                return found  # This `with` has the name, and hides those around it.
        if len(routes) == 1:
            return found
    return []


def option_references(
    systems: Systems, document: Document, name: Name, with_declarations: bool
) -> list[Place]:
    """Return where the workspace defines or reads an option, for any host around the document.

    Two options are the same if they have the same name and a declaration in the same place.
    """
    world, reader = systems.world, systems.world.interpreter
    options = options_named(systems, document, name)
    declarations = [each for _, option in options for each in declarations_of(reader, option)]
    if not options and name.assignment is not None:  # It may be the declaration itself.
        declarations = [Place(document.source.name, document.text, (name.assignment.start,) * 2)]
    wanted = {(each.file, each.span) for each in declarations}
    if not wanted:
        return []

    def is_wanted(option: Value) -> bool:
        return any((each.file, each.span) in wanted for each in declarations_of(reader, option))

    hosts = [(each, systems.opened(each)) for each in systems.around(document.source.name)[0]]
    opened = [(each.label, it) for each, it in hosts if not isinstance(it, NixError)]
    for _, ownership in opened:
        list(all_parts(ownership.parts))  # This reads the files of all its submodules.
    found: list[Place] = []
    for file in sorted(filter(world.workspace.holds, world.files_read)):
        source = attempt(reader.read_source, file)
        if isinstance(source, NixError) or name.text not in source.text:
            continue
        other = Document(source, reader.settings)
        for label, ownership in opened:
            owner = Owner(label, ownership, ownership.share_of(file))
            uses = _uses(Locator(owner, other), other, name.text) if owner.share else []
            found += [Place(file, other.text, use.span) for use, it in uses if is_wanted(it)]
    if with_declarations and (options or found):
        found += declarations
    return sorted(set(found), key=lambda each: (each.file, each.span))


def _uses(locator: Locator, document: Document, text: str) -> list[tuple[Name, Value]]:
    found = []
    for name in document.names_spelt(text):
        if name.assignment is not None and name.defined is None:
            spots = locator.spots(name.assignment, name.step + 1)
        else:
            spots = _read(locator, _routes_to(document, name))
        found += [(name, option) for _, option in _options(spots, name)]
        for part in locator.owner.share.parts.get(name.span[0], ()):  # As in `inherit port;`.
            if part.role == OPTION and part.path[-1] == text and name.assignment is None:
                found.append((name, member(part.declaration)))
    return found
