"""Follows two derivations down their inputs, to the differences that nothing else explains.

Inputs are paired by name. Once a pair has been compared, the old one's paths are replaced by the
new one's in the derivation that uses it, and whatever still differs there is a change of its own.
"""

from __future__ import annotations

import re

from nixpoly.formats.json.reader import from_json
from nixpoly.modules.attempts import attempt
from nixpoly.modules.snapshots import ABSENT, snapshot
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.tools.explaining.diff.changes import Change, rewritten, without_hashes
from nixpoly.tools.explaining.diff.sides import Side, changed_files
from nixpoly.tools.explaining.diff.store_paths import name_of, paired_by_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable
    from typing import Any

    from nixpoly.modules.snapshots import Snapshot
    from nixpoly.store.derivations import Derivation

# The start of a store path, or the placeholder of an output whose path only a build would tell.
REFERENCE = re.compile(r"/nix/store/[0-9a-z]{32}|/[0-9a-z]{52}")


class Recipe:
    """A derivation, taken apart. Its structured attributes are among its `environment`."""

    def __init__(self, derivation: Derivation) -> None:
        fields = derivation.fields()
        self.path = derivation.path
        self.name = derivation.name
        self.outputs = {name: derivation.output_text(name) for name in derivation.outputs}
        self.is_fixed = any(digest for _, _, digest in fields.outputs.values())
        self.inputs = list(fields.inputs)
        self.sources = fields.sources
        self.environment: dict[str, Any] = fields.environment
        if "__json" in self.environment:
            parsed = attempt(from_json, self.environment["__json"])
            if not isinstance(parsed, NixError) and isinstance(shot := snapshot(parsed), dict):
                del self.environment["__json"]
                self.environment.update(shot)
        self.fields = {
            "system": fields.system,
            "builder": fields.builder,
            "args": fields.arguments,
            "env": self.environment,
        }


class Recipes:
    """Those of both sides. A derivation's path is a hash of its text, so they can share them."""

    def __init__(self, sides: tuple[Side, Side]) -> None:
        self.sides = sides
        self._known: dict[str, Recipe | None] = {}

    def get(self, side: int, path: str) -> Recipe | None:
        if alarms:
            poll()
        if path not in self._known:
            found = self.sides[side].ask(attempt, _recipe, path)
            self._known[path] = None if isinstance(found, NixError) else found
        return self._known[path]


def _recipe(path: str) -> Recipe:
    return Recipe(current_resources().store.derivation(path))


class DerivationComparer:
    """Compares derivations, and reports what differs in a pair only the first time it is met."""

    def __init__(self, recipes: Recipes) -> None:
        self.recipes = recipes
        self._seen: set[tuple[str, str]] = set()

    def is_followed(self, old: str, new: str) -> bool:
        return True

    def compare(self, old: str, new: str) -> list[Change]:
        changes: list[Change] = []
        self._compare(old, new, [], changes)
        return changes

    @recursive
    def _compare(self, old: str, new: str, via: list[str], changes: list[Change]) -> None:
        if old == new or (old, new) in self._seen or not self.is_followed(old, new):
            return
        self._seen.add((old, new))
        a, b = self.recipes.get(0, old), self.recipes.get(1, new)
        own = [Change([], old, new)] if a is None or b is None else self._own(a, b, via, changes)
        for change in own:
            change.path = [name_of(new), *change.path]
            change.details.update(derivations={"before": old, "after": new}, via=via)
        changes += own

    def _own(self, a: Recipe, b: Recipe, via: list[str], changes: list[Change]) -> list[Change]:
        """Add the changes of the inputs to `changes`, and return those of this pair itself."""
        renamed = _output_pairs(a, b)
        own, unpaired = [], []
        sources = self._in_order(0, a, a.sources), self._in_order(1, b, b.sources)
        for old, new in paired_by_name(*sources):
            path = ["sources", name_of(new or old)]
            if old and new:
                renamed[old] = new
                own += self._source_changes(old, new, path)
            else:
                own.append(Change(path, old or ABSENT, new or ABSENT))
        inputs = self._in_order(0, a, a.inputs), self._in_order(1, b, b.inputs)
        for old, new in paired_by_name(*inputs, self._traits):
            if old and new:
                self._compare(old, new, [*via, b.name], changes)
                renamed[old] = new
                renamed |= _output_pairs(self.recipes.get(0, old), self.recipes.get(1, new))
            else:
                unpaired.append(
                    Change(["inputs", name_of(new or old)], old or ABSENT, new or ABSENT)
                )
        by_start = {start_of(old): (old, new) for old, new in renamed.items()}
        for change in _changes_between(a.fields, b.fields, []):
            change.shown = rewritten(change.before, lambda it: _renamed(it, by_start)), change.after
            if repr(change.shown[0]) != repr(change.after):
                own.append(change)
        return [*own, *unpaired]

    def _in_order(self, side: int, user: Recipe, paths: list[str]) -> list[str]:
        """Sort inputs or sources as a derivation mentions them, since hashes have no order."""
        if len({name_of(path) for path in paths}) == len(paths):
            return paths
        mentions = dict.fromkeys(REFERENCE.findall(repr(user.fields)))
        ranks = {start: rank for rank, start in enumerate(mentions)}

        def rank(path: str) -> int:
            recipe = self.recipes.get(side, path) if path.endswith(".drv") else None
            names = [path, *(recipe.outputs.values() if recipe else ())]
            return min(ranks.get(start_of(name), len(ranks)) for name in names)

        return sorted(paths, key=rank)

    def _traits(self, side: int, path: str) -> Iterable[Hashable]:
        if (recipe := self.recipes.get(side, path)) is None:
            return ()
        fields = {**recipe.fields, "env": None}.items()
        return [without_hashes(repr(each)) for each in (*fields, *recipe.environment.items())]

    def _source_changes(self, old: str, new: str, path: list[str]) -> list[Change]:
        if (old, new) in self._seen:
            return []
        self._seen.add((old, new))
        found = [
            Change(
                [*path, *each.paths[1].removeprefix(new).split("/")[1:]], each.before, each.after
            )
            for each in changed_files(self.recipes.sides, old, new) or ()
        ]
        for change in found:
            change.details["source"] = new
        return found or [Change(path, old, new)]


def start_of(path: str) -> str:
    """Return the part of a store path that `REFERENCE` finds."""
    found = REFERENCE.match(path)
    return found[0] if found else path


def _output_pairs(a: Recipe | None, b: Recipe | None) -> dict[str, str]:
    if a is None or b is None:
        return {}
    return {path: b.outputs[name] for name, path in a.outputs.items() if name in b.outputs}


def _renamed(text: str, by_start: dict[str, tuple[str, str]]) -> str:
    pieces, done = [], 0
    for found in REFERENCE.finditer(text):
        if found[0] in by_start and text.startswith(by_start[found[0]][0], found.start()):
            old, new = by_start[found[0]]
            pieces += [text[done : found.start()], new]
            done = found.start() + len(old)
    return "".join([*pieces, text[done:]])


def _changes_between(before: Snapshot, after: Snapshot, path: list[str]) -> list[Change]:
    """Compare the data of two derivations: sets by their members, and all else as a whole."""
    if not isinstance(before, dict) or not isinstance(after, dict):
        return [] if repr(before) == repr(after) else [Change(path, before, after)]
    return [
        change
        for name in sorted({*before, *after})
        for change in _changes_between(
            before.get(name, ABSENT), after.get(name, ABSENT), [*path, name]
        )
    ]
