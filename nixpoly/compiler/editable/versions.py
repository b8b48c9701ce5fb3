"""The versions of an editable source, and how an offset in one leads to the next.

Code that an edit has only moved is not compiled again, and what it has made lives on. So both keep
their old offsets, which are translated when a `Position` is made of them.
"""

from __future__ import annotations

from bisect import bisect_right

from nixpoly.compiler.editable.places import STEP
from nixpoly.runtime.incremental.marks import current_marks
from nixpoly.runtime.positions import FetchedSource, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.compiler.editable.places import Place

LINES = "lines"  # With a file's name, this is the input that its lines and columns are.


class _Link:
    """The last link of a chain has the latest `version`. Any other has the way to the next."""

    version: Version | None = None
    following: _Link
    starts: list[int]  # From each of these offsets on, the shift at the same index applies.
    shifts: list[int]


class Version(FetchedSource):
    """One text of a source. Its link does not keep the texts between it and the latest alive."""

    __slots__ = ("link",)

    def __init__(self, source: Source) -> None:
        super().__init__(source.text, source.name, source.folder)
        self.place = source.shown
        self.link = _Link()
        self.link.version = self

    def latest(self, offset: int) -> tuple[Source, int]:
        link = self.link
        while link.version is None:
            offset += link.shifts[bisect_right(link.starts, offset) - 1]
            link = link.following
        return link.version, max(0, min(offset, len(link.version.text)))

    def note_lines_read(self) -> None:
        if (marks := current_marks()) is not None:
            marks.depend_on((LINES, self.name))

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled error holds a plain source."""
        return FetchedSource, (self.text, self.name, self.folder), (None, {"place": self.place})

    def lead_to(self, following: Version, moves: dict[int, int]) -> None:
        link = self.link
        link.starts, link.shifts = [-1], [0]
        for offset in sorted(moves):
            if (shift := moves[offset] - offset) != link.shifts[-1]:
                link.starts.append(offset)
                link.shifts.append(shift)
        link.following, link.version = following.link, None


def compare(old: dict[str, Place], new: dict[str, Place]) -> tuple[set[str], dict[int, int]]:
    """Return the keys of the places that have changed, and the new offsets of all others.

    Those others keep their code. One offset cannot move to two, so a place that would need that
    counts as changed.
    """
    changed: set[str] = set()
    moves: dict[int, int] = {}
    for key, before in old.items():
        after = new.get(key)
        if after is not None and after.shape == before.shape and _fits(before, after, moves):
            after.compiled = before.compiled
        else:
            changed.add(key)
    return changed, moves


def _fits(before: Place, after: Place, moves: dict[int, int]) -> bool:
    own: dict[int, int] = {}
    for old, new in zip(before.offsets, after.offsets, strict=True):
        if own.setdefault(old, moves.get(old, new)) != new:
            return False
    moves.update(own)
    return True


def keys_above(keys: set[str]) -> set[str]:
    """Return the keys of all that holds one of some places."""
    above: set[str] = set()
    for key in keys:
        while key and (key := key[: key.rindex(STEP)]) not in above:
            above.add(key)
    return above
