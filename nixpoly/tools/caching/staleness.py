"""Asks the questions of a record again, to learn whether anything that it observed has changed.

They are asked in their first order, and no further than the first that has another answer. So the
check reaches only what evaluating again would reach, and the sandbox holds for it too.
"""

from __future__ import annotations

import time

from nixpoly.files import disk
from nixpoly.files.filesystem import ask_hook
from nixpoly.files.policy import read_variable
from nixpoly.runtime.errors import NixError, is_hard_limit
from nixpoly.runtime.evaluation import observations
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.runtime.evaluation.state import EvalState, current, observe
from nixpoly.runtime.operations.paths import home_folder
from nixpoly.runtime.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.fetch.cache import Cache, Key
    from nixpoly.runtime.evaluation.observations import Fact


def has_changed(record: Record, settings: Settings) -> bool:
    """Tell whether evaluating again might give another result, if only because time has passed."""
    check = Check(record, settings, counts_time=True)
    return bool(record.torn) or check.changed(list(record.facts), lambda _: False) != []


class Check:
    """Each question is asked as an evaluation asks it, which notes its answer in a new record."""

    def __init__(self, record: Record, settings: Settings, counts_time: bool) -> None:
        self._record = record
        self._settings = settings
        self._counts_time = counts_time
        self._downloads: Cache | None = None
        self._ask: dict[str, Callable[..., object]] = {
            observations.KIND: disk.kind,
            observations.MODE: disk.status,
            observations.MODIFIED: _modified,
            observations.TARGET: disk.read_link,
            observations.NAMES: disk.names,
            observations.ENTRIES: lambda path: disk.entries(path, lambda _: False),
            observations.CONTENT: _content,
            observations.UNFINISHED: _unfinished,
            observations.HOOKED: self._hooked,
            observations.VARIABLE: read_variable,
            observations.HOME: lambda: observe((observations.HOME,), home_folder()),
            observations.CLOCK: lambda: observe((observations.CLOCK,), int(time.time())),
            observations.GIT: self._git,
            observations.DOWNLOAD: self._download,
        }

    def changed(self, facts: list[Fact], goes_on: Callable[[Fact], bool]) -> list[Fact]:
        """Return those of some facts that no longer hold. `goes_on` is asked after each.

        Once a path is of another kind, nothing more is asked about it.
        """
        fresh, outer = Record(), current.state
        found: list[Fact] = []
        replaced: set[object] = set()
        current.state = EvalState(self._settings, Hooks(record=fresh))
        try:
            for fact in facts:
                if not (replaced and fact[1:] in replaced) and self._holds(fact, fresh):
                    continue
                found.append(fact)
                if not goes_on(fact):
                    break
                if fact[0] == observations.KIND:
                    replaced.add(fact[1:])
            return found
        finally:
            current.state = outer

    def _holds(self, fact: Fact, fresh: Record) -> bool:
        stamps = self._record.stamps
        if fact in stamps and stamps[fact] == disk.current_stamp(fact[1]):
            return True
        if fact[0] == observations.OUTLINE:  # It follows from the facts about the tree's files.
            return True
        if fact[0] == observations.CLOCK and not self._counts_time:
            return True
        try:
            self._ask[fact[0]](*fact[1:])
        except NixError as error:
            if is_hard_limit(error):
                raise
        if fresh.facts.get(fact) != self._record.facts.get(fact):
            return False
        if fact in fresh.stamps:
            stamps[fact] = fresh.stamps[fact]  # The next check need not read it.
        return True

    def _hooked(self, path: str) -> None:
        assert self._settings.import_hook is not None
        ask_hook(self._settings.import_hook, path)

    def _cache(self) -> Cache:
        from nixpoly.fetch.cache import Cache

        self._downloads = self._downloads or Cache(self._settings.download_cache_size)
        return self._downloads

    def _git(
        self,
        folder: str,
        work_tree: str | None,
        config: tuple[tuple[str, str], ...],
        arguments: tuple[str, ...],
        given: str,
    ) -> None:
        from nixpoly.fetch.fetcher import reporting_failures
        from nixpoly.fetch.git.program import Git

        git = Git(self._cache(), folder, work_tree)
        git.config, git.is_observed = dict(config), True
        with reporting_failures():
            git.text(*arguments, given=given)

    def _download(self, key: Key, ttl: float | None) -> None:
        from nixpoly.fetch.downloads import is_within_ttl, substance
        from nixpoly.fetch.fetcher import reporting_failures

        with reporting_failures():
            noted = self._cache().record(key)
        if noted and (ttl is None or not self._counts_time or is_within_ttl(noted, ttl)):
            observe((observations.DOWNLOAD, key, ttl), substance(noted))


def _modified(path: str) -> None:
    if (info := disk.status(path)) is not None:
        disk.modified(path, info)


def _content(path: str) -> None:
    for _ in disk.read(path) if disk.is_regular(path) else ():
        pass


def _unfinished(path: str) -> None:
    observe((observations.UNFINISHED, path), disk.current_stamp(path))
