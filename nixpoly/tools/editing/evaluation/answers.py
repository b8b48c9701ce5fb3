"""Hover, definition and completion, for the names whose meaning takes evaluation."""

from __future__ import annotations

import os
import re

from nixpoly.compiler.analysis.names import variable_of
from nixpoly.interpreter import Interpreter
from nixpoly.modules.attempts import attempt, items, member, members, message_of, text
from nixpoly.modules.declarations import Declared, allowed_values, declared_at
from nixpoly.modules.snapshots import in_one_line
from nixpoly.modules.systems import System, is_option, library_of
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.describe import lambda_info
from nixpoly.runtime.errors import AccessError, NixError
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.text import to_bytes
from nixpoly.runtime.values import AttrSet, Function, Lazy, Thunk, Value, force, peek
from nixpoly.runtime.values.literals import show_name, show_string
from nixpoly.runtime.values.origins import attr_position
from nixpoly.system.caches.entries import cache_folder
from nixpoly.system.drafts import Draft
from nixpoly.system.platform.native import path_from_native, path_to_native
from nixpoly.tools.editing.evaluation.arguments import Arguments
from nixpoly.tools.editing.evaluation.descriptions import (
    block,
    describe_definition,
    describe_option,
    describe_value,
)
from nixpoly.tools.editing.evaluation.finding_systems import system_of
from nixpoly.tools.editing.evaluation.scopes import Scopes, UnknownValueError
from nixpoly.tools.editing.evaluation.world import World
from nixpoly.tools.editing.findings import Suggestion, Target
from nixpoly.tools.editing.text.cursor import Cursor, withs_around
from nixpoly.tools.editing.text.document import Document, Name
from nixpoly.tools.editing.text.option_paths import option_path
from nixpoly.tools.editing.text.recording import Assignment

_MOST_DESCRIBED = 200
_MOST_UNFILTERED = 1000
_ASSIGNED = re.compile(r"""[\w'".-]+\s*=""", re.ASCII)


def hover(world: World, document: Document, name: Name) -> str | None:
    scopes = Arguments(world).scopes(document)
    if (found := _option(world, document, name)) is not None:
        system, path, declared = found
        owner = members(system.config, *path[:-1])
        has_value = path[-1] in owner and world.has_read(document.source.name)
        return describe_definition(path, declared.option, owner.get(path[-1]), has_value)
    meaning = attempt(_meaning, scopes, name)
    if isinstance(meaning, NixError):
        is_news = not isinstance(meaning, UnknownValueError) and not document.syntax_errors
        return "error:\n" + block(message_of(meaning).split("\n")) if is_news else None
    value, position = meaning
    return describe_value(name.text, value, _places(scopes, value, position))


def targets(world: World, document: Document, name: Name) -> list[Target]:
    scopes = Arguments(world).scopes(document)
    if (found := _option(world, document, name)) is not None:
        return _declarations(world, found[2].option)
    if name.assignment is not None:
        return []
    meaning = attempt(_meaning, scopes, name, False)
    if isinstance(meaning, NixError):
        return []
    value, position = meaning
    if text(value, "type") == "derivation":
        file, _, line = text(value, "meta", "position").rpartition(":")
        if (
            line.isascii()
            and line.isdigit()
            and (target := target_in_file(world.interpreter, file, int(line), 1))
        ):
            return [target]
    return list(filter(None, map(target_at, _places(scopes, value, position))))[:1]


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


def _places(scopes: Scopes, value: Value, position: Position | None) -> list[Position]:
    """Return where a value is defined, best first. A function beats an `inherit` of it."""
    places = [] if position is None else [scopes.in_document(position)]
    if info := lambda_info(value):
        is_assigned = bool(places and _ASSIGNED.match(places[0].source.text, places[0].offset))
        places.insert(is_assigned, scopes.in_document(info.position))
    return places


def _option(
    world: World, document: Document, name: Name
) -> tuple[System, list[str], Declared] | None:
    """Return the option that a name defines, or that it reads through `config`."""
    path = None
    if name.assignment is not None:
        path = option_path(document, name.assignment, name.step + 1)
    elif name.selection is not None and getattr(name.selection.subject, "name", "") == "config":
        path = [step if isinstance(step, str) else "" for step in name.selection.path]
        path = path[: name.step + 1]
    system = system_of(world, document.source.name) if path else None
    if system is None or path is None:
        return None
    declared = declared_at(system, path)
    return None if declared.option is None else (system, path, declared)


def _declarations(world: World, option: Lazy) -> list[Target]:
    found = []
    positions = items(option, "declarationPositions")
    for index, file in enumerate(items(option, "declarations")):
        position = positions[index] if index < len(positions) else None
        line, column = member(position, "line"), member(position, "column")
        is_helper = os.path.dirname(text(position, "file")) == library_of(option)
        if type(line) is int and type(column) is int and not is_helper:
            found.append(target_in_file(world.interpreter, text(position, "file"), line, column))
        else:
            found.append(target_in_file(world.interpreter, text(file), 1, 1))
    return list(filter(None, found))


