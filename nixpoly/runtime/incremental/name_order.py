"""The order of names, where an edit can change which of them Nix would have read first."""

from __future__ import annotations

from nixpoly.runtime.evaluation.aliases import current_aliases, needs_real
from nixpoly.runtime.values.name_order import NameOrder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Hashable, Sequence

    from nixpoly.runtime.incremental.marks import Marks

_NEVER = 1 << 60


class EditableOrder(NameOrder):
    """The names of an editable source are kept apart, so that a new version can replace them.

    The order of each group of names in which one of those took part is an input.
    """

    def __init__(self, marks: Marks) -> None:
        super().__init__()
        self._marks = marks
        self._sources: dict[str, tuple[int, list[str]]] = {}  # Each was read before that rank.
        self._early: dict[str, tuple[int, int]] = {}
        self._sorted: dict[frozenset[str], list[str]] = {}

    def note(self, names: Sequence[str]) -> None:
        if type(names) is not str and current_aliases() is not None:
            needs_real(" ".join(names))  # Sets are sorted by their names, in many places.
        super().note(names)

    def note_source(self, file: str, names: list[str]) -> None:
        if file not in self._sources:
            self._rank_waiting()
        rank = self._sources.get(file, (len(self._ranks), names))[0]
        self._sources[file] = rank, names
        early = self._early = {}
        for rank, read in self._sources.values():
            for name in read:
                early.setdefault(name, (rank, len(early)))

    def forget_source(self, file: str) -> list[Hashable]:
        """Drop the names of a source that has changed, and return the inputs that had any."""
        names = set(self._sources[file][1])
        self.note_source(file, [])
        return [group for group in self._sorted if not group.isdisjoint(names)]

    def sort(self, names: Collection[str]) -> list[str]:
        ordered = super().sort(names)
        if len(ordered) > 1 and not self._early.keys().isdisjoint(ordered):
            ordered.sort(key=self._rank)
            self._sorted[group := frozenset(ordered)] = ordered.copy()
            self._marks.depend_on(group)
        return ordered

    def _rank(self, name: str) -> tuple[int, int]:
        late = (self._ranks.get(name, _NEVER), _NEVER)
        return min(late, self._early.get(name, late))

    def take_reordered(self) -> list[Hashable]:
        """Return the inputs that the latest versions of the sources have changed."""
        groups = [each for each, old in self._sorted.items() if sorted(old, key=self._rank) != old]
        for group in groups:
            del self._sorted[group]
        return [*groups]
