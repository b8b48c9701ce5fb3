"""The programs used last in this process, so that a new evaluator finds them hot.

A host tends to bring ever new entry points, which import the same libraries. So each kind has a
cache of its own, and a stream of entry points neither piles up nor pushes a library out.
"""

from __future__ import annotations

from nixpoly.system.process.forks import hold_across_forks
from nixpoly.system.process.isolation import Guard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    from nixpoly.compiler.loading.program import Program

    Key: TypeAlias = tuple[str, ...]

_ALWAYS_KEPT = 2
_lock = Guard()
hold_across_forks(_lock)


class LruCache:
    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._programs: dict[Key, Program] = {}
        self.has_grown = False

    def take(self, key: Key) -> Program | None:
        with _lock:
            program = self._programs.pop(key, None)
            if program is not None:
                self._programs[key] = program
            return program

    def add(self, key: Key, program: Program) -> None:
        """Keep a program. It replaces any other with the same key, such as a file's older text."""
        with _lock:
            self._programs.pop(key, None)
            self._programs[key] = program
            self.has_grown = True

    def clear(self) -> None:
        with _lock:
            self._programs.clear()

    def trim(self) -> None:
        with _lock:
            self.has_grown = False
            room = self._most_bytes
            for index, key in enumerate(reversed(list(self._programs))):
                room -= self._programs[key].weight()
                if room < 0 and index >= _ALWAYS_KEPT:
                    del self._programs[key]


entry_points = LruCache(4 << 20)
libraries = LruCache(256 << 20)


def trim() -> None:
    """Call this between evaluations, since programs grow while they run."""
    if entry_points.has_grown:
        entry_points.trim()
    if libraries.has_grown:
        libraries.trim()


def clear() -> None:
    """Forget all programs, as if the process were new."""
    entry_points.clear()
    libraries.clear()
