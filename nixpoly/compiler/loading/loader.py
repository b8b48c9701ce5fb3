"""Finds the program for a source, and compiles only what is nowhere to be found.

It looks in this process, in the other contexts of a polyglot engine, and then in a precompiled file
or the code cache. Code from a precompiled file reaches only evaluators that name that file too.
"""

from __future__ import annotations

from _thread import allocate_lock
from time import monotonic

from nixpoly.compiler.loading import cache
from nixpoly.compiler.loading.identity import code_key
from nixpoly.compiler.loading.program import Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from nixpoly.compiler.loading.precompiled import Precompiled
    from nixpoly.compiler.loading.program import Compiled
    from nixpoly.compiler.options import CompileOptions
    from nixpoly.runtime.instruments import Instrument
    from nixpoly.runtime.positions import Source
    from nixpoly.runtime.settings import Settings

    class Engine(Protocol):
        """Keeps the functions of sources for evaluators that have no Python objects in common."""

        def fetch(self, key: str) -> dict[str, Compiled]: ...
        def publish(self, key: str, name: str, unit: Compiled) -> None: ...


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
        self.precompiled: Precompiled | None = None
        self.engine: Engine | None = None
        self._caches: list[cache.CodeCache | None] = []

    def load(
        self, source: Source, options: CompileOptions, instrument: Instrument | None
    ) -> Program:
        origin = self.precompiled.checksum if self.precompiled else ""
        key = (origin, options.key, source.name, source.folder, source.text)
        shareable = instrument is None and self.settings.code_cache
        program = _shared.take(key) if shareable else None
        if program is None:
            program = self._read(source, options, instrument)
            # Warnings come from the parser, so a source that has any is parsed every time.
            if shareable and not program.has_warnings:
                _shared.add(key, program)
        return program

    def _read(
        self, source: Source, options: CompileOptions, instrument: Instrument | None
    ) -> Program:
        precompiled, engine = self.precompiled, self.engine
        packed = precompiled.functions(source.text, options.key) if precompiled else {}
        entry = None if packed else self._entry(source, options)
        key = entry or ""  # An engine's contexts share what they would get from the same place.
        if engine is not None and entry is None:
            origin = precompiled.checksum if precompiled and packed else ""
            key = code_key(source.text, options.key, origin)

        def on_growth(program: Program, name: str) -> None:
            if program.has_warnings:
                return
            if entry is not None:
                _unsaved[entry] = program
            if engine is not None:
                engine.publish(key, name, program.compiled[name])

        compiled = engine.fetch(key) if engine else {}
        if entry is not None and not compiled:
            compiled = cache.load(entry)
            if engine is not None:
                for name, unit in compiled.items():
                    engine.publish(key, name, unit)
        program = Program(source, options, compiled, on_growth, instrument, packed)
        if not compiled and not packed:
            program.translator()
        return program

    def _entry(self, source: Source, options: CompileOptions) -> str | None:
        # Text that a closed evaluator is handed may be secret, or different on every call.
        disk = self._cache() if source.is_file or self.settings.trusted else None
        return disk.entry(source.text, options.key) if disk else None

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