def completions(world: World, cursor: Cursor) -> list[Suggestion]:
    document, name = cursor.document, cursor.name
    scopes = Arguments(world).scopes(document)
    found: list[Suggestion] = []
    if name is not None and name.selection is not None:
        owner = attempt(scopes.selected, name.selection, name.step)
        if isinstance(owner, AccessError):
            raise owner
        found = [] if isinstance(owner, NixError) else _attributes(members(owner), cursor)
    elif name is not None and name.assignment is not None:
        declared = _declared(world, document, name.assignment, name.step)
        found = _option_names(declared.members if declared else {}, cursor)
    elif name is not None and name.variable is not None:
        for scope in withs_around(document, name.variable):
            found += _attributes(members(scopes.lazy(scope.subject)), cursor)
    if (assignment := cursor.awaiting_literal) is not None:
        declared = _declared(world, document, assignment, len(assignment.path))
        found = [*_values(allowed_values(declared.kind) if declared else [], cursor), *found]
    return found


def _declared(
    world: World, document: Document, assignment: Assignment, length: int
) -> Declared | None:
    path = option_path(document, assignment, length)
    system = None if path is None else system_of(world, document.source.name)
    return None if system is None or path is None else declared_at(system, path)


def _fitting(attrs: dict[str, Lazy], cursor: Cursor) -> list[str]:
    """Editors filter by themselves, but a package set is too large to send at every key."""
    if len(attrs) <= _MOST_UNFILTERED:
        return sorted(attrs)
    return sorted([name for name in attrs if cursor.prefix.lower() in name.lower()])


def _spelt(name: str, cursor: Cursor) -> str:
    return show_string(name)[1:-1] if cursor.is_in_string else show_name(name)


def _attributes(attrs: dict[str, Lazy], cursor: Cursor) -> list[Suggestion]:
    """Nothing is evaluated for this, so only what is known already has a kind."""
    found = []
    for name in _fitting(attrs, cursor):
        is_function = type(value := peek(attrs[name])) is not Thunk and isinstance(value, Function)
        found.append(Suggestion(_spelt(name, cursor), "Function" if is_function else "Field"))
    return found


def _option_names(group: dict[str, Lazy], cursor: Cursor) -> list[Suggestion]:
    found = []
    names = [
        name for name in _fitting(group, cursor) if name not in ("_module", "_freeformOptions")
    ]
    for name in names:
        option, spelt = group[name], _spelt(name, cursor)
        if not is_option(option):
            found.append(Suggestion(spelt, "Module"))
        elif member(option, "visible") is not False and member(option, "internal") is not True:
            manual = describe_option(option) if len(names) <= _MOST_DESCRIBED else ""
            found.append(Suggestion(spelt, "Property", text(option, "type", "description"), manual))
    return found


def _values(values: list[object], cursor: Cursor) -> list[Suggestion]:
    if cursor.is_in_string:
        return [
            Suggestion(_spelt(each, cursor), "EnumMember")
            for each in values
            if isinstance(each, str)
        ]
    return [Suggestion(in_one_line(each), "EnumMember") for each in values]


def target_at(position: Position) -> Target | None:
    source = position.source
    file = _on_disk(source) if source.is_file else None
    if file is None:
        return None
    line = position.line - 1
    return Target(file, line, source.text[source.line_starts()[line] : position.offset])


def target_in_file(reader: Interpreter, file: str, line: int, column: int) -> Target | None:
    """Take a place that Nix code has named, which may be a folder, or no file at all."""
    if not file.startswith("/"):
        return None
    source = attempt(lambda: reader.read_source(reader.resources.files.resolve_import(file)))
    if isinstance(source, NixError) or not 0 < line <= len(starts := source.line_starts()):
        return None
    return target_at(Position(source, min(starts[line - 1] + max(column, 1) - 1, len(source.text))))


def _on_disk(source: Source) -> str | None:
    """A fetched file is only in the download cache's archives, so it gets a read-only copy."""
    if source.shown.startswith("/") and not current_resources().files.is_virtual(source.shown):
        return source.shown
    copy = os.path.join(cache_folder("sources"), *path_to_native(source.name).split("/")[3:])
    try:
        if not os.path.exists(copy):
            os.makedirs(os.path.dirname(copy), exist_ok=True)
            with Draft(os.path.dirname(copy)) as draft:
                with open(draft, "wb") as file:
                    file.write(to_bytes(source.text))
                os.chmod(draft, 0o444)
                os.replace(draft, copy)
    except OSError:
        return None
    return path_from_native(copy)
