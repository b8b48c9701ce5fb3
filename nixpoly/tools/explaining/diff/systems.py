"""Compares two systems option by option, and puts the likely causes first."""

from __future__ import annotations

from nixpoly.tools.explaining.diff.causes import Evidence, rank, sources_of
from nixpoly.tools.explaining.diff.changes import Change, Side, changes_between
from nixpoly.tools.explaining.diff.option_values import OptionValues
from nixpoly.tools.explaining.snapshots import ABSENT, UNREAD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.tools.explaining.snapshots import Snapshot


def system_changes(old: Side, new: Side) -> list[Change]:
    first, second = old.ask(OptionValues, old.value), new.ask(OptionValues, new.value)
    before = old.ask(first.first_look, second.efforts)
    after = new.ask(second.first_look, first.efforts)
    ranked = []
    for path in sorted({*before, *after}):
        changes: list[Change] = []
        for steps in _suspects(before.get(path, ABSENT), after.get(path, ABSENT), []):
            pair = old.ask(first.closer_look, path, steps), new.ask(second.closer_look, path, steps)
            changes += changes_between(*pair, [*path, *steps])
        is_rewritten = bool(changes) and sources_of(first, path) != sources_of(second, path)
        for change in changes:
            steps = change.path[len(path) :]
            evidence = old.ask(Evidence, first, path, steps), new.ask(Evidence, second, path, steps)
            if not any(side.is_alias for side in evidence):
                ranked.append((rank(change, *evidence, is_rewritten), change))
    return [change for _, change in sorted(ranked, key=lambda pair: pair[0])]


def _suspects(before: Snapshot, after: Snapshot, steps: list[str]) -> Iterator[list[str]]:
    """Yield the paths at which two values differ, or at which only one of them is known."""
    if isinstance(before, dict) and isinstance(after, dict):
        for name in sorted({*before, *after}):
            yield from _suspects(before.get(name, ABSENT), after.get(name, ABSENT), [*steps, name])
    elif (before is UNREAD) != (after is UNREAD) or any(changes_between(before, after, [])):
        yield steps
