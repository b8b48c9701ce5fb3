"""Reads the values of a system's options, and no more of them than a comparison needs.

To evaluate every option of NixOS would take many times as long as the system itself, since
thousands of them hold packages, or whole other systems, that nothing uses. So if a system has a
*product*, such as `system.build.toplevel`, that is evaluated first, and shows what matters.
"""

from __future__ import annotations

import re

from nixpoly.modules.attempts import member, members, quietly, text
from nixpoly.modules.definitions import Definition, by_name, resolve
from nixpoly.modules.option_types import (
    alias_target,
    default_text_of,
    is_alias,
    is_internal,
)
from nixpoly.modules.snapshots import (
    ABSENT,
    EVERYTHING,
    KNOWN,
    NO_PACKAGES,
    Failed,
    failed,
    option_snapshot,
)
from nixpoly.modules.systems import is_option, open_system
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.boundary import note_that_all_lives_on
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import AttrSet, Lazy, Thunk, Value, is_pending

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import TypeAlias

    from nixpoly.modules.snapshots import Snapshot

    Path: TypeAlias = tuple[str, ...]

_PRODUCTS = (("system", "build", "toplevel"), ("home", "activationPackage"))
_NOT_OF_THE_SYSTEM = (("system", "build"), ("meta", "maintainers"), ("meta", "teams"))
_NAMES_PACKAGE = re.compile("pkgs|[Pp]ackage")
_NO_VALUE = ("has no value defined", "is used but not defined")


class OptionValues:
    """One system's options, by their paths. Use it only inside that system's evaluator.

    `options` leaves out aliases, and has None for a free-form attribute.
    """

    def __init__(self, value: Value) -> None:
        self.system = system = open_system(value)
        self.options: dict[Path, AttrSet | None] = {}
        self.definitions: dict[Path, list[Definition]] = {}
        self.through_aliases: dict[Path, list[Definition]] = {}
        with quietly():
            products = [p for p in _PRODUCTS if p[-1] in members(system.config, *p[:-1])]
            for path in products:
                member(system.config, *path, "drvPath")
            note_that_all_lives_on()
            self._has_product = bool(products)
            self._collect(system.options.attrs, system.definitions or [], ())
            self.efforts = {path: self._effort(path) for path in self.options}

    @recursive
    def _collect(self, group: dict[str, Lazy], definitions: list[Definition], path: Path) -> None:
        named = by_name(definitions)
        for name in named.keys() - group.keys():
            self.options[*path, name], self.definitions[*path, name] = None, named[name]
        for name, lazy in group.items():
            value = member(lazy)
            if type(value) is not AttrSet or (name == "_module" and not path):
                continue
            if not is_option(value):
                self._collect(value.attrs, named.get(name, []), (*path, name))
            elif not is_alias(value):
                self.options[*path, name], self.definitions[*path, name] = (
                    value,
                    named.get(name, []),
                )
            elif name in named:
                self.through_aliases.setdefault(alias_target(value), []).extend(named[name])

    def _effort(self, path: Path) -> int | None:
        """Say how much of an option to evaluate at first. None means just its default."""
        option = self.options[path]
        if not self._has_product or option is None:
            return EVERYTHING
        if path in _NOT_OF_THE_SYSTEM:
            return KNOWN
        definitions = [*self.definitions[path], *self.through_aliases.get(path, [])]
        if any(self.system.is_own(each) for each in definitions):
            return EVERYTHING
        lazy = option.attrs.get("value")
        if type(lazy) is not Thunk or not is_pending(lazy) or is_internal(option):
            return KNOWN
        is_defined = self.system.definitions is None or resolve(definitions, thorough=False)
        return NO_PACKAGES if is_defined else None

    def first_look(self, others: dict[Path, int | None]) -> dict[Path, Snapshot]:
        """Read each option with the greater of this system's effort and the other's."""
        found = {}
        with quietly():
            for path, option in self.options.items():
                efforts = [e for e in (self.efforts[path], others.get(path)) if e is not None]
                shot = self._read(path, (), max(efforts)) if efforts else _bare_default(option)
                if shot is not ABSENT:
                    found[path] = shot
        return found

    def closer_look(self, path: Path, steps: Sequence[str]) -> Snapshot:
        """Read a part of an option that seems to differ, since the first look may have gaps."""
        if path not in self.options:
            return ABSENT
        with quietly():
            return self._read(path, steps, KNOWN if path in _NOT_OF_THE_SYSTEM else EVERYTHING)

    def _read(self, path: Path, steps: Sequence[str], effort: int) -> Snapshot:
        option = self.options[path]
        owner = members(self.system.config, *path[:-1]) if option is None else option.attrs
        name = path[-1] if option is None else "value"
        for step in steps:
            owner, name = members(owner.get(name)), step
        if name not in owner:
            is_refused = option is None and not steps and self.system.failure is not None
            return failed(NixError(self.system.failure or "")) if is_refused else ABSENT
        shot = option_snapshot(owner[name], effort, enters_systems=not self._has_product)
        if path == ("assertions",) and isinstance(shot, list):  # Those that hold are no news.
            return [
                each for each in shot if not isinstance(each, dict) or not each.get("assertion")
            ]
        is_unset = type(shot) is Failed and any(words in shot.message for words in _NO_VALUE)
        return ABSENT if is_unset else shot


def _bare_default(option: AttrSet | None) -> Snapshot:
    """Read the default of an option that nothing defines or uses, unless it names a package."""
    if option is None or "default" not in option.attrs:
        return ABSENT
    is_costly = _NAMES_PACKAGE.search(default_text_of(option) + text(option, "type", "name"))
    return option_snapshot(option.attrs["default"], KNOWN if is_costly else NO_PACKAGES)
