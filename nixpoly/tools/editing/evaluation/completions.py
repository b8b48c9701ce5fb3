"""Completes attributes, a function's formals, and the names and values of options."""

from __future__ import annotations

from nixpoly.modules.attempts import attempt, member, members, text
from nixpoly.modules.declarations import allowed_values, declared_at
from nixpoly.modules.snapshots import in_one_line
from nixpoly.modules.systems import is_option
from nixpoly.runtime.diagnostics.describe import lambda_info
from nixpoly.runtime.errors import AccessError, NixError
from nixpoly.runtime.operations.calls import call_all
from nixpoly.runtime.values import Function, Lazy, Thunk, peek
from nixpoly.runtime.values.literals import show_name, show_string
from nixpoly.syntax import nodes
from nixpoly.tools.editing.evaluation.arguments import Arguments
from nixpoly.tools.editing.evaluation.descriptions import describe_option
from nixpoly.tools.editing.evaluation.finding_systems import Systems
from nixpoly.tools.editing.evaluation.locating import Spot, spots_of
from nixpoly.tools.editing.evaluation.scopes import Scopes
from nixpoly.tools.editing.findings import Suggestion
from nixpoly.tools.editing.text.cursor import Cursor, withs_around

_MOST_DESCRIBED = 200
_MOST_UNFILTERED = 1000


def completions(systems: Systems, cursor: Cursor) -> list[Suggestion]:
    document, name = cursor.document, cursor.name
    scopes = Arguments(systems).scopes(document)
    found: list[Suggestion] = []
    if name is not None and name.selection is not None:
        owner = attempt(scopes.selected, name.selection, name.step)
        if isinstance(owner, AccessError):
            raise owner
        found = [] if isinstance(owner, NixError) else _attributes(members(owner), cursor)
    elif name is not None and name.assignment is not None:
        found = _formals(scopes, name.assignment.owner, cursor) if name.step == 0 else []
        if not found:
            found = _names_below(spots_of(systems, document, name.assignment, name.step), cursor)
    elif name is not None and name.variable is not None:
        for scope in withs_around(document, name.variable):
            # A name that needs quotes would be a string here.
            inside = _attributes(members(scopes.lazy(scope.subject)), cursor)
            found += [each for each in inside if not each.text.startswith('"')]
    if (assignment := cursor.awaiting_literal) is not None:
        spots = spots_of(systems, document, assignment, len(assignment.path))
        values = [value for each in spots for value in allowed_values(each.declared().kind)]
        found = [*_values(values, cursor), *found]
    return found


def _formals(scopes: Scopes, argument: nodes.Attrs, cursor: Cursor) -> list[Suggestion]:
    """Return the formals that a set lacks, if it is the argument of a call."""
    calls = [each for each in scopes.document.nodes if type(each) is nodes.Call]
    if (node := next((each for each in calls if argument in each.arguments), None)) is None:
        return []
    function: object = member(scopes.lazy(node.function))
    if earlier := node.arguments[: node.arguments.index(argument)]:
        function = attempt(call_all, function, list(map(scopes.lazy, earlier)))
    if isinstance(function, NixError):
        return []
    info = lambda_info(function)  # type: ignore[arg-type]
    formals = (info.formals or {}) if info else members(function, "__functionArgs")  # type: ignore[arg-type]
    return [
        Suggestion(_spelt(name, cursor), "Field", "optional" if member(default) else "required")
        for name, default in sorted(formals.items())
        if name not in argument.attrs
    ]


def _names_below(spots: list[Spot], cursor: Cursor) -> list[Suggestion]:
    """Return the options below some paths, and the names that modules have given values there."""
    options: dict[str, Lazy] = {}
    existing: dict[str, Lazy] = {}
    for spot in spots:
        system = spot.owner.ownership.system_at(path := [*spot.system.prefix, *spot.path])
        path = path[len(system.prefix) :]
        declared = declared_at(system, path)
        options = {**declared.members, **options}
        if declared.kind is not None or (not path and system.free_form_type() is not None):
            values = members(system.config, *path)
            existing |= {} if "outPath" in values else values
    names = [name for name in _fitting(existing, cursor) if name not in (*options, cursor.word)]
    return [
        *_option_names(options, cursor),
        *[Suggestion(_spelt(name, cursor), "Field", "defined already") for name in names],
    ]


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
