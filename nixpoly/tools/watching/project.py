"""Guesses what the user is going to edit, and learns from what they do edit.

Only that becomes an input (see `runtime.incremental.marks`), since marks on all of nixpkgs would
cost time and memory. A wrong guess is never a wrong answer: a change to anything else starts
afresh, and is an input from then on.
"""

from __future__ import annotations

import os

from nixpoly.files.disk import DIRECTORY
from nixpoly.files.policy import is_within
from nixpoly.runtime.evaluation import observations
from nixpoly.system import Stack
from nixpoly.system.platform.native import can_exist, path_from_native, path_to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.evaluation.observations import Fact, Record
    from nixpoly.runtime.positions import Source

_OF_ANOTHER_PROJECT = (".git", "flake.nix", ".version")
_NOT_OF_A_PATH = (observations.VARIABLE, observations.HOME, observations.CLOCK)
# These bound the guess, for a user who works on a library as large as nixpkgs.
_MOST_PATHS = 2_000
_MOST_BYTES = 500_000


class Project:
    """The user's folders, without the other projects in them, and whatever else has changed."""

    def __init__(self) -> None:
        self._folders: set[str] = set()
        self.learnt: set[object] = {()}  # The subjects of facts. The empty one is the clock's.
        self._own: set[str] = set()
        self._editable: set[str] = set()
        self._bytes = 0
        self.suits_aliases = not Stack.is_shared  # Java takes strings without asking for them.
        self._verdicts: dict[str, bool] = {}  # Whether each folder is the user's.
        self._texts: dict[str, str] = {}

    def add(self, path: str) -> None:
        """Add a folder, or that of a file, under its own name and the one that links lead to."""
        native = path_to_native(path)
        folder = path if os.path.isdir(native) else path.rpartition("/")[0]
        if folder not in self._folders:
            real = os.path.realpath(native)
            real = real if os.path.isdir(real) else os.path.dirname(real)
            self._folders.update((folder, path_from_native(real)))
            self._verdicts.clear()

    def add_tree(self, folder: str, record: Record) -> None:
        """Add a local tree that has been fetched, unless its `record` shows that it is large."""
        if len(record.paths) < _MOST_PATHS:
            self.add(folder)

    def learn(self, fact: Fact) -> None:
        self.learnt.add(fact[1:2])

    def note_source(self, source: Source) -> None:
        """An environment variable is the user's if one of their sources has its name."""
        if source.shown in self._editable or not source.is_file:
            self._texts[source.name] = source.text

    def has(self, path: str) -> bool:
        has_room = len(self._own) < _MOST_PATHS
        if has_room and (path in self._folders or self._has_folder(path.rpartition("/")[0])):
            self._own.add(path)
        return path in self._own or (path,) in self.learnt

    def _has_folder(self, folder: str) -> bool:
        if folder not in self._verdicts:
            self._verdicts[folder] = folder in self._folders or (
                is_within(folder, self._folders)
                and not any(_exists(f"{folder}/{name}") for name in _OF_ANOTHER_PROJECT)
                and self._has_folder(folder.rpartition("/")[0])
            )
        return self._verdicts[folder]

    def is_editable(self, file: str) -> bool:
        """Tell whether a source is to be cut into places."""
        if file not in self._editable and self.has(file):
            size = os.path.getsize(path_to_native(file)) if _exists(file) else 0
            if size + self._bytes * ((file,) not in self.learnt) <= _MOST_BYTES:
                self._bytes += size
                self._editable.add(file)
        return file in self._editable

    def is_input(self, fact: Fact, answer: object) -> bool:
        kind = fact[0]
        if kind in _NOT_OF_A_PATH:
            return fact[1:] in self.learnt or any(fact[1] in it for it in self._texts.values())
        if kind == observations.KIND and answer == DIRECTORY:  # All below would depend on it.
            return False
        return kind not in (observations.GIT, observations.DOWNLOAD) and self.has(fact[1])


def _exists(path: str) -> bool:
    return can_exist(path) and os.path.exists(path_to_native(path))
