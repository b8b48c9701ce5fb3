"""Finds the system that a file is a module of."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial

from nixpoly.formats.attr_paths import split_path
from nixpoly.modules.attempts import attempt, member, members, message_of, text
from nixpoly.modules.definitions import Definition
from nixpoly.modules.finding import SYSTEM_SETS
from nixpoly.modules.systems import (
    System,
    collecting_modules,
    is_system,
    open_system,
    reopen,
)
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.positions import STRING_ORIGIN, Source
from nixpoly.runtime.values import Lazy, NixList, Value, make_set
from nixpoly.tools.editing.evaluation.world import World

_MOST_MEMBERS = 50  # A larger set is taken for a set of packages, and not searched for systems.
_NIXOS = "import <nixpkgs/nixos> { configuration = ./configuration.nix; }"


class NotSearchedError(Exception):
    """Interrupts a task that needs a file's system, whose search has its own time limit."""

    def __init__(self, file: str) -> None:
        self.file = file


def system_of(world: World, file: str) -> System | None:
    if file not in world.systems:
        raise NotSearchedError(file)
    return world.systems[file]


def is_module_in(file: str, definition: Definition) -> bool:
    return file in (definition.module, f"{definition.module}/default.nix")


def search_system(world: World, file: str) -> System | None:
    """Return the first system that has the file as a module. Failing that, the first of all."""
    start, first = time.monotonic(), None
    for system in _candidates(world, file):
        first = first or system
        if any(is_module_in(file, each) for each in system.definitions or ()):
            first = system
            break
    world.slowest_opening = max(world.slowest_opening, time.monotonic() - start)
    return first


def _candidates(world: World, file: str) -> Iterator[System]:
    if world.workspace.system is not None:
        chosen = _chosen(world, file, world.workspace.system)
        yield from _opened(world, world.workspace.system, lambda: chosen)
        return
    for folder in world.folders_above(file):
        flake = world.flake(folder)
        named = [pair for kind in SYSTEM_SETS for pair in members(flake, kind).items()]
        # A host's files tend to have its name in their paths.
        named.sort(key=lambda pair: (pair[0] not in file.removeprefix(folder), pair[0]))
        for _, lazy in named:
            yield from _opened(world, lazy, partial(member, lazy))
        if world.exists(entry := f"{folder}/default.nix") and not world.is_nixpkgs(folder):
            yield from _opened(world, entry, partial(world.imported, entry))
            if len(inside := members(world.imported(entry))) <= _MOST_MEMBERS:
                for lazy in inside.values():
                    if is_system(member(lazy)):
                        yield from _opened(world, lazy, partial(member, lazy))
        if flake is None and world.exists(entry := f"{folder}/configuration.nix"):
            source = Source(_NIXOS, STRING_ORIGIN, folder)
            yield from _opened(world, entry, partial(world.interpreter.evaluate, source))


def _opened(world: World, key: Lazy, evaluate: Callable[[], Value]) -> list[System]:
    """Open what `evaluate` gives, or else the largest system that was begun on the way to it."""
    name = key if isinstance(key, str) else id(key)
    if name not in world.opened:
        lists: list[NixList] = []
        with collecting_modules(lists):
            system = attempt(lambda: open_system(evaluate()))
        # nixpkgs, for one, runs the module system for its own ends, on none of the user's files.
        own = [
            each for each in lists if any(world.may_read(text(m, "module", "_file")) for m in each)
        ]
        begun = filter(None, map(reopen, sorted(own, key=len, reverse=True)))
        world.opened[name] = world.unless_failed(system) or next(begun, None)
    return list(filter(None, [world.opened[name]]))


def _chosen(world: World, file: str, setting: str) -> Value:
    """Return the system that the user's setting names."""
    if setting.startswith(("#", ".#")):
        flake, path = world.nearest_flake(file), split_path(setting.partition("#")[2])
        found = [member(flake, *prefix, *path) for prefix in [*zip(SYSTEM_SETS), ()]]
        value: Value | NixError = next(filter(is_system, found), None)
    else:
        source = Source(setting, STRING_ORIGIN, (world.folders_above(file) or ["/"])[-1])
        value = attempt(lambda: auto_call(world.interpreter.evaluate(source), make_set({})))
    if isinstance(value, NixError):
        raise NixError(f"the setting 'system' fails: {message_of(value)}")
    if not is_system(value):
        raise NixError(f"the setting 'system' names no system: {setting}")
    return value
