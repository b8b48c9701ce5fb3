"""The code cache on disk: the compiled functions of each source, by a hash of all they depend on.

It holds code only, never results.
"""

from __future__ import annotations

from nixpoly.compiler.loading.identity import code_key, this_installation
from nixpoly.system.caches.entries import cache_folder, entry_path, load_entry, store_entries

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.compiler.loading.program import Compiled

MAX_BYTES = 256 << 20


class CodeCache:
    def __init__(self, folder: str, build: str) -> None:
        self.folder = folder
        self.build = build

    @classmethod
    def open(cls) -> CodeCache | None:
        """Return the user's cache, or None if it cannot be used."""
        try:
            return cls(cache_folder("code"), this_installation())
        except OSError:
            return None

    def entry(self, text: str, options: str) -> str:
        """Return the name of the file for a source's text."""
        return entry_path(self.folder, code_key(text, options, self.build))


def load(entry: str) -> dict[str, Compiled]:
    return load_entry(entry) or {}


def store(entries: Iterable[tuple[str, dict[str, Compiled]]]) -> None:
    store_entries(entries, MAX_BYTES)
