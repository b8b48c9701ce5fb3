"""What a comparison finds, and its fields in JSON. `docs/diff.md` describes those."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from nixpoly.formats.attr_paths import join_path
from nixpoly.modules.snapshots import ABSENT, Failed, Mark

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, TypeAlias

    from nixpoly.modules.snapshots import Snapshot

    Steps: TypeAlias = tuple[str, ...]

_MOST_NAMED = 5

STORE_HASH = re.compile(r"(?<=/nix/store/)[0-9a-z]{32}")
ADDED, REMOVED, CHANGED, UNCHANGED = "added", "removed", "changed", "unchanged"


@dataclass(frozen=True)
class Edit:
    """A place at which the user's files differ. What `is_removed` has its place in the old file."""

    name: str  # The file, from the top of its project.
    line: int
    column: int
    is_removed: bool
    file: str = field(compare=False)  # The same as messages name it.
    before: str = field(compare=False)  # The lines that were replaced there.
    after: str = field(compare=False)

    def place(self) -> dict[str, Any]:
        return {"file": self.file, "line": self.line, "column": self.column}


class Change:
    """What is at a path on each side. `details` holds further fields for the JSON."""

    def __init__(self, path: list[str], before: Snapshot, after: Snapshot) -> None:
        self.path = path
        self.before = before
        self.after = after
        # The same without what other changes account for, or what would tell a person nothing.
        self.shown = before, after
        self.details: dict[str, Any] = {}
        self.contents: list[Change] = []  # Those of the files that its paths name.
        self.hosts: list[str] = []
        self.edit: Edit | None = None  # The one that has made this change directly.
        self.is_minor = False  # If true, only the JSON has it.

    def is_only_of_hashes(self) -> bool:
        """Tell whether nothing differs but the hashes of store paths."""
        before, after = self.shown
        if self.contents or before == after:
            return False
        return bool(rewritten(before, without_hashes) == rewritten(after, without_hashes))

    def fields(self) -> dict[str, Any]:
        kind = ADDED if self.before is ABSENT else REMOVED if self.after is ABSENT else CHANGED
        fields: dict[str, Any] = {"path": self.path, "kind": kind}
        for name, shot in (("before", self.before), ("after", self.after)):
            fields[name] = None if shot is ABSENT or type(shot) is Failed else shot
            if type(shot) is Failed:
                fields[f"{name}Error"] = shot.message
        if self.contents:
            fields["contents"] = [each.fields() for each in self.contents]
        if any(self.hosts):
            fields["hosts"] = self.hosts
        return {**fields, **self.details}


class Outcome:
    """What has become of one host. `errors` has every reason why it fails, for each side."""

    def __init__(self, name: str, kind: str, errors: tuple[list[str], list[str]]) -> None:
        self.name = name
        self.kind = kind
        self.errors = errors

    def fields(self) -> dict[str, Any]:
        before, after = self.errors
        return {"name": self.name, "kind": self.kind, "beforeErrors": before, "afterErrors": after}


class Diff:
    """All that a comparison has found. The two values differ if there are any `changes`."""

    def __init__(self) -> None:
        self.changes: list[Change] = []
        self.files: list[Change] = []  # Those of the files and scripts that systems generate.
        self.packages: list[Change] = []  # Each has a package's name, and its versions.
        self.hosts: list[Outcome] = []
        self.notes: list[str] = []  # They say what was not compared in full.
        self.untraced: list[Edit] = []  # These may have an effect, but none is known.
        self.modules: set[str] = set()  # The user's files that were looked at as modules of hosts.

    def fields(self) -> dict[str, Any]:
        more = {
            "files": [each.fields() for each in self.files],
            "packages": [each.fields() for each in self.packages],
            "hosts": [each.fields() for each in self.hosts],
            "notes": self.notes,
        }
        changes = [each.fields() for each in self.changes]
        return {"changes": changes, **{name: it for name, it in more.items() if it or self.hosts}}


def named(paths: Sequence[Steps]) -> str:
    """List the first few of some paths, each by its first steps."""
    return first_few(sorted({join_path(path[:_MOST_NAMED]) or "the value" for path in paths}))


def first_few(names: Sequence[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest} more" if rest > 0 else "")


def without_hashes(text: str) -> str:
    return STORE_HASH.sub("", text)


def rewritten(shot: Snapshot, rewrite: Callable[[str], str]) -> Snapshot:
    """Return a snapshot with other text in its strings and paths."""
    if isinstance(shot, list):
        return [rewritten(item, rewrite) for item in shot]
    if isinstance(shot, dict):
        return {name: rewritten(item, rewrite) for name, item in shot.items()}
    if not isinstance(shot, str) or type(shot) is Failed or (text := rewrite(shot)) == shot:
        return shot
    return Mark(text) if isinstance(shot, Mark) else text
