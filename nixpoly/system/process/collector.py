"""Keeps CPython's cycle collector from searching the live objects of a large evaluation.

Most of what an evaluation allocates is either freed at once, by reference counting, or lives to its
end. Searching all of that for cycles takes up to half of the time, and finds next to nothing.

So while Nix runs, new objects are taken in *batches*, and only some batches are searched. The
others go straight to the oldest generation. Every batch is searched for as long as that finds
garbage, and the whole heap is searched when it has doubled. Nothing stays frozen or disabled.
"""

from __future__ import annotations

import gc
import sys
from _thread import allocate_lock

from nixpoly.system import IS_CPYTHON
from nixpoly.system.process.forks import hold_across_forks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

AMPLE_MEMORY = 4 << 30  # Under a limit of so many bytes, the garbage of skipped batches has room.

# These count objects.
_BATCH = 100_000
_MUCH_GARBAGE = _BATCH // 8
_SMALL_HEAP = 500_000  # A search of so many takes no time worth saving.
_LARGE_HEAP = 12_000_000  # This is about a gigabyte, and more than a NixOS system needs.
_SLOW_SEARCH = 4_000_000  # A search of so many takes a second or more.
_FROZEN_BY_PYTHON = 2_000  # Python 3.12 freezes a few hundred by itself.

_BATCHES_PER_SAMPLE = 16
_MOST_GROWTH = 1.35
_NEVER = 1 << 30
_OLDEST = 2


class Collector:
    """`defer` arranges for a function to be called soon, outside of the collector's own work, and
    `cancel` takes that back."""

    def __init__(
        self, defer: Callable[[Callable[[], None]], None], cancel: Callable[[], None]
    ) -> None:
        self._defer = defer
        self._cancel = cancel
        self._lock = allocate_lock()
        hold_across_forks(self._lock)
        self._thresholds: tuple[int, ...] = ()  # The host's.
        self._owner = 0
        self._calls = self._limited_calls = 0
        self._to_skip = 0
        self._is_skipping = self._is_due = False
        # The objects that survived the last full search, and those that have grown old since: in
        # the evaluator that is running, and in earlier ones, which may well be garbage by now.
        self._survivors = self._own = self._left_behind = 0

    def enter(self, owner: int, has_tight_limit: bool) -> None:
        """Note the start of a call into the evaluator with the number `owner`.

        Garbage would count towards a memory limit, so under a tight one no batch is skipped.
        """
        with self._lock:
            if not self._calls:
                self._thresholds = gc.get_threshold()
                if self._thresholds[0]:  # Otherwise the host has switched the collector off.
                    gc.set_threshold(_BATCH, _NEVER, _NEVER)
                    gc.callbacks.append(self._on_collection)
            self._calls += 1
            self._limited_calls += has_tight_limit
            if owner != self._owner:
                self._owner, self._to_skip = owner, 0
                self._own, self._left_behind = 0, self._left_behind + self._own

    def leave(self, has_tight_limit: bool) -> None:
        with self._lock:
            self._calls -= 1
            self._limited_calls -= has_tight_limit
            if not self._calls:
                gc.set_threshold(*self._thresholds)
                if self._on_collection in gc.callbacks:
                    gc.callbacks.remove(self._on_collection)
                self._thaw()  # Another thread may be in the middle of a collection.
                if self._is_due:  # The next batch will ask for the search again.
                    self._is_due = False
                    self._cancel()

    def count_as_survivors(self) -> None:
        self._survivors, self._own = self._survivors + self._own, 0

    def _on_collection(self, phase: str, info: dict[str, int]) -> None:
        if info["generation"] == _OLDEST:
            if phase == "stop":
                self._survivors = sys.getallocatedblocks() // 2
                self._own = self._left_behind = 0
        elif phase == "start":
            self._is_skipping = self._to_skip > 0 and not self._limited_calls
            if self._is_skipping:
                gc.freeze()  # The collector now finds nothing to search.
        else:
            self._after_batch(info["collected"])

    def _after_batch(self, garbage: int) -> None:
        if self._is_skipping:
            self._thaw()
            self._to_skip -= 1
        elif garbage < _MUCH_GARBAGE and gc.get_freeze_count() < _FROZEN_BY_PYTHON:
            # Skipping would thaw the objects that a host has frozen.
            self._to_skip = _BATCHES_PER_SAMPLE - 1
        before = self._own
        self._own += max(_BATCH - garbage, 0)
        if before < _SMALL_HEAP <= self._own:
            _arrange_quick_exit()
        allowed = _SMALL_HEAP if self._limited_calls else _LARGE_HEAP
        if not self._is_due and (
            self._own > max(allowed, self._survivors)
            or self._left_behind > max(_SMALL_HEAP, self._survivors // 2)
        ):
            self._is_due = True
            self._defer(self._search_all)

    def _thaw(self) -> None:
        if self._is_skipping:
            self._is_skipping = False
            gc.unfreeze()  # This moves the batch to the oldest generation.

    def _search_all(self) -> None:
        self._is_due = False
        gc.collect()


class Growth:
    """Frees what the edits of a long-lived evaluator leave behind, which is mostly cycles.

    A search can take longer than the evaluation did, so it waits until the heap has grown.
    """

    def __init__(self) -> None:
        self._blocks = 0  # So many were in use after the first answer, or after the last search.

    def collect(self, instead: Callable[[], object] | None = None) -> None:
        """If the heap is large, `instead` is called first. It may free all by never returning."""
        if not IS_CPYTHON or not gc.isenabled():
            return
        blocks = sys.getallocatedblocks()
        if self._blocks and blocks > max(_MOST_GROWTH * self._blocks, self._blocks + _SMALL_HEAP):
            if instead is not None and blocks > _SLOW_SEARCH:
                instead()
            gc.collect()
            self._blocks = sys.getallocatedblocks()
        self._blocks = self._blocks or blocks


def _arrange_quick_exit() -> None:
    import atexit

    atexit.unregister(spare_last_searches)
    atexit.register(spare_last_searches)


def spare_last_searches() -> None:
    """Keep Python from searching and freeing a large heap as it exits, if no object would notice.

    That would take as long as the evaluation did. But it is also what closes a file that a script
    has left open, so nothing is spared while any object has a finalizer with work to do.
    """
    from itertools import compress

    if sys.getallocatedblocks() < 2 * _SMALL_HEAP:
        return
    finalized = _classes_with_finalizers()
    everything = gc.get_objects()
    with_finalizers = compress(everything, map(finalized.__contains__, map(type, everything)))
    if all(map(_is_finished, with_finalizers)):
        everything.append(everything)  # In a frozen cycle, they are not freed either.
        gc.freeze()


def _classes_with_finalizers() -> set[type]:
    classes: set[type] = {object}
    todo: list[type] = [object]
    while todo:
        fresh: set[type] = set(type.__subclasses__(todo.pop())) - classes
        classes.update(fresh)
        todo += fresh
    return {each for each in classes if any("__del__" in vars(base) for base in each.__mro__)}


def _is_finished(thing: object) -> bool:
    """Tell whether an object's finalizer is known to have nothing to do."""
    kind = type(thing)
    if kind.__name__ == "generator":
        return getattr(thing, "gi_frame", None) is None
    if kind.__module__ != "_io":
        return False
    try:  # Python flushes the standard streams in any case.
        return bool(thing.closed or thing.fileno() <= 2)  # type: ignore[attr-defined]
    except (OSError, ValueError):
        return kind.__name__ in ("BytesIO", "StringIO")
