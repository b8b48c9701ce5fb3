"""Where the attributes of a set were defined, for `unsafeGetAttrPos` and error messages.

All sets made by one literal share one table. `a // b` only links the origins of its operands, and
a long chain of links is flattened, so that a loop of updates does not keep every step alive.
"""

from __future__ import annotations

from nixpoly.runtime.positions import AttrPositions, Position, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.positions import Origin
    from nixpoly.runtime.values import AttrSet

MAX_LINKS = 64


class LiteralPositions(AttrPositions):
    """The attributes of a set literal, or the formals of a function."""

    __slots__ = ("offsets", "source")

    def __init__(self, source: Source, offsets: dict[str, int]) -> None:
        self.source = source
        self.offsets = offsets

    def find(self, name: str) -> Position | None:
        offset = self.offsets.get(name)
        return None if offset is None else Position(self.source, offset)


class FixedPosition(AttrPositions):
    """One position for any name: that of a dynamic attribute."""

    __slots__ = ("_position",)

    def __init__(self, position: Position) -> None:
        self._position = position

    def find(self, name: str) -> Position:
        return self._position.moved()


class MergedPositions(AttrPositions):
    """A flattened chain of updates: an origin by name, and one for all other names."""

    __slots__ = ("by_name", "order", "rest")

    def __init__(self, chain: Origin) -> None:
        self.by_name, self.rest = _flatten(chain)
        # The members of one set that has this origin, and their names in Nix's order. `compare`
        # keeps them here, since a field of their own would make every set larger.
        self.order: tuple[object, list[str]] | None = None

    def find(self, name: str) -> Position | None:
        return find_position(self.by_name.get(name, self.rest), name)


def _flatten(origin: Origin) -> tuple[dict[str, Origin], Origin]:
    links = []
    while type(origin) is tuple:
        links.append(origin)
        origin = origin[2]
    by_name: dict[str, Origin] = {}
    if type(origin) is MergedPositions:
        by_name, origin = origin.by_name.copy(), origin.rest
    for names, right, _, _ in reversed(links):
        if type(right) is tuple or type(right) is MergedPositions:
            by_name.update({name: _definer(right, name) for name in names})
        else:
            by_name.update(dict.fromkeys(names, right))
    return by_name, origin


def _definer(origin: Origin, name: str) -> Origin:
    while type(origin) is tuple:
        origin = origin[1] if name in origin[0] else origin[2]
    return origin.by_name.get(name, origin.rest) if type(origin) is MergedPositions else origin


def find_position(origin: Origin, name: str) -> Position | None:
    while isinstance(origin, tuple):
        origin = origin[1] if name in origin[0] else origin[2]
    return None if origin is None else origin.find(name)


def attr_position(owner: AttrSet, name: str) -> Position | None:
    return find_position(owner.origin, name) if name in owner.attrs else None
