"""Compares the options of two systems, and evaluates no more of them than that needs.

To evaluate every option of NixOS would take many times as long as the system itself, since
thousands of them hold packages, or whole other systems, that nothing uses. So if a system has a
*product*, such as `system.build.toplevel`, only that and the user's own options are evaluated. Any
other option is compared if both products have read it.

A system without a product is compared in full. Aliases are left out, a set with `outPath` counts as
that path, and package sets are not entered. Of a nested system, such as a container, only what the
user defines and what the build has read is compared.
"""

from __future__ import annotations

from nixpoly.modules.attempts import attempt, member, members
from nixpoly.modules.snapshots import (
    ABSENT,
    EVERYTHING,
    KNOWN,
    Failed,
    is_nested_system,
)
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import Lazy, NixList, force
from nixpoly.tools.explaining.diff.changes import Change
from nixpoly.tools.explaining.diff.defined import Defined
from nixpoly.tools.explaining.diff.sides import Side
from nixpoly.tools.explaining.diff.values import Pair, ValueComparer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from nixpoly.modules.snapshots import Snapshot
    from nixpoly.tools.explaining.diff.changes import Steps


class OptionComparer(ValueComparer):
    """Compares the `config` of two systems."""

    def __init__(self, sides: tuple[Side, Side], defined: Sequence[Defined]) -> None:
        super().__init__(sides, is_option=True)
        self._defined = defined
        self._leaves = defined[0].leaves | defined[1].leaves
        self._around = {path[:n] for path in self._leaves for n in range(len(path))} | {()}
        self._has_product = any(each.product_path for each in defined)
        self._configs = [s.ask(_config_of, d) for s, d in zip(sides, defined, strict=True)]
        self.left_out = {each.product_path for each in defined if each.product_path}

    def effort_at(self, path: Steps, around: int) -> tuple[bool, int]:
        effort = EVERYTHING if path in self._leaves else around
        return effort == EVERYTHING or path in self._around, effort

    def values_of(self, pair: Pair) -> tuple[Any, Any]:
        """An assertion that holds is no news, and its message may well fail."""
        old, new = super().values_of(pair)
        if pair.path[-1:] == ("assertions",) and type(old) is type(new) is list and not pair.whole:
            old, new = self.sides[0].ask(_failing, old), self.sides[1].ask(_failing, new)
            pair.lazies = old, new
        return old, new

    def is_passed_over(self, pair: Pair) -> bool:
        """home-manager, for one, keeps the whole `config` in an option."""
        old, new = pair.values
        if pair.around is None:
            return False
        if self._has_product and is_nested_system(new):
            pair.effort = KNOWN
        return old is self._configs[0] and new is self._configs[1]

    def are_errors_alike(self, pair: Pair, old: NixError, new: NixError) -> bool:
        """One of the two may only say that the option has no value."""
        return pair.whole is not None or old._text == new._text

    def changes(self) -> list[tuple[Change, Pair]]:
        effort = KNOWN if self._has_product else EVERYTHING
        pending = self.differences((), (self._configs[0], self._configs[1]), effort)[::-1]
        found = []
        while pending:
            pair = pending.pop()
            present = [n for n in (0, 1) if pair.lazies[n] is not ABSENT]
            if self._is_alias(pair, present):
                continue
            if len(present) == 1 and (inner := self._of_group(pair, present[0])):
                pending += inner[::-1]
            elif (change := self._change_of_option(pair)) is not None:
                found.append((change, pair))
        return found

    def _is_alias(self, pair: Pair, present: list[int]) -> bool:
        is_thorough = pair.effort == EVERYTHING
        side = present[-1]
        return self.sides[side].ask(self._defined[side].is_alias, pair.path, is_thorough)

    def _of_group(self, pair: Pair, side: int) -> list[Pair]:
        """Take apart a group of options that only one side declares."""
        if not self.sides[side].ask(self._defined[side].is_group, pair.path):
            return []
        found = []
        for name, lazy in sorted(self.sides[side].ask(members, pair.lazies[side]).items()):
            lazies = (ABSENT, lazy) if side else (lazy, ABSENT)
            found += self.differences((*pair.path, name), lazies, pair.effort)
        return found

    def _change_of_option(self, pair: Pair) -> Change | None:
        lazies = list(pair.lazies)
        for side, lazy in enumerate(lazies):
            if lazy is not ABSENT and (pair.effort == EVERYTHING or ABSENT not in pair.lazies):
                fails = isinstance(self.sides[side].ask(attempt, force, lazy), NixError)
                if fails and self.sides[side].ask(self._defined[side].is_unset, pair.path):
                    lazies[side] = ABSENT
        pair.lazies = lazies[0], lazies[1]
        change = self.change_of(pair)
        if (
            change.before is change.after is ABSENT
            or type(change.before) is type(change.after) is Failed
        ):
            return None
        if pair.path in self._around and (change.before is ABSENT or change.after is ABSENT):
            change.shown = self._as_defined(0, pair), self._as_defined(1, pair)
        return change

    def _as_defined(self, side: int, pair: Pair) -> Snapshot:
        """Return those members of a submodule that the user has defined, without its defaults."""
        if pair.lazies[side] is ABSENT:
            return ABSENT
        defined, start = self._defined[side], len(pair.path)
        shot: dict[str, Any] = {}
        for path in sorted(defined.leaves - self._around):
            if path[:start] != pair.path or all(it.is_default for it in defined.definitions[path]):
                continue
            owner, inner = self.sides[side].ask(members, pair.lazies[side], *path[start:-1]), shot
            if path[-1] in owner:
                for step in path[start:-1]:
                    inner = inner.setdefault(step, {})
                inner[path[-1]] = self.copy(side, owner[path[-1]], EVERYTHING)
        return self.shortened(side, shot or self.copy(side, pair.lazies[side], pair.effort))


def _failing(assertions: NixList) -> NixList:
    return [each for each in assertions if member(each, "assertion") is not True]


def _config_of(defined: Defined) -> Lazy:
    assert defined.system is not None
    return member(defined.system.config) or defined.system.config
