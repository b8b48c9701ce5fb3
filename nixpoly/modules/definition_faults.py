"""Evaluates each of the user's definitions on its own, so that one mistake hides no other."""

from __future__ import annotations

from nixpoly.formats.attr_paths import join_path
from nixpoly.modules import wording
from nixpoly.modules.attempts import attempt_with_trace, items, member, members, message_of, text
from nixpoly.modules.definitions import DEFAULT_PRIORITY, FAILED, Definition, resolve, used
from nixpoly.modules.faults import EVALUATION, UNKNOWN_OPTION, Fault, fault_of, is_about
from nixpoly.modules.option_types import accepts, alias_target, is_alias
from nixpoly.modules.parts import BROKEN, GROUP, OPTION, UNKNOWN, Part
from nixpoly.modules.subjects import UNSET, default_of, state_of
from nixpoly.modules.systems import System, is_option
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.operations.calls import call_all
from nixpoly.runtime.operations.checks import force_attrs, required
from nixpoly.runtime.values import AttrSet, Lazy, NixList, Value, delay, force, make_set

_MOST_MEMBERS = 500  # A larger set is a library or a set of packages, of which little is used.
_DEEPEST = 30


class DefinitionChecker:
    """With `is_thorough`, packages and the members of values without a type are evaluated too."""

    def __init__(self, top: list[Part], is_thorough: bool) -> None:
        self._faults: list[Fault] = []
        self._passed_on: list[Fault] = []  # These errors come from other options than their own.
        self._top = top
        self._is_thorough = is_thorough
        self._explained: set[str] = set()  # The messages of errors that some faults stand for.
        self._entered: dict[int, Value] = {}

    def faults(self) -> list[Fault]:
        passed_on = [each for each in self._passed_on if each.message not in self._explained]
        return [*self._faults, *passed_on]

    def accounts_for(self, error: NixError) -> bool:
        return message_of(error) in self._explained

    @recursive
    def check(self, parts: list[Part]) -> None:
        for part in parts:
            if part.role == UNKNOWN:
                self._unknown(part)
            elif part.role == BROKEN:
                self._try(part, part.declaration, part.definitions)
            elif part.role == GROUP:
                self._group(part)
            elif not is_alias(part.declaration) or alias_target(part.declaration):
                self._subject(part)  # An option that was removed has an assertion.

    def _unknown(self, part: Part) -> None:
        if not part.system.checks_names():
            return
        declared = members(part.declaration).keys() - {"_module"}
        name = part.path[-1]
        near = closest(name, declared) or [n for n in sorted(declared) if n.lower() == name.lower()]
        for definition in part.definitions:  # It is refused even if it is switched off.
            fault = Fault(UNKNOWN_OPTION, wording.unknown_option(part.path), [definition])
            fault.path, fault.suggestions = part.path, near
            self._faults.append(fault)
            if (part.system.failure or "").startswith(fault.message):
                self._explained.add(part.system.failure or "")

    def _group(self, part: Part) -> None:
        for each in resolve(part.definitions, thorough=False):
            if each.fate == FAILED:
                self._failed(part, each)
            elif type(member(each.value)) is not AttrSet:
                words = f"`{join_path(part.path)}' is a group of options, so it takes a set."
                self._add(part, Fault(EVALUATION, words, [each]))
                self._explained.add(part.system.failure or "")
        self.check(part.parts)

    def _subject(self, part: Part) -> None:
        assert part.subject is not None
        count, kind = len(self._faults), part.subject.kind
        own = used(part.definitions)
        for each in part.definitions:
            if each.fate == FAILED:
                self._failed(part, each)
            elif each in own and kind is not None and not accepts(kind, each.value):
                self._try(part, _merged(part, [each]), [each])
        if not own and len(self._faults) == count:
            return
        self.check(part.parts)
        if part.submodule is not None and part.submodule.error is not None:
            if not self.accounts_for(part.submodule.error):
                self._report(part, part.submodule.error, [])
            return
        has_faults = len(self._faults) > count
        if has_faults and is_alias(part.declaration):  # The mistake is passed on to its target.
            target = members(part.system.options, *alias_target(part.declaration))
            whole = target.get("value")
        elif part.role == OPTION:
            whole = members(part.declaration).get("value")
        elif kind is not None and part.submodule is None and own:
            whole = _merged(part, used(part.subject.definitions))
        else:
            whole = own[0].value if own else None
        value = attempt_with_trace(force, whole)
        if isinstance(value, NixError):
            if has_faults:  # The whole has the error of one of its parts, in other words perhaps.
                self._explained.add(message_of(value))
            else:
                self._report(part, value, own)
        elif self._is_thorough and part.submodule is None and not has_faults:
            for each in own:
                self._look_inside(part, each, each.value, 0)

    @recursive
    def _look_inside(self, part: Part, definition: Definition, lazy: Lazy, depth: int) -> None:
        value = self._try(part, lazy, [definition])
        if not isinstance(value, list | AttrSet) or id(value) in self._entered or depth > _DEEPEST:
            return
        self._entered[id(value)] = value
        if type(value) is list:
            inside = [(definition, each) for each in value]
        elif text(value, "type") == "derivation":
            inside = [(definition, members(value).get("drvPath"))]
        elif len(attrs := members(value)) <= _MOST_MEMBERS and not {"_type", "outPath"} & {*attrs}:
            assert type(value) is AttrSet
            below = [definition.at(value, name) for name in attrs]
            inside = [(each, each.value) for each in below if part.system.is_own(each)]
        else:
            inside = []
        for each, inner in inside:
            self._look_inside(part, each, inner, depth + 1)

    @recursive
    def check_declarations(self, system: System, group: Lazy, path: list[str]) -> None:
        """Evaluate the options that the user has declared. One that has no value is no fault."""
        for name, lazy in members(group).items():
            if name == "_module" and not path:
                continue
            part = Part(OPTION, system, [*path, name], [])
            option = self._try(part, lazy, [])
            if type(option) is not AttrSet or not is_option(option):
                self.check_declarations(system, option, part.path)
            elif _is_worth_evaluating(system, option):
                self._check_default(part, option)

    def _check_default(self, part: Part, option: AttrSet) -> None:
        is_used = member(option, "highestPrio") in (DEFAULT_PRIORITY, None)
        defaults = list(filter(part.system.is_own, default_of(option))) * is_used
        value = attempt_with_trace(force, option.attrs.get("value"))
        if not isinstance(value, NixError):
            for each in defaults:
                self._look_inside(part, each, option.attrs["default"], 0)
        elif not self.accounts_for(value):
            self._report(part, value, defaults)

    def _failed(self, part: Part, definition: Definition) -> None:
        if definition.failing is None:
            self._add(part, Fault(EVALUATION, definition.error or "", [definition]))
        else:
            self._try(part, definition.failing, [definition])

    def _try(self, part: Part, lazy: Lazy, definitions: list[Definition]) -> Value:
        value = attempt_with_trace(force, lazy)
        if isinstance(value, NixError):
            self._report(part, value, definitions)
            return None
        return value

    def _report(self, part: Part, error: NixError, definitions: list[Definition]) -> None:
        """An error that comes from another option is placed where that one is defined."""
        is_own_matter = is_about(error, part.path)
        fault = fault_of(error, part.system.is_own_file, self._top, definitions * is_own_matter)
        fault.places = fault.places or definitions or part.definitions
        if is_own_matter:
            self._add(part, fault)
        else:
            self._passed_on.append(fault)

    def _add(self, part: Part, fault: Fault) -> None:
        fault.path = part.path
        self._faults.append(fault)
        self._explained.add(fault.message)


def _merged(part: Part, definitions: list[Definition]) -> Lazy:
    """Return what the module system makes of some definitions of a part, with its own errors."""
    assert part.subject is not None
    library = part.system.arguments.get("lib")
    given: NixList = [make_set({"file": d.module, "value": d.value}) for d in definitions]
    arguments: NixList = [list(part.path), part.subject.kind, given]

    def merge(_: None) -> Value:
        result = call_all(member(library, "modules", "mergeDefinitions"), arguments)
        return force(required(force_attrs(result), "mergedValue"))

    return delay(merge, None)


def _is_worth_evaluating(system: System, option: Lazy) -> bool:
    is_own = any(system.is_own_file(text(each)) for each in items(option, "declarations"))
    is_own = is_own or any(map(system.is_own, default_of(force_attrs(option))))
    return is_own and not is_alias(option) and state_of(option) != UNSET
