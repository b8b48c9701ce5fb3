"""Finds the definitions of one module that its system refuses."""

from __future__ import annotations

from nixpoly.formats.attr_paths import join_path
from nixpoly.modules.attempts import attempt, member, members, message_of
from nixpoly.modules.blame import blamed
from nixpoly.modules.definitions import Definition, by_name, resolve
from nixpoly.modules.snapshots import NO_PACKAGES, Failed, marks_in, option_snapshot
from nixpoly.modules.systems import System, collecting_modules, is_option
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import AttrSet, Lazy, force, make_set
from nixpoly.tools.editing.evaluation.finding_systems import system_of
from nixpoly.tools.editing.evaluation.world import World
from nixpoly.tools.editing.findings import Problem, Span
from nixpoly.tools.editing.text.document import Document
from nixpoly.tools.editing.text.problems import with_suggestions

_DEEPEST = 30


def check_module(world: World, document: Document) -> list[Problem]:
    file = document.source.name
    system = system_of(world, file)
    if not world.has_read(file):
        return []
    checker = _Checker(system or System(make_set({}), None), document)
    lists = [] if system is None else [system.modules]
    with collecting_modules(lists):
        if system is not None:
            own = list(filter(system.is_own, system.definitions or ()))
            checker.walk(system.options.attrs, own, [])
        # The walk has marked every unknown option already, and a system names only the first.
        failures = [*world.failures, None if system is None else system.failure]
        wholes = [each for each in failures if each is not None and "does not exist" not in each]
        for message in [*checker.messages, *wholes]:
            found = blamed(message, lists, getattr(system, "library", None) or "", file)
            if found is not None and "has no value defined" not in message:
                checker.report(found, message, None)
    return checker.problems


class _Checker:
    def __init__(self, system: System, document: Document) -> None:
        self._document = document
        self._takes_any = system.free_form_type() is not None
        self._takes_any |= member(system.options, "_module", "check", "value") is False
        self._config = system.config
        self.problems: list[Problem] = []
        self.messages: dict[str, None] = {}  # The errors of the options that the file defines.

    def _is_here(self, definition: Definition) -> bool:
        position = definition.position
        return position is not None and position.source.name == self._document.source.name

    @recursive
    def walk(self, group: dict[str, Lazy], definitions: list[Definition], path: list[str]) -> None:
        for name, given in by_name(definitions).items():
            below, here = [*path, name], list(filter(self._is_here, given))
            if name in group and not is_option(group[name]):
                if isinstance(failure := attempt(force, group[name]), NixError):
                    self.messages[message_of(failure)] = None
                self.walk(members(group[name]), given, below)
            elif name in group and here:
                self._force(members(group[name]).get("value"), here, 0)
            elif here and self._takes_any:
                self._force(members(self._config, *path).get(name), here, 0)
            elif name not in group:
                message = f"The option `{join_path(below)}' does not exist."
                for each in here:
                    self.report(each, with_suggestions(message, closest(name, group)), name)

    @recursive
    def _force(self, lazy: Lazy, definitions: list[Definition], depth: int) -> None:
        """Evaluate as much of a value as the definitions have a part in."""
        live = resolve(definitions, thorough=False)
        if not live or depth > _DEEPEST:
            return
        value = attempt(force, lazy)
        if isinstance(value, NixError):
            self.messages[message_of(value)] = None
        elif all(type(member(each.value)) is AttrSet for each in live):
            inside = {} if "outPath" in members(value) else members(value)
            for name, given in by_name(live).items():
                if name in inside:
                    self._force(inside[name], given, depth + 1)
        else:
            shot = option_snapshot(value, NO_PACKAGES, enters_systems=False)
            self.messages.update(
                {each.message: None for each in marks_in(shot) if type(each) is Failed}
            )

    def report(self, definition: Definition, message: str, name: str | None) -> None:
        if definition.position is not None and self._is_here(definition):
            problem = Problem(self._span(definition.position.offset, name), message)
            self.problems += [] if problem in self.problems else [problem]

    def _span(self, start: int, name: str | None) -> Span:
        """Return the step `name` of the assignment at an offset, or else its whole path."""
        document = self._document
        for each in document.recorded.assignments:
            if each.start == start:
                spans = [
                    document.span_from(p[1]) for p in document.recorded.steps[id(each.path)][1]
                ]
                return spans[each.path.index(name)] if name in each.path else (start, spans[-1][1])
        return document.span_from(start)
