"""One side of a host: whether it builds, and what the user has defined and declared in it.

Use it only inside that side's evaluator.
"""

from __future__ import annotations

from nixpoly.modules.assertions import failed_assertions
from nixpoly.modules.attempts import (
    attempt,
    attempt_with_trace,
    items,
    member,
    members,
    quietly,
    text,
)
from nixpoly.modules.checking import check, check_host
from nixpoly.modules.declarations import declared_at
from nixpoly.modules.definitions import DEFAULT_PRIORITY, FAILED, OVERRIDDEN, USED, Definition, used
from nixpoly.modules.faults import Fault
from nixpoly.modules.finding import Host, name_in_project
from nixpoly.modules.option_types import SETS_OF, alias_target, is_alias
from nixpoly.modules.parts import BROKEN, GROUP, UNKNOWN, Part, all_parts, parts_of
from nixpoly.modules.subjects import UNSET, default_of, find, of_option, state_of
from nixpoly.modules.systems import System, is_option
from nixpoly.runtime.diagnostics.describe import lambda_info
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.boundary import note_that_all_lives_on
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.values import AttrSet, Lazy, peek
from nixpoly.tools.explaining.diff.sources import read_source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.tools.explaining.diff.changes import Steps

_MOST_UNDEFINED = 4  # So many levels of submodules are entered that have only their defaults.


