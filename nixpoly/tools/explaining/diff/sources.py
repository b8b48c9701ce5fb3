"""The user's files on both sides of one system, paired, and compared when they are first needed."""

from __future__ import annotations

from nixpoly.files.disk import DIRECTORY, REGULAR
from nixpoly.interpreter import Interpreter
from nixpoly.modules.attempts import attempt
from nixpoly.modules.finding import SYSTEM_SETS
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.positions import Position, Source
from nixpoly.tools.explaining.diff.changes import Edit
from nixpoly.tools.explaining.diff.edits import Matcher, file_edit
from nixpoly.tools.explaining.diff.outlines import ATTRIBUTE, FILE, Piece, outline_of
from nixpoly.tools.explaining.diff.sides import ChangedFile, Side, changed_files, is_one_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Sequence

    from nixpoly.tools.explaining.diff.changes import Steps

_OWN_FLAKE = ("self", "outputs")  # By these names, modules are given the outputs of their flake.
_MOST_SOURCES = 2000  # Beyond so many, imports are not followed.


def folders_of(sides: tuple[Side, Side], files: Sequence[Collection[str]]) -> tuple[str, str]:
    """Return the two folders below which the same path names two versions of one file.

    Unless the sides are two projects, the files whose paths end most alike tell.
    """
    old, new = [each.root for each in sides]
    if old and new and old != new:
        return old, new
    named = [
        {*own, *([it.entry.name] if it.entry else [])} for it, own in zip(sides, files, strict=True)
    ]
    by_name: dict[str, list[list[str]]] = {}
    for path in sorted(named[1] - named[0]):
        by_name.setdefault(path.rpartition("/")[2], []).append(path.split("/"))
    best, longest = ("", ""), 0
    for a in [path.split("/") for path in sorted(named[0] - named[1])]:
        for b in by_name.get(a[-1], ()):
            length = 1
            while length < min(len(a), len(b)) - 1 and a[-length - 1] == b[-length - 1]:
                length += 1
            if length > longest:
                best, longest = ("/".join(a[:-length]), "/".join(b[:-length])), length
    return best


def read_source(path: str) -> Source | None:
    """Return the Nix source that importing a path would read, if there is one."""
    state = current_state()
    assert isinstance(state, Interpreter)

    def read() -> Source | None:
        files = state.resources.files
        file = files.resolve_import(path)
        is_nix = file.endswith(".nix") and files.kind(files.resolve(file)) == REGULAR
        return state.read_source(file) if is_nix else None

    found = attempt(read)
    return None if isinstance(found, NixError) else found


def _imported_files() -> list[str]:
    state = current_state()
    assert isinstance(state, Interpreter)
    return state.imported_files()


def _nix_files(top: str) -> list[str]:
    files, folders, found = current_resources().files, [top], []
    for folder in folders:
        entries = attempt(lambda path: files.entries(files.resolve(path)), folder)
        for name, kind in [] if isinstance(entries, NixError) else sorted(entries.items()):
            if kind == DIRECTORY and name[0] != "." and len(folders) < _MOST_SOURCES:
                folders.append(f"{folder}/{name}")
            elif name.endswith(".nix"):
                found.append(f"{folder}/{name}")
    return found


