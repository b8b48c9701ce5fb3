"""A system's failed `assertions` and its `warnings`, each with the definitions that it is about.

An assertion does not say which definitions broke it. So it is placed at those of the user's whose
names its condition reads, or else at the module that makes it.
"""

from __future__ import annotations

from nixpoly.modules.attempts import attempt_with_trace, items, member, members
from nixpoly.modules.definitions import Definition, resolve, used, within
from nixpoly.modules.faults import ASSERTION, WARNING, Fault, fault_of, place_at
from nixpoly.modules.parts import Part
from nixpoly.modules.suspects import suspects
from nixpoly.modules.systems import System
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.checks import force_attrs, force_bool, force_string, required
from nixpoly.runtime.values import AttrSet, Lazy


def failed_assertions(system: System, parts: list[Part]) -> list[Fault]:
    faults = []
    for definition, item in _entries(system, "assertions"):
        message = attempt_with_trace(_message_unless_true, item)
        if isinstance(message, NixError):
            faults.append(fault_of(message, system.is_own_file, parts))
        elif message is not None:
            value = member(item)
            assert type(value) is AttrSet
            maker = definition.at(value, "assertion")
            name = "assertion" if maker.is_exact else "assertions"
            faults.append(_placed(ASSERTION, message, system, parts, maker, name))
    return faults


def _message_unless_true(item: Lazy) -> str | None:
    assertion = force_attrs(item)
    if force_bool(required(assertion, "assertion")):
        return None
    return force_string(required(assertion, "message"))


def warnings_of(system: System, parts: list[Part]) -> list[Fault]:
    faults = []
    for definition, item in _entries(system, "warnings"):
        message = attempt_with_trace(force_string, item)
        if isinstance(message, NixError):
            faults.append(fault_of(message, system.is_own_file, parts))
        else:
            faults.append(_placed(WARNING, message, system, parts, definition, "warnings"))
    return faults


def _entries(system: System, name: str) -> list[tuple[Definition, Lazy]]:
    """Return the elements of a list option, unless all is well, each with its definition.

    They are taken from each definition, so that one which fails does not hide the others.
    """
    if name not in members(system.options):
        return []
    merged = member(system.config, name)
    if type(merged) is list and all(member(each, "assertion") is True for each in merged):
        return []
    if system.definitions is None:
        return [(Definition("", None, None), each) for each in items(merged)]
    return [
        (definition, element.value)
        for definition in used(resolve(within(system.definitions, name), thorough=False))
        for item in items(definition.value)
        for element in used(resolve([definition.changed(value=item)], thorough=False))
    ]


def _placed(
    kind: str, told: str, system: System, parts: list[Part], maker: Definition, name: str
) -> Fault:
    state = current_state()
    message = filter_escapes(state.for_host(state.with_real_places(told)), False).strip(" \n")
    blamed = suspects(parts, maker.position, name, maker.module, message)
    places = [definition for part in blamed for definition in used(part.definitions)]
    if maker.position is not None and system.is_own(maker):
        places.append(place_at(maker.position))
    fault = Fault(kind, message, places)
    fault.origin, fault.told = maker.position, told
    fault.path = blamed[0].path if blamed else None
    return fault
