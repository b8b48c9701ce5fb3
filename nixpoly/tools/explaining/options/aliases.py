"""Finds the definitions that reach an option through its old name or another alias."""

from __future__ import annotations

from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import Lazy
from nixpoly.tools.evaluating.attempts import member, members
from nixpoly.tools.explaining.options.definitions import USED, Definition, by_name, resolve, used
from nixpoly.tools.explaining.options.option_types import alias_target, is_alias
from nixpoly.tools.explaining.options.systems import System, is_option


def through_aliases(
    system: System, path: tuple[str, ...], definitions: list[Definition]
) -> list[Definition]:
    """Return the user's definitions of aliases that were not passed on.

    Those that were are among the `definitions` already, and get their originals' positions.
    """
    own = list(filter(system.is_own, system.definitions or ()))
    originals = _of_aliases(system.options.attrs, own, path)
    for original in used(originals):
        for each in definitions:
            is_unplaced = each.position is None and not each.is_default
            if is_unplaced and member(each.value) is member(original.value):
                each.position, each.is_exact = original.position, original.is_exact
                break
    return [each for each in originals if each.fate != USED]


@recursive
def _of_aliases(
    group: dict[str, Lazy], definitions: list[Definition], target: tuple[str, ...]
) -> list[Definition]:
    found = []
    for name, given in by_name(definitions).items():
        option = group.get(name)
        if not is_option(option):
            found += _of_aliases(members(option), given, target) if members(option) else []
        elif is_alias(option) and alias_target(option) == target:
            found += resolve(given)
    return found


@recursive
def aliases_in(group: Lazy, target: tuple[str, ...]) -> list[list[str]]:
    """Return the paths of the aliases of an option that one module's `options` declare."""
    if is_option(group):
        return [[]] if is_alias(group) and alias_target(group) == target else []
    return [[n, *rest] for n, inner in members(group).items() for rest in aliases_in(inner, target)]
