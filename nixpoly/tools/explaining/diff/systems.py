"""Compares the two sides of one host.

To evaluate every option of NixOS would take many times as long as the system itself, since
thousands of them hold packages, or whole other systems, that nothing uses. So if a system has a
*product*, such as `system.build.toplevel`, only that and the user's own options are evaluated. Any
other option is compared if both products have read it.
"""

from __future__ import annotations

from copy import copy

from nixpoly.modules.attempts import attempt, member, members
from nixpoly.modules.snapshots import (
    ABSENT,
    EVERYTHING,
    KNOWN,
    Failed,
    Mark,
    failure,
    is_nested_system,
)
from nixpoly.runtime.diagnostics.describe import marked
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import Lazy, force
from nixpoly.tools.explaining.diff.causes import Tracer
from nixpoly.tools.explaining.diff.changes import Change, Diff, Edit
from nixpoly.tools.explaining.diff.defined import Defined
from nixpoly.tools.explaining.diff.derivations import Recipes
from nixpoly.tools.explaining.diff.products import ProductComparer, installed_names
from nixpoly.tools.explaining.diff.sides import Side
from nixpoly.tools.explaining.diff.sources import Sources, folders_of
from nixpoly.tools.explaining.diff.values import Pair, ValueComparer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.modules.snapshots import Snapshot
    from nixpoly.tools.explaining.diff.values import Steps

SYSTEM = Mark(marked("system"))


class _OptionComparer(ValueComparer):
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
        if path[-1:] == ("assertions",):  # The message of one that holds may well fail.
            return False, KNOWN
        if path in self._leaves and not (self._has_product and path in self._around):
            return True, EVERYTHING
        return around == EVERYTHING or path in self._around, around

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
            if pair.path[-1:] == ("assertions",) or self._is_alias(pair, present):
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
        defined, start, shot = self._defined[side], len(pair.path), dict[str, object]()
        for path in sorted(each for each in defined.leaves if each[:start] == pair.path):
            given = defined.definitions[path]
            owner = self.sides[side].ask(members, pair.lazies[side], *path[start:-1])
            if len(path) > start and path[-1] in owner and not all(it.is_default for it in given):
                inner = shot
                for step in path[start:-1]:
                    inner = inner.setdefault(step, {}) if isinstance(inner, dict) else inner
                if isinstance(inner, dict):
                    inner[path[-1]] = self.copy(side, owner[path[-1]], EVERYTHING)
        return self.shortened(side, shot or self.copy(side, pair.lazies[side], pair.effort))


def _config_of(defined: Defined) -> Lazy:
    assert defined.system is not None
    return member(defined.system.config) or defined.system.config


def compare_systems(sides: tuple[Side, Side], defined: Sequence[Defined], recipes: Recipes) -> Diff:
    diff = Diff()
    modules = [list(each.modules.values()) for each in defined]
    folders = folders_of(sides, [[it.name for it in own if it.is_file] for own in modules])
    found: list[tuple[Change, Pair | None]] = []
    opaque: list[Steps] = []
    if all(each.system is not None for each in defined):
        options = _OptionComparer(sides, defined)
        options.folders = folders
        found += options.changes()
        opaque = [*options.opaque, *[each.path for each in options.systems]]
        diff.notes += options.notes(bool(found))
        if any(each.system and each.system.definitions is None for each in defined):
            diff.notes.append("Its modules cannot be seen, so no edit is named as a cause.")
    found += [(change, None) for change in _of_whole(sides, defined)]
    if not found:
        return diff
    products = [(defined[0].product, defined[1].product)]
    if not any(each.product_path for each in defined):
        products = [each for _, pair in found if pair for each in pair.derivations]
    if products and all(map(all, products)):
        names: dict[str, str] = {}
        for side, each in zip(sides, defined, strict=True):
            names |= (
                side.ask(installed_names, each.system.config)
                if each.product and each.system
                else {}
            )
        comparer = ProductComparer(recipes, products, names)
        diff.files, diff.packages = comparer.files(), comparer.packages()
    sources = Sources(sides, folders, modules)
    has_product = any(each.product_path for each in defined)
    _Attribution(diff, sources, Tracer(sources, defined), has_product).add(found, opaque)
    return diff


