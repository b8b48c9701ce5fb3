"""Follows two derivations down their inputs, to the differences that nothing else explains.

Inputs are paired by name. Once a pair has been compared, the old one's paths are replaced by the
new one's in the derivation that uses it, and whatever still differs there is a change of its own.
"""

from __future__ import annotations

import re

from nixpoly.formats.json.reader import from_json
from nixpoly.modules.attempts import attempt
from nixpoly.modules.snapshots import ABSENT, Mark, snapshot
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.describe import marked
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.limits.depth import recursive
from nixpoly.store.paths import name_part
from nixpoly.tools.explaining.diff.changes import Change, Side, changes_between, same

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator
    from typing import Any

    from nixpoly.modules.snapshots import Snapshot
    from nixpoly.store.derivations import Derivation

_VERSION = re.compile(r"-[^a-zA-Z].*")
_LARGEST_TEXT = 1 << 20
_MOST_FILES = 2000


class DerivationComparer:
    """Compares derivations, and reports what differs in a pair only the first time it is met."""

    def __init__(self, old: Side, new: Side) -> None:
        self._old, self._new = old, new
        self._seen: set[tuple[str, str]] = set()

    def compare(self, old: str, new: str) -> list[Change]:
        changes: list[Change] = []
        self._compare(old, new, [], changes)
        return changes

    @recursive
    def _compare(self, old: str, new: str, via: list[str], changes: list[Change]) -> None:
        if old == new or (old, new) in self._seen:
            return
        self._seen.add((old, new))
        a, b = self._old.ask(_derivation, old), self._new.ask(_derivation, new)
        name = name_part(new).removesuffix(".drv")
        own = [Change([], old, new)] if a is None or b is None else self._own(a, b, via, changes)
        for change in own:
            change.path = [name, *change.path]
            change.details.update(derivations={"before": old, "after": new}, via=via)
        changes += own

    def _own(
        self, a: Derivation, b: Derivation, via: list[str], changes: list[Change]
    ) -> list[Change]:
        """Add the changes of the inputs to `changes`, and return those of this pair itself."""
        before, after = a.fields(), b.fields()
        renamed = _output_pairs(a, b)
        own = []
        for old, new in _pairs(before.sources, after.sources):
            path = ["sources", name_part(new or old)]
            if old and new:
                renamed[old] = new
                own += self._source_changes(old, new, path)
            else:
                own.append(Change(path, old or ABSENT, new or ABSENT))
        unpaired = []
        for old, new in _pairs(before.inputs, after.inputs):
            if old and new:
                self._compare(old, new, [*via, b.name], changes)
                renamed[old] = new
                renamed |= _output_pairs(
                    self._old.ask(_derivation, old), self._new.ask(_derivation, new)
                )
            else:
                name = name_part(new or old).removesuffix(".drv")
                unpaired.append(Change(["inputs", name], old or ABSENT, new or ABSENT))
        for change in changes_between(
            self._old.ask(_described, a), self._new.ask(_described, b), []
        ):
            change.compared = _replaced(change.before, renamed)
            if not same(change.compared, change.after):
                own.append(change)
        return [*own, *unpaired]

    def _source_changes(self, old: str, new: str, path: list[str]) -> list[Change]:
        if (old, new) in self._seen:
            return []
        self._seen.add((old, new))
        contents = self._old.ask(_content, old), self._new.ask(_content, new)
        found = [] if None in contents else changes_between(*contents, path)
        return found or [Change(path, old, new)]


def _derivation(path: str) -> Derivation | None:
    found = attempt(current_resources().store.derivation, path)
    return None if isinstance(found, NixError) else found


def _described(derivation: Derivation) -> dict[str, Any]:
    fields = derivation.fields()
    environment: dict[str, Any] = fields.environment
    if "__json" in environment:
        structured = attempt(from_json, environment["__json"])
        if not isinstance(structured, NixError) and isinstance(shot := snapshot(structured), dict):
            del environment["__json"]
            environment.update(shot)
    return {
        "system": fields.system,
        "builder": fields.builder,
        "args": fields.arguments,
        "env": environment,
    }


def _output_pairs(a: Derivation | None, b: Derivation | None) -> dict[str, str]:
    if a is None or b is None:
        return {}
    return {a.output_text(name): b.output_text(name) for name in a.outputs if name in b.outputs}


def _pairs(old: Collection[str], new: Collection[str]) -> Iterator[tuple[str, str]]:
    """Pair the paths that are on one side only: by name, then without version. Empty is missing."""
    removed, added = sorted({*old} - {*new}, key=name_part), sorted({*new} - {*old}, key=name_part)
    for key in (name_part, lambda path: _VERSION.sub("", name_part(path).removesuffix(".drv"))):
        for path in list(removed):
            partner = next((each for each in added if key(each) == key(path)), None)
            if partner is not None:
                removed.remove(path)
                added.remove(partner)
                yield path, partner
    yield from [(path, "") for path in removed]
    yield from [("", path) for path in added]


def _replaced(shot: Snapshot, renamed: dict[str, str]) -> Snapshot:
    if isinstance(shot, list):
        return [_replaced(item, renamed) for item in shot]
    if isinstance(shot, dict):
        return {name: _replaced(item, renamed) for name, item in shot.items()}
    if isinstance(shot, str) and not isinstance(shot, Mark):
        for old, new in renamed.items():
            shot = shot.replace(old, new)
    return shot


def _content(path: str) -> Snapshot:
    """Return a source's text, or a dict for a folder. Return None if it is too large to show."""
    found = attempt(_read_tree, path, [_MOST_FILES])
    return None if isinstance(found, NixError) else found


@recursive
def _read_tree(path: str, budget: list[int]) -> Snapshot:
    files = current_resources().files
    budget[0] -= 1
    if budget[0] < 0:
        raise NixError("too many files")
    kind = files.existing_kind(path)
    if kind == "directory":
        return {name: _read_tree(f"{path}/{name}", budget) for name in files.entries(path)}
    if kind == "symlink":
        return Mark(marked(f"link to {files.read_link(path)}"))
    content = files.read_file(path, _LARGEST_TEXT)
    return Mark(marked(f"{len(content)} bytes, not text")) if "\0" in content else content
