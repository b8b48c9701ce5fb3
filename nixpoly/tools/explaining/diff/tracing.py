"""Finds the edits that reach the user's definitions.

An edit *reaches* a definition if it lies in its binding, or in a variable or a file that the
binding refers to, or in a function that the value holds. An option that no edit reaches has
changed through other options.
"""

from __future__ import annotations

from nixpoly.modules.definitions import Definition
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.tools.explaining.diff.changes import Edit
from nixpoly.tools.explaining.diff.defined import Defined, counts, functions_in
from nixpoly.tools.explaining.diff.outlines import ATTRIBUTE, VARIABLE, Piece
from nixpoly.tools.explaining.diff.sources import Sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import TypeAlias

    from nixpoly.runtime.positions import Source
    from nixpoly.tools.explaining.diff.changes import Steps

    Found: TypeAlias = tuple[int, Piece, Definition]  # A side, and a definition with its binding.

_CHOOSE_MODULES = ("imports", "disabledModules")
_OF_THE_SYSTEM = ("config", "options")  # To read these parameters is to be an effect.

_GIVE_ARGUMENTS = ("specialArgs", "extraSpecialArgs")


def gives_arguments(path: Sequence[str]) -> bool:
    """Tell whether an option only hands its value to the modules of a nested system."""
    return any(step in _GIVE_ARGUMENTS for step in path)


class _Reach:
    """The edits that reach some pieces of one side."""

    def __init__(self, sources: Sources, side: int) -> None:
        self._sources = sources
        self._side = side
        self._seen: set[tuple[Piece, Steps, bool]] = set()
        self.edits: dict[Edit, None] = {}
        self.parameters: list[tuple[str, Steps]] = []

    def add(self, start: Piece, steps: Steps = (), is_whole: bool = True) -> None:
        """`steps` are selected from the piece. Unless `is_whole`, only its own words count."""
        sources, pending = self._sources, [(start, steps, is_whole)]
        for entry in pending:
            if alarms:
                poll()
            if entry in self._seen:
                continue
            self._seen.add(entry)
            piece, steps, is_whole = entry
            if piece in sources.edits:
                self.edits[sources.edits[piece]] = None
            self.parameters += piece.parameters
            pending += [(each, own or steps, True) for each, own in piece.variables]
            for name, own in piece.parameters:
                outputs = sources.own_outputs(self._side, (name, *own, *steps))
                pending += [(each, rest, True) for each, rest in outputs]
            for path, own in piece.paths:
                if (top := sources.imported(self._side, path)) is None:
                    self.edits.update(dict.fromkeys(sources.data_edits(self._side, path)))
                elif top not in sources.modules[self._side] or is_whole:
                    pending.append((top, own or steps, True))
            inner = [each for each in piece.inner if each.kind != VARIABLE] * is_whole
            chosen = [each for each in inner if (each.name,) == steps[:1] and each.name]
            pending += [(each, steps[1:] if chosen else (), True) for each in chosen or inner]


