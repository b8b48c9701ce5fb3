"""Finds the lines of definitions that reach an option through its old name or another alias."""

from __future__ import annotations

from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import Lazy
from nixpoly.tools.attempts import member, members
from nixpoly.tools.options.definitions import Definition, by_name, resolve, used
from nixpoly.tools.options.option_types import alias_target, is_alias
from nixpoly.tools.options.systems import System, is_option


def place_aliased(system: System, path: tuple[str, ...], definitions: list[Definition]) -> None:
    """Give the definitions that an alias has passed on the positions of the user's originals."""
    unplaced = [each for each in definitions if not (each.position or each.is_default)]
    if not unplaced:
        return
    own = list(filter(system.is_own, system.definitions or ()))
    for original in _of_aliases(system.options.attrs, own, path):
        for each in unplaced:
            if each.position is None and member(each.value) is member(original.value):
                each.position, each.is_exact = original.position, original.is_exact
                break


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
            found += used(resolve(given, thorough=False))
    return found
