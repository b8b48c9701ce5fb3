"""Finds the program for a source: in this process, in the code cache, or by compiling it."""

from __future__ import annotations

from _thread import allocate_lock
from time import monotonic

from nixpoly.compiler import cache
from nixpoly.compiler.program import Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.compiler.options import Options
    from nixpoly.runtime.positions import Source
    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.wrapping import Instrument

_MAX_SHARED_BYTES = 32 << 20  # Of source. A small program counts as `_LEAST_BYTES`.
_LEAST_BYTES = 4096


class _SharedPrograms:
    """The programs used last in this process, so that a new evaluator finds them hot."""

    def __init__(self) -> None:
        self.lock = allocate_lock()
        self.programs: dict[tuple[str, ...], Program] = {}
        self.size = 0

    def take(self, key: tuple[str, ...]) -> Program | None:
        with self.lock:
            program = self.programs.pop(key, None)
            if program is not None:
                self.programs[key] = program
            return program

    def add(self, key: tuple[str, ...], program: Program) -> None:
        with self.lock:
            if key not in self.programs:
                self.programs[key] = program
                self.size += len(program.source.text) + _LEAST_BYTES
            while self.size > _MAX_SHARED_BYTES:
                oldest = self.programs.pop(next(iter(self.programs)))
                self.size -= len(oldest.source.text) + _LEAST_BYTES


_shared = _SharedPrograms()
_unsaved: dict[str, Program] = {}
"""By entry of the cache, the programs that have gained functions since they were read."""


class Loader:
    """One evaluator's way to programs."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._caches: list[cache.CodeCache | None] = []

    def load(self, source: Source, options: Options, instrument: Instrument | None) -> Program:
        key = (options.key, source.name, source.folder, source.text)
        shareable = instrument is None and self.settings.code_cache
        program = _shared.take(key) if shareable else None
        if program is None:
            program = self._read(source, options, instrument)
            # Warnings come from the parser, so a source that has any is parsed every time.
            if shareable and not program.has_warnings:
                _shared.add(key, program)
        return program

    def _read(self, source: Source, options: Options, instrument: Instrument | None) -> Program:
        # Text that a closed evaluator is handed may be secret, or different on every call.
        disk = self._cache() if source.is_file or self.settings.trusted else None
        entry = disk.entry(source.text, options.key) if disk else None

        def on_growth(program: Program) -> None:
            if entry is not None and not program.has_warnings:
                _unsaved[entry] = program

        program = Program(
            source, options, cache.load(entry) if entry else {}, on_growth, instrument
        )
        if not program.compiled:
            program.translator()
        return program

    def _cache(self) -> cache.CodeCache | None:
        if not self._caches:
            wanted = self.settings.code_cache and self.settings.disk_cache
            self._caches.append(cache.CodeCache.open() if wanted else None)
        return self._caches[0]


def save_code() -> None:
    """Write to the cache what has been compiled since the last time."""
    if _unsaved:
        programs = [(entry, _unsaved.pop(entry, None)) for entry in list(_unsaved)]
        cache.store([(entry, program.compiled.copy()) for entry, program in programs if program])


class _Pace:
    """Keeps saving to a tenth of the time, for hosts that make many short calls. Each may add one
    function to a large file, whose whole entry is then written again."""

    def __init__(self) -> None:
        self.next_save = 0.0
        self.saves_at_exit = False

    def save_code(self) -> None:
        if not _unsaved:
            return
        start = monotonic()
        if start >= self.next_save:
            save_code()
            self.next_save = start + 10 * (monotonic() - start)
        elif not self.saves_at_exit:
            import atexit

            self.saves_at_exit = True
            atexit.register(save_code)


save_code_in_time = _Pace().save_code