class Tracer:
    """Finds the edits behind the changes of one host."""

    def __init__(self, sources: Sources, defined: Sequence[Defined]) -> None:
        self._sources = sources
        self._at: dict[Steps, list[Found]] = {}
        self._leaves_below: dict[Steps, list[Found]] = {}
        for side, each in enumerate(defined):
            for path, definitions in each.definitions.items():
                found = self._bindings(side, path, definitions)
                self._at.setdefault(path, []).extend(found)
                for length in range(len(path) + 1) if path in each.leaves else ():
                    self._leaves_below.setdefault(path[:length], []).extend(found)
        leaves = self._leaves_below.get((), [])
        passed_on = {
            piece
            for path, found in self._at.items()
            if gives_arguments(path)
            for _, piece, _ in found
        }
        self._in_definitions = {
            each for _, piece, _ in leaves if piece not in passed_on for each in piece.pieces()
        }
        self._files = [[*sources.modules[n], *sources.entries[n]] for n in (0, 1)]
        self._imports: dict[Piece, dict[Edit, None]] = {}
        self._named: dict[tuple[int, str], list[Piece]] = {}
        for side, files in enumerate(self._files):
            for piece in [each for top in files for each in top.pieces()]:
                if piece.kind == ATTRIBUTE and piece not in self._in_definitions:
                    self._named.setdefault((side, piece.name), []).append(piece)

    def _bindings(self, side: int, path: Steps, definitions: list[Definition]) -> list[Found]:
        found = []
        for each in definitions:
            name = "default" if each.is_default else path[-1] if each.is_exact else ""
            if each.position and (piece := self._sources.piece_at(side, each.position, name)):
                found.append((side, piece, each))
        return found

    def _definitions_of(self, path: Steps) -> list[Found]:
        """Return those at and below a path, or else those of the nearest value around it."""
        for length in range(len(path), 0, -1):
            found = self._leaves_below.get(path[:length], [])
            if length < len(path):
                here = {id(each) for each in self._at.get(path[:length], ())}
                found = [each for each in found if id(each) in here]
            if found:
                return [each for each in found if counts(each[2])]
        return []

    def _reaches_of(self, found: Iterable[Found]) -> list[_Reach]:
        """Follow some definitions, and the functions in their values, on each of the sides."""
        sources = self._sources
        reaches = [_Reach(sources, side) for side in (0, 1)]
        for side, piece, definition in found:
            reaches[side].add(piece)
            for position in sources.sides[side].ask(functions_in, definition):
                if (function := sources.function_at(side, position)) is not None:
                    reaches[side].add(function)
        return reaches

    def is_defined(self, path: Steps) -> bool:
        return any(not each.is_default for _, _, each in self._definitions_of(path))

    def direct_edits(self, path: Steps) -> list[Edit]:
        """Return the edits that reach the definitions of a path, or have imported them."""
        found: dict[Edit, None] = {}
        for side, piece, definition in self._definitions_of(path)[::-1]:
            reach = self._reaches_of([(side, piece, definition)])[side]
            found |= self._importing(side, _top_of(piece)) or reach.edits
        # A submodule may be named in one place, and have its definitions in another file.
        for side, piece, definition in self._at.get(path, ()):
            if piece in self._sources.whole and counts(definition):
                found |= self._importing(side, _top_of(piece)) or {self._sources.edits[piece]: None}
        return sorted(found, key=lambda edit: (edit.is_removed, edit.name, edit.line))

    def indirect_edits(self, path: Steps) -> list[Edit]:
        """Return the edits to the code around the definitions, or else to its arguments."""
        definitions = self._definitions_of(path)
        reaches = self._reaches_of(definitions)
        around = [each for n in range(len(path)) for each in self._at.get(path[:n], ())]
        for side, piece, _ in [*definitions, *(around if definitions else ())]:
            outer: Piece | None = piece
            while outer is not None:
                if outer not in self._sources.whole:
                    reaches[side].add(outer, is_whole=False)
                outer = outer.around
        if not any(each.edits for each in reaches):
            for side, reach in enumerate(reaches):
                for name, steps in dict.fromkeys(reach.parameters):
                    for piece in self._named.get((side, name), []) * (name not in _OF_THE_SYSTEM):
                        reach.add(piece, steps)
        return list({**reaches[1].edits, **reaches[0].edits})

    def _importing(self, side: int, top: Piece) -> dict[Edit, None]:
        """Return the edit that has added or removed the import of a module, if one has."""
        sources = self._sources
        if top in sources.lone and top not in self._imports:
            found = self._imports[top] = {}
            for file in self._files[side]:
                for piece in file.pieces():
                    if any(sources.imported(side, path) is top for path, _ in piece.paths):
                        own = {sources.edits[piece]: None} if piece in sources.edits else {}
                        found |= self._importing(side, file) or own
        return self._imports.get(top, {})

    def own_place(self, path: Steps, edit: Edit) -> dict[str, object] | None:
        """Return the place of a path's definition, if that is one of several that an edit adds."""
        sources = self._sources
        for side, piece, definition in self._at.get(path, ()):
            is_inside = piece.around in sources.whole and sources.edits.get(piece) == edit
            if is_inside and side != edit.is_removed and counts(definition):
                return definition.place()
        return None

    def choices(self) -> list[Edit]:
        """Return the edits that choose other modules or inputs, whose effects may be anywhere."""
        lists = [
            it for side in (1, 0) for n in _CHOOSE_MODULES for it in self._named.get((side, n), ())
        ]
        pieces = [each for it in lists for each in (it, *it.inner)]
        return [*self._edits_of(pieces), *self._sources.lock_edits()]

    def loose_edits(self) -> list[Edit]:
        """Return the edits in the host's files that reach none of its definitions."""
        reaches = self._reaches_of(self._leaves_below.get((), []))
        reached = {**reaches[0].edits, **reaches[1].edits}
        return [edit for edit in self.all_edits() if edit not in reached]

    def all_edits(self) -> list[Edit]:
        return self._edits_of([it for n in (1, 0) for top in self._files[n] for it in top.pieces()])

    def possible_edits(self, has_modules: bool) -> list[Edit]:
        """Return the edits in the host's files and in all that its definitions refer to.

        Unless it `has_modules` that are known, any file of the project may be one.
        """
        sources, reaches = self._sources, self._reaches_of(self._leaves_below.get((), []))
        for side, reach in enumerate([] if has_modules else reaches):
            for top in [*self._files[side], *sources.in_project(side)]:
                reach.add(top)
        found = [*self.all_edits(), *reaches[1].edits, *reaches[0].edits, *sources.lock_edits()]
        return list(dict.fromkeys(found))

    def edits_in(self, side: int, source: Source) -> list[Edit]:
        return self._edits_of(self._sources.outline(side, source).pieces())

    def _edits_of(self, pieces: Iterable[Piece]) -> list[Edit]:
        """All of a module that only one side imports is new, which is not its own doing."""
        edits, lone = self._sources.edits, self._sources.lone
        return list({edits[it]: None for it in pieces if it in edits and _top_of(it) not in lone})


def _top_of(piece: Piece) -> Piece:
    while piece.around is not None:
        piece = piece.around
    return piece
