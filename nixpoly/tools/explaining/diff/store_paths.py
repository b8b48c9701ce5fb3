"""Pairs the store paths that two derivations or two strings refer to."""

from __future__ import annotations

import re
from collections import Counter

from nixpoly.store.paths import name_part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable, Sequence
    from typing import TypeAlias

    # It is given the number of a side and a path there, and returns what is peculiar to the path.
    Traits: TypeAlias = Callable[[int, str], Iterable[Hashable]]

_VERSION = re.compile(r"-(?=[^a-zA-Z])")


def name_of(path: str) -> str:
    return name_part(path).removesuffix(".drv")


def split_version(name: str) -> tuple[str, str]:
    """Split a name as `builtins.parseDrvName` does."""
    stem, *version = _VERSION.split(name, 1)
    return stem, "".join(version)


def paired_by_name(
    old: Sequence[str], new: Sequence[str], traits: Traits = lambda side, path: ()
) -> list[tuple[str, str]]:
    """Pair the paths that are on one side only: by name, then without version. Empty is missing.

    Among several of one name, those are paired that share most `traits`, and the rest in order.
    """
    common = {*old} & {*new}
    left = [dict.fromkeys([path for path in paths if path not in common]) for paths in (old, new)]
    found = []
    for key in (name_of, lambda path: split_version(name_of(path))[0]):
        groups: dict[str, tuple[list[str], list[str]]] = {}
        for side, paths in enumerate(left):
            for path in paths:
                groups.setdefault(key(path), ([], []))[side].append(path)
        for name in sorted(groups):
            for pair in _most_alike(*groups[name], traits):
                del left[0][pair[0]], left[1][pair[1]]
                found.append(pair)
    removed, added = [sorted(paths, key=name_of) for paths in left]
    return [*found, *[(path, "") for path in removed], *[("", path) for path in added]]


def _most_alike(old: list[str], new: list[str], traits: Traits) -> list[tuple[str, str]]:
    partners: dict[str, str] = {}
    taken: set[str] = set()
    if old and new and len(old) + len(new) > 2:
        before, after = _sole_owners(0, old, traits), _sole_owners(1, new, traits)
        votes = Counter([(path, after[trait]) for trait, path in before.items() if trait in after])
        for (a, b), _ in votes.most_common():
            if a not in partners and b not in taken:
                partners[a] = b
                taken.add(b)
    rest = [a for a in old if a not in partners], [b for b in new if b not in taken]
    return [*partners.items(), *zip(*rest, strict=False)]


def _sole_owners(side: int, paths: list[str], traits: Traits) -> dict[Hashable, str]:
    """Return the traits that only one of the paths has, each with that path."""
    owners: dict[Hashable, str] = {}
    for path in paths:
        for trait in traits(side, path):
            owners[trait] = "" if trait in owners else path
    return {trait: path for trait, path in owners.items() if path}
