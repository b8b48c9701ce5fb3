"""Chooses how to compare two values."""

from __future__ import annotations

from nixpoly.modules.attempts import members
from nixpoly.modules.snapshots import Output, snapshot
from nixpoly.modules.systems import is_system
from nixpoly.runtime.values import Value, is_derivation
from nixpoly.tools.evaluating.derivations import derivation_path
from nixpoly.tools.explaining.diff.changes import Change, Side, changes_between
from nixpoly.tools.explaining.diff.derivations import DerivationComparer
from nixpoly.tools.explaining.diff.systems import system_changes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def compare(old: Side, new: Side) -> list[Change]:
    if old.ask(_has_modules, old.value) and new.ask(_has_modules, new.value):
        return system_changes(old, new)
    for side in (old, new):  # A derivation that fails as a whole leaves nothing to compare.
        side.ask(lambda value: is_derivation(value) and derivation_path(value), side.value)
    derivations = DerivationComparer(old, new)
    plain, deeper = [], []
    for change in changes_between(old.ask(snapshot, old.value), new.ask(snapshot, new.value), []):
        found = []
        if type(change.before) is Output and type(change.after) is Output:
            found = derivations.compare(change.before.derivation, change.after.derivation)
        for each in found:
            each.path = [*change.path, *each.path]
        deeper += found
        plain += [] if found else [change]
    return sorted([*plain, *deeper], key=Change.is_only_of_hashes)


def as_fields(changes: list[Change]) -> dict[str, Any]:
    return {"changes": [change.fields() for change in changes]}


def _has_modules(value: Value) -> bool:
    """Tell a system from data that happens to have `options` and `config`."""
    if not is_system(value):
        return False
    return "extendModules" in members(value) or "_module" in members(value, "options")
