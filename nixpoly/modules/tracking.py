"""Keeps the modules of recent systems, so that an error can be traced to the user's definition.

Every host has these hooks. So this module is light, and imports the search only for an error that
the module system has thrown.

For a system that is no longer kept, an error of the module system still has its file, and its line
if that file's definitions can be reached without `config`. A value that does not fit its host's
type then has no place. If an option's default is at fault, the place is that default's.
"""

from __future__ import annotations

from nixpoly.runtime.errors import HostEscape, NixError, ThrownError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.values import AttrSet, NixList, peek

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Result = TypeVar("Result")

_THROWERS = ("/modules.nix", "/options.nix", "/types.nix")
_MOST_SHAPES = 32
_MOST_ALIKE = 4
_LARGE = 500  # A list of so many modules is a system like NixOS, which takes hundreds of megabytes.


class KeptModules:
    """Lists of modules, as `genericClosure` gave them. Each keeps its whole system alive.

    A host may evaluate systems without end, so only a few lists are kept of each *shape*, which is
    the keys of the modules. The instances of a submodule therefore do not push out their system.
    """

    def __init__(self, keeps_all: bool = False) -> None:
        self.has_dropped = False
        self._keeps_all = keeps_all
        self._count = 0
        self._by_shape: dict[object, list[tuple[int, NixList]]] = {}
        self._large: list[tuple[int, NixList]] = []

    def add(self, found: NixList) -> None:
        keys = []
        for element in found:
            member = peek(element)
            if type(member) is not AttrSet or "module" not in member.attrs:
                return
            key = peek(member.attrs["key"])
            keys.append(key if isinstance(key, str) else "")
        self._count += 1
        if self._keeps_all:
            self._large.append((self._count, found))
        elif len(found) >= _LARGE:  # The smaller lists may be parts of the last large system.
            self.has_dropped |= self._count > 1
            self._by_shape, self._large = {}, [(self._count, found)]
        else:
            self._add_small(tuple(keys), found)

    def _add_small(self, shape: object, found: NixList) -> None:
        alike = self._by_shape[shape] = self._by_shape.pop(shape, [])
        alike.append((self._count, found))
        if len(alike) > _MOST_ALIKE:
            self.has_dropped = True
            del alike[0]
        if len(self._by_shape) > _MOST_SHAPES:
            self.has_dropped = True
            del self._by_shape[next(iter(self._by_shape))]

    def lists(self) -> list[NixList]:
        """Return them from the oldest to the latest."""
        numbered = self._large + [each for alike in self._by_shape.values() for each in alike]
        return [modules for _, modules in sorted(numbered, key=lambda each: each[0])]


def tracking(keeps_all: bool = False) -> Hooks:
    """Return hooks that move the module system's errors to the user's definition.

    `keeps_all` is for an evaluator that answers one question, and so can afford the memory.
    """

    def keep(found: NixList) -> None:
        memos = current_state().memos
        if KeptModules not in memos:
            memos[KeptModules] = KeptModules(keeps_all)
        memos[KeptModules].add(found)

    return Hooks(on_closure=keep, on_failure=_move)


def kept_modules() -> KeptModules:
    return current_state().memos.get(KeptModules) or KeptModules()


def _move(error: NixError) -> None:
    thrower = error._place() if isinstance(error, ThrownError) else None
    if thrower is not None and thrower.source.name.endswith(_THROWERS):
        harmlessly(lambda: _search(error, thrower.source.folder))


def _search(error: NixError, library: str) -> None:
    from nixpoly.modules.blame import move

    kept = kept_modules()
    move(error, kept.lists(), library, kept.has_dropped)


def harmlessly(search: Callable[[], Result]) -> Result | None:
    """Search for an error's place. A limit or a failing callback must not replace that error."""
    try:
        return search()
    except (NixError, HostEscape, RecursionError, MemoryError):
        return None
