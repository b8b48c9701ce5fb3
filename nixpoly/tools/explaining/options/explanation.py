"""Says why an option has its value. `docs/options.md` describes the fields of the answer.

In a value, a derivation is shown by its output path. A function, a package set and a member that
fails are each shown as a string such as `«function»`. A definition that no source has, as from a
JSON file, has no line. Its `module` differs from its `file` if the module imported a helper, or is
an alias that passed the definition on.

To find the definitions that are switched off, the outside of what each false `mkIf` holds is
evaluated, and errors and traces there are ignored. Without `extendModules`, or if this account
differs from the option's own, only the used definitions and their files are given, with a note.
Only an option whose very declaration fails is an error.
"""

from __future__ import annotations

from nixpoly.formats.attr_paths import is_index, join_path
from nixpoly.modules.attempts import attempt, items, member, members, quietly, text
from nixpoly.modules.definitions import (
    OVERRIDDEN,
    PLAIN_PRIORITY,
    SWITCHED_OFF,
    USED,
    Definition,
    place_of,
    used,
)
from nixpoly.modules.option_types import description_of
from nixpoly.modules.snapshots import (
    KNOWN,
    Failed,
    definition_snapshot,
    failed,
    option_snapshot,
)
from nixpoly.modules.subjects import (
    HIDDEN,
    Subject,
    attributes,
    elements,
    find,
    of_option,
)
from nixpoly.modules.systems import System, library_of
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.values import AttrSet, Lazy, force

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from nixpoly.modules.snapshots import Snapshot


def explain(system: System, path: Sequence[str]) -> dict[str, Any]:
    if not path:
        raise NixError("the path of an option cannot be empty")
    with quietly():
        subject = find(system, path)
    explanation = _explain(subject, _final_value(system, subject))
    if system.failure is not None and system.failure != explanation["error"]:
        explanation["notes"].append(f"The system as a whole fails: {system.failure}")
    return explanation


def explain_alone(option: AttrSet) -> dict[str, Any]:
    """Explain an option without its system, as far as the option itself tells."""
    subject = of_option(None, option, [text(step) for step in items(option, "loc")], None)
    explanation = _explain(subject, option_snapshot(option.attrs.get("value")))
    explanation["notes"] = ["Without its system, an option tells only which definitions it uses."]
    return explanation


def _explain(subject: Subject, value: Snapshot) -> dict[str, Any]:
    owner = subject.nearest_option()
    option = None if owner is None else owner.option
    declared = _declarations(option)
    notes = [] if subject.is_complete else [HIDDEN]
    if owner is not subject and owner is not None:
        notes.append(f"This is a part of the option {join_path(owner.path)}.")
    if "apply" in members(option):
        notes.append("The option's 'apply' function makes the value from the merged definitions.")
    with quietly():
        return {
            "option": join_path(subject.path),
            "value": None if type(value) is Failed else value,
            "error": value.message if type(value) is Failed else None,
            "type": text(subject.kind, "description") or text(subject.kind, "name") or None,
            "description": description_of(option) or None,
            "declarations": [place["file"] for place in declared],
            "declarationPositions": declared,
            "definitions": [_fields(each, declared) for each in subject.definitions],
            "parts": _parts(subject, declared),
            "notes": notes,
        }


def _final_value(system: System, subject: Subject) -> Snapshot:
    """Return what `config` has at the subject's path."""
    lazy: Lazy = system.config
    for step in subject.path:
        value = attempt(force, lazy)
        if isinstance(value, NixError):
            return failed(value)
        if type(value) is list and is_index(step) and int(step) < len(value):
            lazy = value[int(step)]
        elif step in members(value):
            lazy = members(value)[step]
        else:
            return failed(NixError(f"the configuration has no '{join_path(subject.path)}'"))
    return option_snapshot(lazy)


def _declarations(option: AttrSet | None) -> list[dict[str, Any]]:
    library, positions = library_of(option), items(option, "declarationPositions")
    places = []
    for index, declarer in enumerate(items(option, "declarations")):
        position = positions[index] if index < len(positions) else None
        if text(position, "file").rpartition("/")[0] == library:
            position = None
        file = current_state().with_real_places(text(position, "file") or text(declarer))
        places.append({"file": file, **{key: member(position, key) for key in ("line", "column")}})
    return places


def _place(definition: Definition, declared: list[dict[str, Any]]) -> dict[str, Any]:
    """A default that a helper such as `mkEnableOption` wrote is shown at the declaration."""
    if definition.is_default and definition.position is None and len(declared) == 1:
        return declared[0]
    return definition.place()


def _fields(definition: Definition, declared: list[dict[str, Any]]) -> dict[str, Any]:
    fields = {
        **_place(definition, declared),
        "exact": definition.is_exact,
        "module": current_state().with_real_places(definition.module),
        "priority": definition.priority,
        "order": definition.order,
        "default": definition.is_default,
        "used": definition.fate == USED,
        "fate": definition.fate,
    }
    if definition.fate in (USED, OVERRIDDEN):
        fields["value"] = definition_snapshot(definition.value)
    if (winner := definition.winner) is not None:
        fields["overriddenBy"] = {**_place(winner, declared), "priority": winner.priority}
    if definition.fate == SWITCHED_OFF:
        fields["switchedOffAt"] = definition.switch and place_of(definition.switch)
    if definition.priority_around != PLAIN_PRIORITY:
        fields["priorityAround"] = definition.priority_around
    if definition.error is not None:
        fields["error"] = definition.error
    return fields


def _parts(subject: Subject, declared: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Say where each element of a list, or each attribute of a set, came from."""
    given = [option_snapshot(member(each.value), KNOWN) for each in used(subject.converted())]
    if any(isinstance(value, list) for value in given):
        return [
            {
                "key": index,
                "value": definition_snapshot(each.value),
                "from": [_place(each, declared)],
            }
            for index, each in enumerate(elements(subject))
        ]
    if any(not isinstance(value, dict) for value in given):
        return []
    return [
        {"key": name, "from": [_place(each, declared) for each in used(definitions)]}
        for name, definitions in sorted(attributes(subject).items())
        if used(definitions)
    ]