def _of_whole(sides: tuple[Side, Side], defined: Sequence[Defined]) -> list[Change]:
    """Return the definitions that are refused on one side, and the change of the product."""
    found = []
    for side, each in enumerate(defined):
        for fault in each.faults:
            path = tuple(fault.path or ())
            if path in each.unknown and path not in defined[1 - side].unknown:
                shots = [ABSENT, ABSENT]
                shots[side] = failure(fault.message)
                found.append(Change(list(path), *shots))
    path = defined[1].product_path or defined[0].product_path or ()
    messages = [sorted(fault.message for fault in each.faults) for each in defined]
    for side, each in enumerate(sides):  # The same message names each side's own files.
        top = each.place_of(f"{each.root}/") if each.root else ""
        messages[side] = [message.replace(top, "") for message in messages[side]]
    is_same = messages[0] == messages[1] and (
        messages[0] or defined[0].product == defined[1].product
    )
    if not is_same and (path or not found):
        shots = [
            failure("\n\n".join(side.ask(it.errors))) if it.faults else it.product or SYSTEM
            for side, it in zip(sides, defined, strict=True)
        ]
        found.append(change := Change(list(path), *shots))
        change.is_minor = True
    return found


class _Attribution:
    """Puts the changes of one host into its diff, each once for every edit that has made it."""

    def __init__(self, diff: Diff, sources: Sources, tracer: Tracer, has_product: bool) -> None:
        self._diff = diff
        self._sources = sources
        self._tracer = tracer
        self._has_product = has_product

    def add(self, found: Sequence[tuple[Change, Pair | None]], opaque: Sequence[Steps]) -> None:
        tracer = self._tracer
        direct, indirect, effects = [], [], []
        for change, pair in found:
            path = tuple(change.path)
            edits = [] if change.is_minor else tracer.direct_edits(path)
            if pair is not None and pair.files and tracer.is_defined(path):
                edits = list(dict.fromkeys([*edits, *self._sources.edits_in(pair.files)]))
            if edits:
                direct += self._made_by(change, edits)
            elif not change.is_minor and (edits := tracer.indirect_edits(path)):
                indirect += self._made_by(change, edits)
            else:
                is_told = not self._has_product or tracer.is_defined(path)
                change.is_minor |= not is_told or change.is_only_of_hashes()
                effects.append(change)
        direct.sort(key=lambda change: not tracer.is_defined(tuple(change.path)))
        caused = [*direct, *indirect]
        known = {change.edit for change in caused}
        # A function, such as an overlay, cannot be compared. Its edit may explain the rest.
        others = {edit: list(path) for path in opaque for edit in tracer.direct_edits(path)}
        others |= {edit: [edit.name] for edit in tracer.choices()}
        loose = [edit for edit in tracer.loose_edits() if edit not in known and edit not in others]
        if not known and not others:
            others, loose = {edit: [edit.name] for edit in loose or tracer.all_edits()}, []
        for edit, path_of_edit in others.items():
            if edit not in known:
                change = Change(path_of_edit, edit.before or ABSENT, edit.after or ABSENT)
                change.details["isSource"] = True
                caused += self._made_by(change, [edit])
        self._diff.untraced = loose
        self._diff.changes = [*caused, *effects]

    def _made_by(self, change: Change, edits: Sequence[Edit]) -> list[Change]:
        found = []
        for edit in edits:
            found.append(twin := copy(change))
            twin.edit = edit
            place = self._tracer.own_place(tuple(change.path), edit)
            twin.details = {**change.details, **(place or edit.place())}
        return found
