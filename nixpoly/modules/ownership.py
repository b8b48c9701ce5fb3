"""Says what a file contributes to a system, and to which of its submodules.

The name that the module system has for a module is not enough. One that comes by `import ./a.nix`,
or is written in place, has that of its importer. But each attribute knows where it was written.
"""

from __future__ import annotations

from functools import cached_property

from nixpoly.modules.attempts import member
from nixpoly.modules.definitions import Definition, by_name
from nixpoly.modules.parts import Part, parts_of
from nixpoly.modules.systems import System
from nixpoly.runtime.diagnostics.describe import lambda_info

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from nixpoly.runtime.positions import Position, Source


class Share:
    """What one file contributes. The keys are offsets in `source`, the text that was evaluated."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.source: Source | None = None
        self.named: list[System] = []  # The system and submodules that name it as a module.
        # Those that have a module, by the offset of its function or of one of its top attributes.
        self.callers: dict[int, list[System]] = {}
        self.parts: dict[int, list[Part]] = {}  # What each attribute defines.
        self.declares = False

    def __bool__(self) -> bool:
        return bool(self.named or self.callers or self.parts)

    def systems(self) -> list[System]:
        """Return the system or the submodules that have the whole file as a module."""
        return outermost([*self.named, *[each for some in self.callers.values() for each in some]])

    def offset_of(self, position: Position | None) -> int | None:
        """Return None for a position in another file."""
        if position is None or position.source.name != self.file:
            return None
        self.source = position.source
        return position.offset


class Ownership:
    """Like its system, it is good until the next edit."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._shares: dict[str, Share] = {}

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.system)

    def share_of(self, file: str) -> Share:
        if file not in self._shares:
            self._shares[file] = self._find_share(file)
        return self._shares[file]

    def _find_share(self, file: str) -> Share:
        """A module of the whole system is followed only into what it defines, which is quicker."""
        share = Share(file)
        _note_modules(share, self.system)
        looks_everywhere = share.declares or not share
        pending = self.parts[::-1]
        while pending:
            part = pending.pop()
            places = [(share.offset_of(d.position), d.is_exact) for d in part.definitions]
            for offset in {offset for offset, is_exact in places if is_exact}:
                if offset is not None:
                    share.parts.setdefault(offset, []).append(part)
            if looks_everywhere or any(offset is not None for offset, _ in places):
                if part.submodule is not None:
                    _note_modules(share, part.submodule)
                pending += part.parts[::-1]
        return share

    def system_at(self, path: Sequence[str]) -> System:
        """Return the innermost of the user's submodules that is at or around a path."""
        system, parts = self.system, self.parts
        for step in path:
            part = next((each for each in parts if each.path[-1] == step), None)
            if part is None:
                break
            system, parts = part.submodule or system, part.parts
        return system


def outermost(systems: Iterable[System]) -> list[System]:
    """Leave out those that are a part of another."""
    unique = list(dict.fromkeys(systems))
    return [each for each in unique if not any(outer in unique for outer in _around(each))]


def _around(system: System) -> Iterator[System]:
    while system.outer is not None:
        yield (system := system.outer)


def _note_modules(share: Share, system: System) -> None:
    names = (share.file, share.file.removesuffix("/default.nix"))
    if any(each.module in names for each in system.definitions or ()):
        share.named.append(system)
    declared = _top_offsets(share, system.own_declarations)
    share.declares |= bool(declared)
    functions = filter(None, [lambda_info(member(each.value)) for each in system.given])
    offsets = {share.offset_of(each.position) for each in functions}
    # A set that is given to a submodule is no function's result, as far as that submodule knows.
    offsets |= _top_offsets(share, system.own_definitions) - _top_offsets(share, system.given)
    for offset in offsets | declared:
        if offset is not None:
            share.callers.setdefault(offset, []).append(system)


def _top_offsets(share: Share, definitions: list[Definition]) -> set[int]:
    inside = [each for named in by_name(definitions).values() for each in named if each.is_exact]
    return {offset for each in inside if (offset := share.offset_of(each.position)) is not None}
