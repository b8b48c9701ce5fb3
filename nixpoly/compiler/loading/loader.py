"""Finds the program for a source, and compiles only what is nowhere to be found.

It looks in this process, in the other contexts of a polyglot engine, and then in a precompiled file
or the code cache. Code from a precompiled file reaches only evaluators that name that file too.
"""

from __future__ import annotations

from time import monotonic

from nixpoly.compiler.loading import cache, recent
from nixpoly.compiler.loading.identity import code_key
from nixpoly.compiler.loading.program import Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from nixpoly.compiler.loading.precompiled import Precompiled
    from nixpoly.compiler.loading.program import Compiled
    from nixpoly.compiler.options import CompileOptions
    from nixpoly.runtime.evaluation.instruments import Instrument
    from nixpoly.runtime.positions import Source
    from nixpoly.runtime.settings import Settings

    class Engine(Protocol):
        """Keeps the functions of sources for evaluators that have no Python objects in common."""

        def fetch(self, key: str) -> dict[str, Compiled]: ...
        def publish(self, key: str, name: str, unit: Compiled, is_library: bool) -> None: ...


_unsaved: dict[str, Program] = {}
"""These programs have gained functions since they were read. The key is the cache entry."""


class Loader:
    """Loads the programs of one evaluator."""

    def __init__(
        self, precompiled: Callable[[Source], list[Precompiled]], engine: Engine | None
    ) -> None:
        self._precompiled = precompiled
        self._engine = engine
        self._has_read_file = False
        self._caches: list[cache.CodeCache | None] = []

    def load(
        self,
        source: Source,
        settings: Settings,
        options: CompileOptions,
        instrument: Instrument | None,
    ) -> Program:
        precompiled = self._precompiled(source)
        origin = " ".join([file.checksum for file in precompiled])
        # The first file of an evaluator is taken for its entry point.
        is_library = source.is_file and self._has_read_file
        self._has_read_file |= source.is_file
        kept = recent.libraries if is_library else recent.entry_points
        text = "" if is_library else source.text
        key = (origin, options.key, source.name, source.shown, source.folder, text)
        shareable = instrument is None and settings.code_cache and not options.coverage
        program = kept.take(key) if shareable else None
        if program is None or program.source.text != source.text:
            program = self._read(source, settings, options, instrument, kept, precompiled)
            # Warnings come from the parser, so a source that has any is parsed every time.
            if shareable and not program.has_warnings:
                kept.add(key, program)
        return program

    def _read(
        self,
        source: Source,
        settings: Settings,
        options: CompileOptions,
        instrument: Instrument | None,
        kept: recent.LruCache,
        precompiled: list[Precompiled],
    ) -> Program:
        engine, origin = self._engine, ""
        packed: dict[str, bytes] = {}
        for file in precompiled:
            if packed := file.functions(source.text, options.key):
                origin = file.checksum
                break
        entry = None if packed else self._entry(source, settings, options)
        # Contexts of an engine share code only if each would have got it from the same place.
        key = entry or ""
        if engine is not None and entry is None:
            key = code_key(source.text, options.key, origin)

        is_library = kept is recent.libraries

        def on_growth(program: Program, name: str) -> None:
            kept.has_grown = True
            if program.has_warnings:
                return
            if entry is not None:
                _unsaved[entry] = program
            if engine is not None:
                engine.publish(key, name, program.compiled[name], is_library)

        compiled = engine.fetch(key) if engine else {}
        if entry is not None and not compiled:
            compiled = cache.load(entry)
            if engine is not None:
                for name, unit in compiled.items():
                    engine.publish(key, name, unit, is_library)
        program = Program(source, options, compiled, on_growth, instrument, packed)
        if not compiled and not packed:
            program.translator()
        return program

    def _entry(self, source: Source, settings: Settings, options: CompileOptions) -> str | None:
        # Text that a closed evaluator is handed may be secret, or different on every call.
        disk = self._cache(settings) if source.is_file or settings.trusted else None
        return disk.entry(source.text, options.key) if disk else None

    def _cache(self, settings: Settings) -> cache.CodeCache | None:
        if not self._caches:
            wanted = settings.code_cache and settings.disk_cache
            self._caches.append(cache.CodeCache.open() if wanted else None)
        return self._caches[0]


def save_code() -> None:
    """Write to the cache what has been compiled since the last time."""
    if _unsaved:
        programs = [(entry, _unsaved.pop(entry, None)) for entry in list(_unsaved)]
        cache.store([(entry, program.compiled.copy()) for entry, program in programs if program])


class Pace:
    """Spends at most a tenth of the time on saving code.

    A host may make many short calls, each of which adds one function to a large file, whose whole
    entry is then written again. What is postponed is saved when Python exits. A host that may end
    without that allows `burst_seconds` of saving beyond the tenth, so that a short program has
    nothing postponed.
    """

    def __init__(self, burst_seconds: float = 0.0) -> None:
        self.credit = 10 * burst_seconds
        self.next_save = monotonic() - self.credit
        self.saves_at_exit = False

    def after_evaluation(self) -> None:
        recent.trim()
        if not _unsaved:
            return
        start = monotonic()
        if start >= self.next_save:
            save_code()
            self.next_save = max(self.next_save, start - self.credit) + 10 * (monotonic() - start)
        elif not self.saves_at_exit:
            import atexit

            self.saves_at_exit = True
            atexit.register(save_code)


after_evaluation = Pace().after_evaluation
