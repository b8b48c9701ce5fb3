"""Finds the edits between the user's files on the two sides.

An edit to a Nix source is a binding that is new, gone or says something else. An edit to any other
file is that file, at the first line that differs.
"""

from __future__ import annotations

from bisect import bisect_right

from nixpoly.modules.snapshots import ABSENT, Mark
from nixpoly.runtime.positions import Position, Source
from nixpoly.tools.explaining.diff.changes import Edit
from nixpoly.tools.explaining.diff.lines import hunks
from nixpoly.tools.explaining.diff.outlines import FILE, Piece
from nixpoly.tools.explaining.diff.sides import ChangedFile, Side

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.tools.explaining.diff.lines import Hunk

_MOST_LINES = 100  # An edit keeps so many of the lines that it has replaced.


class _Texts:
    """Two versions of a file, with the lines in which they differ."""

    def __init__(self, sides: tuple[Side, Side], sources: tuple[Source, Source]) -> None:
        self._sides = sides
        self._sources = sources
        self._lines = [
            each.text.replace("\r\n", "\n").replace("\r", "\n").split("\n") for each in sources
        ]
        self.hunks = hunks(*self._lines)
        self._ends = [[each[side].stop for each in self.hunks] for side in (0, 1)]

    def hunk_from(self, side: int, line: int) -> Hunk | None:
        """Return the hunk that has a line, or else the next."""
        index = bisect_right(self._ends[side], line - 1)
        return self.hunks[index] if index < len(self.hunks) else None

    def edit(self, side: int, line: int, column: int = 1) -> Edit:
        hunk, name = self.hunk_from(side, line), self._sources[side].name
        if hunk is None or line - 1 not in hunk[side]:
            hunk = (
                (range(line - 1, line), range(0))
                if side == 0
                else (range(0), range(line - 1, line))
            )
        before, after = [
            "\n".join([self._lines[n][i] for i in hunk[n][:_MOST_LINES]]) for n in (0, 1)
        ]
        owner = self._sides[side]
        return Edit(
            owner.name_of(name), line, column, not side, owner.place_of(name), before, after
        )

    def start_of(self, hunk: Hunk) -> Edit:
        side = int(bool(hunk[1]))
        return self.edit(side, hunk[side].start + 1)

    def replaces(self, old: int, new: int) -> bool:
        """Tell whether an old line and a new one are in the same hunk."""
        hunk = self.hunk_from(0, old)
        return hunk is not None and old - 1 in hunk[0] and new - 1 in hunk[1]

    def line_after(self, line: int) -> int | None:
        """Return the new line that has taken the place of an old one, unless that is just gone."""
        hunk = self.hunk_from(0, line)
        if hunk is None or line - 1 not in hunk[0] or not hunk[1]:
            return None
        return hunk[1][min(line - 1 - hunk[0].start, len(hunk[1]) - 1)] + 1


def file_edit(sides: tuple[Side, Side], file: ChangedFile) -> Edit:
    """Return the edit that stands for all differences in a file."""
    old, new = [
        Source("" if content is ABSENT else content, path)
        for content, path in zip((file.before, file.after), file.paths, strict=True)
    ]
    texts = _Texts(sides, (old, new))
    if not texts.hunks or isinstance(file.before, Mark) or isinstance(file.after, Mark):
        return texts.edit(int(file.after is not ABSENT), 1)
    return texts.start_of(texts.hunks[0])


