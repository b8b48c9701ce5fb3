"""Hover and definition, for the names whose meaning takes evaluation."""

from __future__ import annotations

from nixpoly.compiler.analysis.names import variable_of
from nixpoly.modules.attempts import attempt, member, message_of, text
from nixpoly.runtime.diagnostics.describe import lambda_info
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.positions import Position
from nixpoly.runtime.values import AttrSet, Value, force
from nixpoly.runtime.values.origins import attr_position
from nixpoly.tools.editing.evaluation.arguments import in_each_system
from nixpoly.tools.editing.evaluation.descriptions import (
    as_names,
    block,
    describe_definition,
    describe_value,
    grouped,
)
from nixpoly.tools.editing.evaluation.finding_systems import Systems, labels_of
from nixpoly.tools.editing.evaluation.option_uses import options_named
from nixpoly.tools.editing.evaluation.places import declarations_of, place_at, position_in_file
from nixpoly.tools.editing.evaluation.scopes import Scopes, UnknownValueError
from nixpoly.tools.editing.findings import Place
from nixpoly.tools.editing.text.document import Document, Name


def hover(systems: Systems, document: Document, name: Name) -> str | None:
    if options := options_named(systems, document, name):
        labels = labels_of([(it.owner, [*it.system.prefix, *it.path[:-1]]) for it, _ in options])
        values = [
            (label, beside[spot.path[-1]])
            for label, (spot, _) in zip(labels, options, strict=True)
            if spot.path[-1] in (beside := spot.values_beside())
        ]
        spot, option = options[0]
        blocks = [describe_definition([*spot.system.prefix, *spot.path], option, values)]
    else:
        answers = in_each_system(systems, document, lambda scopes: _described(scopes, name))
        known = grouped([(label, answer) for label, answer in answers if answer])
        blocks = [f"**In {names}:**\n{answer}" if names else answer for names, answer in known]
        if not any(names for names, _ in known):
            return "\n\n".join(blocks) or None
    search = systems.of(document.source.name)
    if search.skipped:
        blocks.append(f"Not evaluated yet: {as_names(search.skipped)}.")
    if search.stand_in is not None:
        blocks.append("No system has this file among its modules.")
    return "\n\n".join(blocks)


def _described(scopes: Scopes, name: Name) -> str:
    meaning = attempt(_meaning, scopes, name)
    if isinstance(meaning, NixError):
        is_news = not isinstance(meaning, UnknownValueError) and not scopes.document.syntax_errors
        return "error:\n" + block(message_of(meaning).split("\n")) if is_news else ""
    value, position = meaning
    return describe_value(name.text, value, _positions(value, position))


def definitions(systems: Systems, document: Document, name: Name) -> list[Place]:
    reader = systems.world.interpreter
    if options := options_named(systems, document, name):
        places = [each for _, option in options for each in declarations_of(reader, option)]
    elif name.assignment is None:
        found = in_each_system(systems, document, lambda scopes: _definition(systems, scopes, name))
        places = [place for _, place in found if place is not None]
    else:
        places = []
    return list(dict.fromkeys(places))


def _definition(systems: Systems, scopes: Scopes, name: Name) -> Place | None:
    meaning = attempt(_meaning, scopes, name, False)
    if isinstance(meaning, NixError):
        return None
    positions: list[Position | None] = [*_positions(*meaning)]
    if text(meaning[0], "type") == "derivation":
        file, _, line = text(meaning[0], "meta", "position").rpartition(":")
        if line.isascii() and line.isdigit():
            positions.insert(0, position_in_file(systems.world.interpreter, file, int(line), 1))
    return next(filter(None, map(place_at, positions)), None)


def _meaning(scopes: Scopes, name: Name, needs_value: bool = True) -> tuple[Value, Position | None]:
    """Return the value of a name, and the place of the attribute or variable that holds it."""
    document = scopes.document
    binding = name.defined or (name.variable and variable_of(name.variable))
    owner: Value = None
    if name.selection is not None:
        owner = scopes.selected(name.selection, name.step)
    elif name.assignment is not None and name.defined is None:
        owner = force(scopes.lazy(name.assignment.owner)) if name.step == 0 else None
        if name.step == len(name.assignment.path) - 1:
            position = Position(document.source, name.assignment.start)
            return force(scopes.lazy(name.assignment.value)), position
    elif binding:
        value = force(scopes.variable(binding))
        origin = scopes.origins.get((document.nodes[binding.home], binding.name))
        return value, origin or Position(document.source, document.definitions(binding)[0])
    elif name.variable is not None and type(name.variable.target) is tuple:
        owner = scopes.with_that_has(name.variable)
    if type(owner) is not AttrSet or name.text not in owner.attrs:
        raise UnknownValueError(f"'{name.text}' is not known")
    lazy = owner.attrs[name.text]
    return force(lazy) if needs_value else member(lazy), attr_position(owner, name.text)


def _positions(value: Value, position: Position | None) -> list[Position]:
    """Return where a value is defined, best first. A function beats an `inherit` of it."""
    positions = [] if position is None else [position]
    if info := lambda_info(value):
        positions.insert(position is not None and _is_assigned(position), info.position)
    return positions


def _is_assigned(position: Position) -> bool:
    document = Document(position.source, current_state().settings)
    return any(each.start == position.offset for each in document.recorded.assignments)