class Sources:
    """`modules` has the user's modules of each side, or None. `folders_of` gives `folders`."""

    def __init__(
        self,
        sides: tuple[Side, Side],
        folders: tuple[str, str],
        modules: Sequence[list[Source] | None],
    ) -> None:
        self.sides = sides
        self._folders = folders
        self.is_own: list[Callable[[str], bool]] = [bool, bool]  # Each tells the user's files.
        self._matcher = Matcher(sides)
        self.edits = self._matcher.edits
        self.whole = self._matcher.whole
        self._outlines: dict[tuple[int, str, str], Piece] = {}
        self._by_path: dict[tuple[int, str], Piece | None] = {}
        self._by_offset: dict[Piece, dict[int, list[Piece]]] = {}
        self._functions: dict[Piece, dict[int, Piece]] = {}
        self._data: dict[tuple[str, ...], list[ChangedFile]] = {}
        self._compared: set[Piece] = set()
        self.modules = [
            list(dict.fromkeys([self._parsed(side, each) for each in own or ()]))
            for side, own in enumerate(modules)
        ]
        self.entries = [
            [self._parsed(side, it.entry)] if it.entry else [] for side, it in enumerate(sides)
        ]
        self.lone: set[Piece] = set()  # The modules that the other side does not import.
        self._pair_modules(None not in modules)

    def _pair_modules(self, are_known: bool) -> None:
        """Modules that have no other version are compared as one text, in case of a new name."""
        keys = [{(it.source.name, it.source.text) for it in own} for own in self.modules]
        names = [{name for name, _ in each} for each in keys]
        rest: tuple[list[Piece], list[Piece]] = ([], [])
        for side, own in enumerate(self.modules):
            for top in own:
                name = top.source.name
                if (name, top.source.text) in keys[1 - side]:
                    self._compared.add(top)
                    continue
                if are_known and self._counterpart(side, name) not in names[1 - side]:
                    self.lone.add(top)
                if not self._compare_versions(side, top) and are_known:
                    rest[side].append(top)
        if rest[0] or rest[1]:
            self._compare(*rest)
        if (rest[0] and rest[1]) or self._folders[0] == self._folders[1]:
            self.lone -= {*rest[0], *rest[1]}
        if all(self.entries) and self._compared.isdisjoint([*self.entries[0], *self.entries[1]]):
            self._compare(*self.entries)

    def _counterpart(self, side: int, path: str) -> str:
        own, other = self._folders[side], self._folders[1 - side]
        is_below = f"{path}/".startswith(f"{own}/")
        return other + path[len(own) :] if is_below else path

    def _parsed(self, side: int, source: Source) -> Piece:
        key = side, source.name, source.text
        if key not in self._outlines:
            top = self.sides[side].ask(outline_of, source)
            if top is None:
                top = Piece(source, FILE, "broken", 0)
            self._outlines[key] = top
        return self._outlines[key]

    def _compare_versions(self, side: int, top: Piece) -> bool:
        """Compare a file with its other version. Return false if it has none."""
        if top in self._compared:
            return True
        path = self._counterpart(side, top.source.name)
        others = [each for each in self.modules[1 - side] if each.source.name == path]
        if len(others) == 1 and top.source.is_file:
            other = others[0]
        elif is_one_file(self.sides, path, top.source.name):
            return False
        elif (source := self.sides[1 - side].ask(read_source, path)) is not None:
            other = self._parsed(1 - side, source)
        else:
            return False
        self._compare(*(([other], [top]) if side else ([top], [other])))
        return True

    def _compare(self, old: Sequence[Piece], new: Sequence[Piece]) -> None:
        self._compared.update([*old, *new])
        if len(old) == len(new) == 1 and (old[0].name or new[0].name):  # One of them is broken.
            a, b = old[0].source, new[0].source
            if a.text != b.text:
                edit = file_edit(self.sides, ChangedFile((a.name, b.name), a.text, b.text))
                self.edits.update(dict.fromkeys([*old[0].pieces(), *new[0].pieces()], edit))
        else:
            self._matcher.compare(old, new)

    def outline(self, side: int, source: Source) -> Piece:
        """Return the outline of a source, and find its edits."""
        top = self._parsed(side, source)
        self._compare_versions(side, top)
        return top

    def imported(self, side: int, path: str) -> Piece | None:
        """Return the outline of the Nix source at a path, if there is one that may be edited."""
        if (side, path) not in self._by_path:
            is_wanted = len(self._outlines) < _MOST_SOURCES and self._may_be_edited(side, path)
            source = self.sides[side].ask(read_source, path) if is_wanted else None
            self._by_path[side, path] = None if source is None else self.outline(side, source)
        return self._by_path[side, path]

    def evaluated(self, side: int) -> list[Piece]:
        """Return the outlines of the project's files that have been imported so far."""
        folder = self._folders[side]
        files = self.sides[side].ask(_imported_files) if folder else []
        own = [each for each in files if each.startswith(f"{folder}/")]
        return list(filter(None, [self.imported(side, each) for each in own]))

    def in_project(self, side: int) -> list[Piece]:
        """Return the outlines of all the project's Nix files, but for those in hidden folders."""
        folder = self._folders[side]
        files = self.sides[side].ask(_nix_files, folder) if folder else []
        return list(filter(None, [self.imported(side, each) for each in files]))

    def _may_be_edited(self, side: int, path: str) -> bool:
        """Neither a file that both sides share nor nixpkgs is followed, since it has no end."""
        if any(it.source.name in (path, f"{path}/default.nix") for it in self.modules[side]):
            return True
        is_shared = is_one_file(self.sides, path, self._counterpart(side, path))
        return not is_shared and self.is_own[side](f"{path}/")

    def piece_at(self, side: int, position: Position, name: str) -> Piece | None:
        """Return the binding at a position. All the steps of `a.b = 1` have the same."""
        top = self.outline(side, position.source)
        if top not in self._by_offset:
            table = self._by_offset[top] = {}
            for piece in top.pieces()[1:]:
                table.setdefault(piece.offset, []).append(piece)
        there = self._by_offset[top].get(position.offset, [])
        return next((it for it in there if it.name == name), there[-1] if there else None)

    def function_at(self, side: int, position: Position) -> Piece | None:
        """Return the piece in which a function starts, if its file may be edited."""
        if (top := self.imported(side, position.source.name)) is None:
            return None
        if top not in self._functions:
            self._functions[top] = {at: each for each in top.pieces() for at in each.functions}
        return self._functions[top].get(position.offset)

    def own_outputs(self, side: int, names: Steps) -> list[tuple[Piece, Steps]]:
        """Return the flake's binding that a selection such as `inputs.self.overlays.a` names.

        It comes with the steps that are left. Other hosts are not followed.
        """
        start = next((n + 1 for n, name in enumerate(names[:2]) if name in _OWN_FLAKE), len(names))
        start += names[start : start + 1] == ("outputs",)
        return [
            (each, names[start + 1 :])
            for top in self.entries[side]
            if top.source.name.endswith("/flake.nix")
            for outputs in top.inner
            if outputs.name == "outputs"
            for each in outputs.inner
            if each.kind == ATTRIBUTE and (each.name,) == names[start : start + 1]
            if each.name not in SYSTEM_SETS
        ]

    def data_edits(self, side: int, path: str) -> list[Edit]:
        """Return the edits of a file that is read or copied, or of all the files in a folder."""
        paths = (path, self._counterpart(side, path))[:: 1 - 2 * side]
        if paths not in self._data:
            files = self._may_be_edited(side, path) and changed_files(self.sides, *paths)
            self._data[paths] = [each for each in files or () if not each.paths[0].endswith(".nix")]
        return self.edits_in(self._data[paths])

    def edits_in(self, files: Sequence[ChangedFile]) -> list[Edit]:
        """A module has edits of its own, even if it lies in a folder that is copied."""
        known = {name for _, name, _ in self._outlines}
        return [
            file_edit(self.sides, file)
            for file in files
            if known.isdisjoint(file.paths) and self._counterpart(0, file.paths[0]) == file.paths[1]
        ]

    def lock_edits(self) -> list[Edit]:
        entry = self.sides[1].entry
        is_flake = entry is not None and entry.name.endswith("/flake.nix")
        return self.data_edits(1, f"{entry.folder}/flake.lock") if entry and is_flake else []
