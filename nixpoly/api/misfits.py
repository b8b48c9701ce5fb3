"""Places the errors of values that do not fit a host's type, for Python and for Java."""

from __future__ import annotations

from nixpoly.modules.tracking import harmlessly, kept_modules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.runtime.positions import Position
    from nixpoly.runtime.values import Value


def defining_places(root: Value, paths: Sequence[Sequence[str | int]]) -> list[Position | None]:
    """Return where a module defines the member at each path, if it went through a module system."""
    if lists := kept_modules().lists():
        from nixpoly.modules.value_places import ValuePlaces

        search = ValuePlaces(lists)
        if found := harmlessly(lambda: [search.find(root, path) for path in paths]):
            return found
    return [None] * len(paths)
