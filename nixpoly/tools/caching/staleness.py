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
    from collections.abc import Callable, Collection

    from nixpoly.fetch.cache import Cache, Key
    from nixpoly.runtime.evaluation.observations import Fact

_LEAST_PAUSE = 0.1
_PAUSE_PER_SECOND = 5  # Waiting spends no more than a sixth of its time on checks.
_SETTLING = 0.05  # An editor may save a file in several steps.


def has_changed(record: Record, settings: Settings) -> bool:
    """Tell whether evaluating again might give another result, if only because time has passed."""
    return _Check(record, settings, counts_time=True).finds_change(())


def wait_for_change(
    record: Record,
    settings: Settings,
    written: Collection[str] = (),
    run: Callable[[Callable[[], bool]], bool] = lambda check: check(),
) -> None:
    """Return once something has changed. Time alone does not count, nor the `written` files.

    Each check goes through `run`, which a host needs if the import hook may call it back.
    """
    folders = [path.rpartition("/")[0] or "/" for path in written]
    ignored = {(observations.MODIFIED, path) for path in [*written, *folders]}
    ignored.update([(observations.CONTENT, path) for path in written])
    check = _Check(record, settings, counts_time=False)
    while True:
        start = time.monotonic()
        if run(lambda: check.finds_change(ignored)):
            time.sleep(_SETTLING)
            return
        time.sleep(max(_LEAST_PAUSE, _PAUSE_PER_SECOND * (time.monotonic() - start)))


class _Check:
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

    def finds_change(self, ignored: Collection[Fact]) -> bool:
        if self._record.is_torn:
            return True
        fresh, outer = Record(), current.state
        current.state = EvalState(self._settings, Hooks(record=fresh))
        try:
            for fact, answer in list(self._record.facts.items()):
                if fact not in ignored and not self._holds(fact, answer, fresh):
                    return True
            return False
        finally:
            current.state = outer

    def _holds(self, fact: Fact, answer: object, fresh: Record) -> bool:
        stamps = self._record.stamps
        if fact in stamps and stamps[fact] == disk.current_stamp(fact[1]):
            return True
        if fact[0] == observations.CLOCK and not self._counts_time:
            return True
        try:
            self._ask[fact[0]](*fact[1:])
        except NixError as error:
            if is_hard_limit(error):
                raise
        if fresh.facts.get(fact) != answer:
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
