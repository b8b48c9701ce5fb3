"""An evaluator that sees a workspace, with the editor's buffers in the place of their files."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from nixpoly.files.policy import is_within
from nixpoly.flakes.locking import Locker, LockRequest
from nixpoly.interpreter import Interpreter
from nixpoly.modules.attempts import attempt, member, members, message_of
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.positions import Source
from nixpoly.runtime.values import Lazy, Value, make_set
from nixpoly.tools.caching.staleness import has_changed

if TYPE_CHECKING:
    from nixpoly.modules.systems import System
    from nixpoly.tools.editing.evaluation.messages import Workspace

Result = TypeVar("Result")

_DOWNLOADS = ("https:", "http:", "github:", "gitlab:", "sourcehut:")


class World:
    """`file` is the first one asked about, and is readable even outside the workspace."""

    def __init__(self, workspace: Workspace, buffers: dict[str, str], file: str) -> None:
        self.workspace = workspace
        self._buffers = dict(buffers)
        self._loose = file
        offline = workspace.settings.offline or not workspace.allow_downloads
        settings = workspace.settings.changed(
            trusted=False,
            pure_eval=False,
            restrict_eval=False,
            allow_paths=[*workspace.folders, *workspace.allow_paths],
            allowed_uris=_DOWNLOADS,
            offline=offline,
            substitute=workspace.settings.substitute and not offline,
            memory_limit=workspace.memory_limit,
            import_hook=self._buffer,
            precompiled=None,
        )
        self._texts: dict[str, str] = {}  # Those of the user's Nix files that have been read.
        self._record = Record()
        hooks = Hooks(record=self._record, on_source=self._note_text, is_quiet=True)
        self.interpreter = Interpreter(settings, hooks)
        self.systems: dict[str, System | None] = {}  # By a file that belongs to one.
        self.opened: dict[object, System | None] = {}  # By its file, or its identity.
        self.failures: list[str] = []  # The errors of what was tried as a system.
        self.slowest_opening = 0.0
        self._flakes: dict[str, Value] = {}
        self._imported: dict[str, Value] = {}

    def _buffer(self, path: str) -> str | None:
        return self._buffers.get(path) if self.may_read(path) else None

    def _note_text(self, source: Source) -> None:
        if self.may_read(source.name):
            self._texts[source.name] = source.text

    def may_read(self, file: str) -> bool:
        return file == self._loose or is_within(file, set(self.workspace.folders))

    def has_read(self, file: str) -> bool:
        return file in self._texts

    def has_changed_on_disk(self) -> bool:
        return has_changed(self._record, self.interpreter.settings)

    def catch_up(self, buffers: dict[str, str]) -> list[tuple[str, str]]:
        """Return the old and new text of each file that was read, and has been edited since."""
        texts = self._texts
        closed = [file for file in self._buffers if file not in buffers and file in texts]
        edited = [file for file in buffers if file in texts and buffers[file] != texts[file]]
        # A file that has not been read yet may just as well be read as it is now.
        self._buffers = {
            **{file: text for file, text in buffers.items() if file not in texts},
            **{file: text for file, text in self._buffers.items() if file in texts},
        }
        return [(texts[file], buffers.get(file, "")) for file in [*closed, *edited]]

    def run(self, action: Callable[[], Result], seconds: float) -> Result:
        with self.interpreter.adjusted(time_limit=seconds):
            return self.interpreter.run(action)

    def evaluate_once(self, source: Source, scope: dict[str, Lazy]) -> Value:
        """Evaluate text that changes with every edit, and whose code is not worth keeping."""
        with self.interpreter.adjusted(code_cache=False):
            program = self.interpreter.load(source, scope)
        return program.run(scope)

    def folders_above(self, file: str) -> list[str]:
        """Return the folders of the workspace that hold a file, the nearest first."""
        steps = file.split("/")
        folders = ["/".join(steps[:length]) or "/" for length in range(len(steps) - 1, 0, -1)]
        return [each for each in folders if is_within(each, set(self.workspace.folders))]

    def exists(self, file: str) -> bool:
        return isinstance(attempt(self.interpreter.resources.files.kind, file), str)

    def is_nixpkgs(self, folder: str) -> bool:
        return self.exists(f"{folder}/pkgs/top-level")

    def imported(self, file: str) -> Value:
        """Return a file's value, called with its default arguments, or None if that fails."""
        if file not in self._imported:
            value = attempt(lambda: auto_call(self.interpreter.import_file(file), make_set({})))
            self._imported[file] = self.unless_failed(value)
        return self._imported[file]

    def unless_failed(self, result: Result | NixError) -> Result | None:
        """Return the result of an attempt, or else note its error among the `failures`."""
        if isinstance(result, NixError):
            self.failures.append(message_of(result))
            return None
        return result

    def flake(self, folder: str) -> Value:
        """Return the flake in a folder, if there is one. It is read in place, and without Git."""
        if folder not in self._flakes:
            value = (
                attempt(self._call_flake, folder) if self.exists(f"{folder}/flake.nix") else None
            )
            self._flakes[folder] = self.unless_failed(value)
        return self._flakes[folder]

    def _call_flake(self, folder: str) -> Value:
        self.interpreter.resources.fetcher.pins_suffice = True
        locker = Locker(LockRequest())
        return locker.lock(locker.open_folder(folder)).leave_unwritten().value()

    def nearest_flake(self, file: str) -> Value:
        return next(filter(None, map(self.flake, self.folders_above(file))), None)

    def packages(self, file: str) -> Value:
        """Return the package set that a file is most likely meant for."""
        nixpkgs = member(self.nearest_flake(file), "inputs", "nixpkgs")
        if found := member(nixpkgs, "legacyPackages", self.interpreter.system()):
            return found
        entries = list(filter(self.is_nixpkgs, self.folders_above(file)))
        if isinstance(path := attempt(self.interpreter.resources.search_path.find, "nixpkgs"), str):
            entries.append(path)
        return next(filter(members, map(self.imported, entries)), None)
