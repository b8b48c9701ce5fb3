"""An incremental evaluator that sees a workspace, with the editor's buffers for their files.

While a buffer is broken, evaluation uses its last valid text, or else the saved file without its
broken assignments. A flake is read in place and without Git. A Nix file that Git does not track is
marked, but any other such file is not.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from nixpoly.files.policy import is_within
from nixpoly.files.tracked_modes import tracked_paths
from nixpoly.flakes.locking import Locker, LockRequest
from nixpoly.interpreter import Interpreter
from nixpoly.modules.attempts import attempt, member, members
from nixpoly.runtime.errors import CancelledError
from nixpoly.runtime.evaluation.boundary import note_that_all_lives_on
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import HOOKED
from nixpoly.runtime.limits.watchdog import Watchdog
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.positions import Source
from nixpoly.runtime.values import Lazy, Thunk, Value, delay, make_set
from nixpoly.tools.editing.evaluation.messages import HOSTS, EditorTask, Workspace
from nixpoly.tools.editing.evaluation.obstacles import EditorPolicy
from nixpoly.tools.watching.live import LiveEvaluator

if TYPE_CHECKING:
    from nixpoly.runtime.evaluation.observations import Fact

Result = TypeVar("Result")

_DOWNLOADS = ("https:", "http:", "github:", "gitlab:", "sourcehut:")
# Many flakes read `self.rev or self.dirtyRev`, which must not fail only because Git is not asked.
_UNKNOWN_COMMIT = {
    "rev": "0" * 40,
    "dirtyRev": "0" * 40 + "-dirty",
    "dirtyShortRev": "0" * 7 + "-dirty",
    "revCount": 0,
    "lastModified": 0,
    "narHash": f"sha256-{'A' * 43}=",
}
_FEW_FACTS = 2_000  # So many can all be looked at for each task.
_FACTS_AT_ONCE = 500


class World:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.has_been_edited = False
        self.is_exploring = False  # The task does work for the first time, which is no garbage.
        self.has_systems = False
        self.files_read: set[str] = set()
        self._buffers: dict[str, str] = {}
        self._is_running = False
        self._near: tuple[object, list[Fact]] = (None, [])
        self._unseen: list[Fact] = []
        self._memos: tuple[object, dict[Hashable, Any]] = (None, {})
        self._thunks: dict[int, dict[Hashable, Thunk]] = {}  # By the number of their interpreter.
        self._live = LiveEvaluator(self._make_interpreter, is_incremental=True)
        for folder in workspace.folders:
            self._live.expect_edits(folder)

    @property
    def interpreter(self) -> Interpreter:
        return self._live.interpreter

    def _make_interpreter(self, hooks: Hooks) -> Interpreter:
        workspace = self.workspace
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
            import_hook=lambda path: self._buffers.get(path),
            precompiled=None,
        )
        own = Hooks(on_source=self._note_source, is_quiet=True, policy=EditorPolicy)
        return Interpreter(settings, hooks + own)

    def _note_source(self, source: Source) -> None:
        self.is_exploring |= source.name not in self.files_read and not self.has_systems
        self.files_read.add(source.name)

    def catch_up(self, task: EditorTask, is_cancelled: Callable[[], bool]) -> bool:
        """Take in all edits. Return whether that took a new evaluator."""
        live, old = self._live, self.interpreter
        self._buffers = {f: text for f, text in task.buffers.items() if self.workspace.holds(f)}
        assert live.project is not None
        for file in self._buffers:
            live.project.learn((HOOKED, file))
        self.has_been_edited |= live.refresh(self._facts_of_workspace())
        if task.kind == HOSTS and task.is_thorough:
            self._memos = (None, {})  # An input that was missing may have been fetched.
            self._look_at_everything(is_cancelled)
        return self.interpreter is not old

    def _look_at_everything(self, is_cancelled: Callable[[], bool]) -> None:
        """This may take seconds, so it gives way to other tasks, and goes on where it was."""
        live = self._live
        unseen = self._unseen = self._unseen or list(live.record.facts)[::-1]
        while unseen:
            if is_cancelled():
                raise CancelledError("evaluation was cancelled")
            some = [unseen.pop() for _ in range(min(len(unseen), _FACTS_AT_ONCE))]
            self.has_been_edited |= live.refresh([it for it in some if it in live.record.facts])

    def _facts_of_workspace(self) -> list[Fact] | None:
        """An input may have tens of thousands of files, which are looked at only on saving."""
        record = self._live.record
        if len(record.facts) <= _FEW_FACTS:
            return None
        if self._near[0] != (state := (self.interpreter.number, len(record.facts))):
            folders = tuple(self.workspace.folders)
            near = [fact for fact in record.facts if str(fact[1:2] and fact[1]).startswith(folders)]
            self._near = state, near
        facts = dict.fromkeys([*self._near[1], *[(HOOKED, file) for file in self._buffers]])
        return [fact for fact in facts if fact in record.facts]

    def run(
        self, action: Callable[[], Result], seconds: float, is_cancelled: Callable[[], bool]
    ) -> Result:
        """An evaluator's own memory limit counts from each call, and this one from nothing."""

        def watched() -> Result:
            alarm = self.interpreter.alarm
            assert alarm is not None
            watchdog = Watchdog(alarm, seconds, self.workspace.memory_limit)
            watchdog.baseline = 0
            self._is_running = True
            try:
                if is_cancelled():
                    raise CancelledError("evaluation was cancelled")
                watchdog.check()
                alarm.check()
                with watchdog:
                    return action()
            finally:
                self._is_running = False

        def in_interpreter(interpreter: Interpreter) -> Result:
            with interpreter.adjusted(time_limit=None):
                return interpreter.run(watched)

        try:
            return self._live.answer(in_interpreter)
        finally:
            note_that_all_lives_on()

    def interrupt(self) -> None:
        """Stop a task, but never a refresh. Another thread calls this."""
        if self._is_running:
            self.interpreter.cancel()

    def until_edit(self, key: Hashable, make: Callable[[], Result]) -> Result:
        """Return what `make` gave for a key, unless anything has changed since."""
        if self._memos[0] != (now := (self.interpreter.number, self.interpreter.generation)):
            self._memos = now, {}
        memos = self._memos[1]
        if key not in memos:
            memos[key] = make()
        return memos[key]  # type: ignore[no-any-return]

    def kept(self, key: Hashable, make: Callable[[], Value]) -> Thunk:
        """Return the one thunk of a key, which is evaluated again only if an edit concerns it."""
        if self.interpreter.number not in self._thunks:
            # The last evaluator but one comes back if a broken file is mended.
            self._thunks = {**dict(list(self._thunks.items())[-1:]), self.interpreter.number: {}}
        thunks = self._thunks[self.interpreter.number]
        return thunks.setdefault(key, delay(lambda _: make(), None))

    def reading(self, action: Callable[[], Result], files: list[str]) -> tuple[Result, set[str]]:
        """Return an action's result, and those of some files that the result rests on."""
        marks = self.interpreter.marks
        start = marks.now()
        result = action()
        bits = marks.take_reads(start)
        return result, {file for file in files if marks.bits_of([file, (HOOKED, file)]) & bits}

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

    def imported(self, file: str) -> Thunk:
        """Return a file's value, called with its default arguments."""
        return self.kept(file, lambda: auto_call(self.interpreter.import_file(file), make_set({})))

    def flake(self, folder: str) -> Thunk | None:
        """Return the flake in a folder, if there is one. It is read in place, and without Git."""
        if not self.exists(f"{folder}/flake.nix"):
            return None
        if not self.is_nixpkgs(folder):
            self._live.expect_edits(folder)
        return self.kept(("flake", folder), partial(self._call_flake, folder))

    def _call_flake(self, folder: str) -> Value:
        self.interpreter.resources.fetcher.pins_suffice = True
        locker = Locker(LockRequest())
        flake = locker.open_folder(folder)
        flake.source.locked.update(_UNKNOWN_COMMIT)
        return locker.lock(flake).leave_unwritten().value()

    def untracked(self, folder: str) -> list[str]:
        """Return the Nix files that a flake has read in place, but that Git would keep from Nix."""
        reader = self.interpreter
        with reader.hooked_only(reader.hooks.changed(record=None)):  # No value rests on this.
            tracked = tracked_paths(folder)
        own = [each for each in self.files_read if each.startswith(f"{folder}/")]
        is_checkout = f"{folder}/flake.nix" in tracked
        return sorted(each for each in own if is_checkout and not is_within(each, tracked))

    def nearest_flake(self, file: str) -> Value:
        return next(filter(None, map(member, map(self.flake, self.folders_above(file)))), None)

    def packages(self, file: str) -> Value:
        """Return the package set that a file is most likely meant for."""
        nixpkgs = member(self.nearest_flake(file), "inputs", "nixpkgs")
        if found := member(nixpkgs, "legacyPackages", self.interpreter.system()):
            return found
        entries = list(filter(self.is_nixpkgs, self.folders_above(file)))
        if isinstance(path := attempt(self.interpreter.resources.search_path.find, "nixpkgs"), str):
            entries.append(path)
        return member(next(filter(members, map(self.imported, entries)), None))