class Matcher:
    """Compares outlines. `edits` has the pieces of both sides that an edit has touched."""

    def __init__(self, sides: tuple[Side, Side]) -> None:
        self._sides = sides
        self.edits: dict[Piece, Edit] = {}
        self.whole: set[Piece] = set()  # Those of them that only one side has.
        self._texts: dict[tuple[Source, Source], _Texts] = {}
        self._removed: list[tuple[Piece, _Texts]] = []
        self._added: dict[tuple[_Texts, int], Edit] = {}  # By their lines.

    def compare(self, old: Sequence[Piece], new: Sequence[Piece]) -> None:
        """Compare two files, or two lists of files whose bindings may have moved among them."""
        if len(old) == len(new) == 1:
            pending = [(old[0], new[0])]
        else:
            pending = [(_pooled(old, new), _pooled(new, old))]
        while pending:
            pending += self._compare(*pending.pop())
        for piece, texts in self._removed:  # What is renamed is one edit, and not two.
            place = Position(piece.source, piece.offset)
            edit = self._added.get((texts, texts.line_after(place.line) or 0))
            self._mark(piece, edit or texts.edit(0, place.line, place.column))
        self._removed = []

    def _texts_of(self, old: Piece, new: Piece) -> _Texts:
        key = old.source, new.source
        if key not in self._texts:
            self._texts[key] = _Texts(self._sides, key)
        return self._texts[key]

    def _compare(self, old: Piece, new: Piece) -> list[tuple[Piece, Piece]]:
        """Note the edits of two pieces themselves, and return the inner ones that differ."""
        if (edit := self._of_words(old, new)) is not None:
            self.edits[old] = self.edits[new] = edit
            self._added.setdefault(
                (self._texts_of(old, new), edit.line * (not edit.is_removed)), edit
            )
        groups: dict[tuple[int, str], tuple[list[Piece], list[Piece]]] = {}
        for side, piece in enumerate((old, new)):
            for each in piece.inner:
                groups.setdefault((each.kind, each.name), ([], []))[side].append(each)
        paired: list[tuple[Piece, Piece]] = []
        gone: list[Piece] = []
        come: list[Piece] = []
        for before, after in groups.values():
            for a, b in hunks([it.shape for it in before], [it.shape for it in after]):
                paired += [(before[i], after[j]) for i, j in zip(a, b, strict=False)]
                gone += [before[i] for i in a[len(b) :]]
                come += [after[j] for j in b[len(a) :]]
        self._take_renamed(gone, come)
        self._removed += [(each, self._texts_of(each, new)) for each in _written(gone)]
        for each in _written(come):
            self._mark(each, self._of_added(old, each))
        return paired

    def _take_renamed(self, gone: list[Piece], come: list[Piece]) -> None:
        """A set that has taken the place of one with the same members is one edit, at its name."""
        alike: dict[object, tuple[list[Piece], list[Piece]]] = {}
        for side, pieces in enumerate((gone, come)):
            for each in [each for each in pieces if each.name and each.inner]:
                key = each.kind, frozenset([inner.name for inner in each.inner])
                alike.setdefault(key, ([], []))[side].append(each)
        for before, after in alike.values():
            for old, new in zip(before, after, strict=False):
                if self._texts_of(old, new).replaces(_line_of(old), _line_of(new)):
                    edit = self._of_added(old, new)
                    for pieces, each in ((gone, old), (come, new)):
                        self._mark(each, edit)
                        pieces.remove(each)

    def _of_added(self, old: Piece, added: Piece) -> Edit:
        texts, place = self._texts_of(old, added), Position(added.source, added.offset)
        edit = texts.edit(1, place.line, place.column)
        self._added.setdefault((texts, place.line), edit)
        return edit

    def _mark(self, piece: Piece, edit: Edit) -> None:
        self.edits.update(dict.fromkeys(piece.pieces(), edit))
        self.whole.update(piece.pieces())

    def _of_words(self, old: Piece, new: Piece) -> Edit | None:
        words = [[repr(word) for word, _ in each.words] for each in (old, new)]
        if words[0] == words[1]:
            return None
        gone, come = hunks(*words)[0]
        texts, side = self._texts_of(old, new), int(bool(come))
        piece = (old, new)[side]
        word, offset = piece.words[(gone, come)[side].start]
        place = Position(piece.source, offset)
        hunk = texts.hunk_from(side, place.line)
        is_text = isinstance(word, tuple) and len(word) == 1 and isinstance(word[0], str)
        if hunk is not None and place.line - 1 not in hunk[side] and is_text:
            return texts.start_of(hunk)  # A string may have many lines.
        if not side and (line := texts.line_after(place.line)) is not None:
            return texts.edit(1, line)
        return texts.edit(side, place.line, place.column)


def _line_of(piece: Piece) -> int:
    return Position(piece.source, piece.offset).line


def _pooled(files: Sequence[Piece], others: Sequence[Piece]) -> Piece:
    pool = Piece(files[0].source if files else Source("", others[0].source.name), FILE, "", 0)
    pool.inner = [piece for each in files for piece in each.inner]
    return pool


def _written(pieces: list[Piece]) -> list[Piece]:
    """Return the outermost bindings in some pieces that are each one stretch of text."""
    for each in pieces:
        pieces += [] if each.is_written else each.inner
    return [each for each in pieces if each.is_written]
