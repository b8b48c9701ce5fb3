"""The record of all that an evaluation has seen of the world outside it.

A *fact* is a question that the evaluation asked, such as what kind of file a path is. The record
holds each with its answer. For as long as `tools.caching.staleness` gets the same answers, to
evaluate again would give the same result. So whatever reads the world for Nix code must note a fact
here, or else mark the record as not repeatable.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    Fact: TypeAlias = tuple[Any, ...]  # One of the kinds below, and its subject.
    Stamp: TypeAlias = tuple[int, ...]  # See `files.stamps`.

# These ask about a path.
KIND = "kind"  # What kind of file it is.
MODE = "mode"  # The same, and whether it is executable.
MODIFIED = "modified"  # The second in which it was last modified.
TARGET = "target"  # Where a link leads.
NAMES = "names"  # The checksum of the names in a folder.
ENTRIES = "entries"  # The same, with the kind of each.
CONTENT = "content"  # The checksum of a file's bytes.
UNFINISHED = "unfinished"  # The stamp of a file that was read only in part.
HOOKED = "hooked"  # The checksum of what the import hook gives.
OUTLINE = "outline"  # That of a file in a tree that has an alias (see `files.trees.outline`).

VARIABLE = "variable"  # The checksum of an environment variable, which may be a secret.
HOME = "home"
CLOCK = "clock"
GIT = "git"  # The checksum of what a Git command prints about a local repository.
DOWNLOAD = "download"  # What the download cache holds for something that no hash pins.


class Record:
    """Facts are in the order in which they were first asked. Where a question failed, its answer is
    None. All of it is plain data."""

    def __init__(self) -> None:
        self.facts: dict[Fact, object] = {}
        self.stamps: dict[Fact, Stamp] = {}  # While a file has this stamp, the fact holds.
        self.paths: dict[str, None] = {}  # These are what `Evaluator.files_read` lists.
        self.is_repeatable = True  # It is not after a callback, a pipe or a write.
        self.torn: set[Fact] = set()  # These questions have had two answers.
        self.has_failed_fetch = False  # The evaluator may remember that, and not try again.

    def note(self, fact: Fact, answer: object, stamp: Stamp | None = None) -> None:
        if self.facts.setdefault(fact, answer) != answer:
            self.torn.add(fact)
        elif stamp is not None:
            self.stamps[fact] = stamp

    def absorb(self, other: Record) -> None:
        """Add what another evaluation has observed."""
        if self.facts.keys().isdisjoint(other.facts):
            self.facts.update(other.facts)
            self.stamps.update(other.stamps)
        else:
            for fact, answer in other.facts.items():
                self.note(fact, answer, other.stamps.get(fact))
        self.absorb_all_but_facts(other)

    def absorb_all_but_facts(self, other: Record) -> None:
        self.paths.update(other.paths)
        self.is_repeatable &= other.is_repeatable
        self.torn |= other.torn
        self.has_failed_fetch |= other.has_failed_fetch
