"""Compares the two sides of one host: their options, their failures and what they build.

A failing host's faults are those of `--check`, except that a byte-order mark gets only a note. If a
host fails on both sides and no value differs, the edited lines of its files are shown. If even its
modules are unknown, those may be any of the project's files.
"""

from __future__ import annotations

from functools import partial

from nixpoly.modules.snapshots import (
    ABSENT,
    Mark,
    failure,
)
from nixpoly.runtime.diagnostics.describe import marked
from nixpoly.tools.explaining.diff.causes import Causes
from nixpoly.tools.explaining.diff.changes import Change, Diff, named
from nixpoly.tools.explaining.diff.defined import Defined
from nixpoly.tools.explaining.diff.derivations import Recipes
from nixpoly.tools.explaining.diff.options import OptionComparer
from nixpoly.tools.explaining.diff.products import ProductComparer, installed_names
from nixpoly.tools.explaining.diff.sides import Side
from nixpoly.tools.explaining.diff.sources import Sources, folders_of
from nixpoly.tools.explaining.diff.values import Pair

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.tools.explaining.diff.changes import Steps

SYSTEM = Mark(marked("system"))


def compare_systems(sides: tuple[Side, Side], defined: Sequence[Defined], recipes: Recipes) -> Diff:
    diff = Diff()
    modules = [list(each.modules.values()) if each.system else None for each in defined]
    folders = folders_of(sides, [[it.name for it in own or () if it.is_file] for own in modules])
    found: list[tuple[Change, Pair]] = []
    opaque: list[Steps] = []
    if all(each.system is not None for each in defined):
        options = OptionComparer(sides, defined)
        options.folders = folders
        found = options.changes()
        opaque = [*options.opaque, *[each.path for each in options.systems]]
        diff.notes += options.notes(bool(found))
    changes = [(change, pair.files) for change, pair in found]
    refused = _refused(defined)
    around = {tuple(it.path[:n]) for it in refused for n in range(len(it.path))}
    for change, pair in found:  # A submodule fails as a whole if it refuses one name.
        change.is_minor = pair.path in around
    changes += [(change, []) for change in refused]
    changes += [(it, []) for it in _of_product(sides, defined, folders) if it.path or not changes]
    sources = Sources(sides, folders, modules)
    sources.is_own = [partial(side.ask, it.is_own) for side, it in zip(sides, defined, strict=True)]
    causes = Causes(sources, defined)
    diff.modules = {each.name for own in modules for each in own or ()}
    if all(each.faults for each in defined):
        diff.notes.append("What is built was not compared, since both sides fail.")
        if not changes:
            diff.changes = causes.of_sources()
            return diff
    if not changes:
        if edited := causes.edited_among(opaque):
            diff.notes.append(f"These were edited, but hold functions: {named(edited)}.")
        return diff
    if any(each.system and each.system.definitions is None for each in defined):
        diff.notes.append("The modules cannot be seen, so no edit is named as a cause.")
    products = [(defined[0].product, defined[1].product)]
    if not any(each.product_path for each in defined):
        products = [each for _, pair in found for each in pair.derivations]
    if products and all(map(all, products)):
        names: dict[str, str] = {}
        for side, each in zip(sides, defined, strict=True):
            if each.product and each.system is not None:
                names |= side.ask(installed_names, each.system.config)
        comparer = ProductComparer(recipes, products, names)
        diff.files, diff.packages = comparer.files(), comparer.packages()
    everything = [*[change for change, _ in changes], *diff.files, *diff.packages]
    needs_cause = not all(map(Change.is_only_of_hashes, everything))
    diff.changes, diff.untraced = causes.explain(changes, opaque, needs_cause)
    return diff


def _refused(defined: Sequence[Defined]) -> list[Change]:
    """Return the definitions that only one side has, and that no option takes."""
    found = []
    for side, each in enumerate(defined):
        for fault in each.faults:
            if tuple(fault.path or ()) in each.unknown - defined[1 - side].unknown:
                shots = (ABSENT, failure(fault.message))
                found.append(Change(list(fault.path or ()), shots[1 - side], shots[side]))
    return found


def _of_product(
    sides: tuple[Side, Side], defined: Sequence[Defined], folders: tuple[str, str]
) -> list[Change]:
    """Return the change of the whole system, if it builds another derivation or fails otherwise."""
    outcomes, shots = [], []
    for side, each, folder in zip(sides, defined, folders, strict=True):
        top = side.place_of(f"{folder}/")  # The same message names each side's own files.
        outcomes.append(sorted(it.message.replace(top, "") for it in each.faults) or each.product)
        errors = side.ask(each.errors)
        shots.append(failure("\n\n".join(errors)) if errors else each.product or SYSTEM)
    path = defined[1].product_path or defined[0].product_path or ()
    if outcomes[0] == outcomes[1]:
        return []
    change = Change(list(path), *shots)
    change.is_minor = True
    return [change]