class Defined:
    """`system` is None if the host fails before it has any options."""

    def __init__(self, root: str | None) -> None:
        self._root = root
        self.system: System | None = None
        self.product_path: Steps | None = None
        self.product = ""  # The path of its derivation, if it has one and that evaluates.
        self.faults: list[Fault] = []
        self.definitions: dict[Steps, list[Definition]] = {}  # The user's, of any fate.
        self.leaves: set[Steps] = set()  # The paths of those that have no others inside.
        self.unknown: set[Steps] = set()  # Those that no option takes.
        self.modules: dict[object, Source] = {}
        self._declared: set[Steps] = set()  # The options that the user declares.
        self._systems: dict[Steps, System] = {}  # The system and its submodules.

    def read(self, host: Host, key: object) -> None:
        system = attempt_with_trace(host.open, self._root, key)
        if isinstance(system, NixError):
            self.faults = check_host(host, self._root, key).faults
            return
        self.system, self.product_path = system, system.product_path()
        if self.product_path is not None:
            note_that_all_lives_on()
            with quietly():
                self.product = text(system.config, *self.product_path, "drvPath")
            note_that_all_lives_on()
        with quietly():
            parts = parts_of(system)
            self._note_system(system, parts)
            if self.product_path is None:
                fails = system.error is not None or bool(failed_assertions(system, parts))
            else:
                fails = system.error is not None or not self.product
            if fails:
                self.faults = [each for each in check(system, parts).faults if each.is_error]

    def is_own(self, file: str) -> bool:
        return self.system is None or self.system.is_own_file(file)

    def errors(self) -> list[str]:
        """Return the whole message of each fault, with its place."""
        found = []
        for fault in self.faults:
            lines = [fault.message]
            if fault.suggestions:
                lines.append(f"Did you mean {' or '.join(fault.suggestions)}?")
            lines += filter(None, [fault.hint])
            for position in filter(None, [each.position for each in fault.places[:1]]):
                lines.append(
                    f"at {name_in_project(position.source.name, self._root)}:{position.line}"
                )
            found.append("\n".join(lines))
        return found

    @recursive
    def _note_system(self, system: System, parts: list[Part], depth: int = 0) -> None:
        """`depth` counts the submodules around it that the user has not defined."""
        self._systems[tuple(system.prefix)] = system
        for each in system.modules:
            file = text(each, "module", "_file")
            is_new = file.startswith("/") and file not in self.modules
            if is_new and system.is_own_file(file) and (source := read_source(file)):
                self.modules[file] = source
        declared = [
            found for each in system.own_declarations for found in _declared(system, (), each.value)
        ]
        for path, option in declared:
            self._add(path, _own_defaults(system, option))
            declarers = items(option, "declarations")
            if len(declarers) == 1 or all(system.is_own_file(text(it)) for it in declarers):
                self.leaves.add(path)
        self._declared.update([path for path, _ in declared])
        self._note_parts(parts)
        for path, option in declared if depth < _MOST_UNDEFINED else ():
            if path not in self._systems and text(option, "type", "name") == "submodule":
                subject = of_option(system, option, list(path), None)
                if used(subject.definitions) and (inner := subject.submodule()) is not None:
                    self._note_system(inner, [], depth + 1)

    def _note_elements(self, part: Part) -> None:
        """A list is compared as a whole, so the defaults that its elements use count as its own."""
        for inner in filter(None, [each.submodule for each in all_parts(part.parts)]):
            for each in inner.own_declarations:
                for _, option in _declared(inner, (), each.value):
                    self._add(tuple(part.path), _own_defaults(inner, option))

    @recursive
    def _note_parts(self, parts: list[Part]) -> None:
        for part in parts:
            path = tuple(part.path)
            if is_alias(part.declaration) and (target := alias_target(part.declaration)):
                path = (*part.system.prefix, *target)
            elif part.role in (UNKNOWN, BROKEN):
                self.unknown.add(path)
            self._add(path, part.definitions)
            kind = text(part.subject.merging_type(), "name") if part.subject else ""
            if kind == "listOf" and path in self._declared:
                self._note_elements(part)
            if kind == "listOf" or path != tuple(part.path):
                self.leaves.add(path)
                continue
            if part.submodule is not None:
                self._note_system(part.submodule, part.parts)
            else:
                self._note_parts(part.parts)
            # A set without a type may have members that are no parts, since they have no place.
            is_data = part.subject and not part.submodule and kind not in SETS_OF
            is_empty_group = part.role == GROUP and all(
                type(member(it.value)) is AttrSet for it in part.definitions
            )
            if is_data or not (part.parts or is_empty_group):
                self.leaves.add(path)

    def _add(self, path: Steps, definitions: list[Definition]) -> None:
        self.definitions.setdefault(path, []).extend(definitions)
        for source in [each.position.source for each in definitions if each.position]:
            self.modules[source.name if source.is_file else source] = source

    def _nearest(self, path: Steps) -> tuple[System, Lazy, int]:
        """Return the innermost known system around a path, with its option or group on that path.

        The number says how many steps of the path lead to that.
        """
        start = next(n for n in range(max(len(path) - 1, 0), -1, -1) if path[:n] in self._systems)
        system = self._systems[path[:start]]
        found: Lazy = system.options
        for length in range(start, len(path)):
            if is_option(found) or path[length] not in members(found):
                return system, found, length
            found = members(found)[path[length]]
        return system, found, len(path)

    def is_group(self, path: Steps) -> bool:
        _, found, length = self._nearest(path)
        return length == len(path) and not is_option(found)

    def is_alias(self, path: Steps, is_thorough: bool) -> bool:
        system, found, length = self._nearest(path)
        if is_alias(found) or length == len(path) or not is_thorough:
            return is_alias(found)
        steps = path[len(system.prefix) :]
        ends = range(length - len(system.prefix) + 1, len(steps) + 1)
        return any(is_alias(declared_at(system, steps[:end]).option) for end in ends)

    def is_unset(self, path: Steps) -> bool:
        """Tell whether a value fails only because it is that of an option which nothing defines."""
        _, option, length = self._nearest(path)
        if length < len(path):
            subject = attempt(find, self.system, path)
            option = None if isinstance(subject, NixError) else subject.option
        return is_option(option) and state_of(option) == UNSET


@recursive
def _declared(system: System, steps: Steps, declared: Lazy) -> list[tuple[Steps, AttrSet]]:
    """Return the options that a module's `options` declare, each with its path."""
    if not is_option(declared):
        inside = members(declared).items()
        return [each for name, it in inside for each in _declared(system, (*steps, name), it)]
    option = member(system.options, *steps)
    if type(option) is not AttrSet or steps[:1] == ("_module",) or is_alias(option):
        return []
    return [((*system.prefix, *steps), option)]


def _own_defaults(system: System, option: AttrSet) -> list[Definition]:
    """An option of the user's counts as defined, since its default is theirs too."""
    defaults = list(filter(system.is_own, default_of(option)))
    if defaults and member(option, "highestPrio") != DEFAULT_PRIORITY:
        return [each.changed(fate=OVERRIDDEN) for each in defaults]
    return defaults


def counts(definition: Definition) -> bool:
    """Tell whether a definition has a part in its option's value, or in its error."""
    return definition.fate in (USED, FAILED)


def functions_in(definition: Definition) -> list[Position]:
    """Return where a definition's function, or those in its list, are written, if that is known."""
    value = peek(definition.value)
    values = map(peek, value) if type(value) is list else [value]
    return [info.position for info in map(lambda_info, values) if info is not None]
