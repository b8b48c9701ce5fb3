"""One difference, and how to find those between two snapshots."""

from __future__ import annotations

import re

from nixpoly.modules.snapshots import ABSENT, Failed, Unread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any, TypeVar

    from nixpoly.modules.snapshots import Snapshot
    from nixpoly.runtime.values import Value

    Result = TypeVar("Result")

_STORE_HASH = re.compile(r"(?<=/nix/store/)[0-9a-z]{32}")


class Side:
    """One of the two values. `run` calls an action in the evaluator that the value belongs to."""

    def __init__(self, value: Value, run: Callable[[Callable[[], Any]], Any]) -> None:
        self.value = value
        self._run = run

    def ask(self, action: Callable[..., Result], *arguments: Any) -> Result:
        result: Result = self._run(lambda: action(*arguments))
        return result


class Change:
    """What is at a path on each side. `details` holds further fields for the JSON."""

    def __init__(self, path: list[str], before: Snapshot, after: Snapshot) -> None:
        self.path = path
        self.before = before
        self.after = after
        # The old value without those differences that earlier changes account for.
        self.compared = before
        self.details: dict[str, Any] = {}

    def is_only_of_hashes(self) -> bool:
        """Tell whether nothing differs but the hashes of store paths, which is never a cause."""
        return same(self.before, self.after, without_hashes=True)

    def fields(self) -> dict[str, Any]:
        kind = (
            "added" if self.before is ABSENT else "removed" if self.after is ABSENT else "changed"
        )
        fields: dict[str, Any] = {"path": self.path, "kind": kind}
        for name, shot in (("before", self.before), ("after", self.after)):
            fields[name] = None if shot is ABSENT or type(shot) is Failed else shot
            if type(shot) is Failed:
                fields[f"{name}Error"] = shot.message
        return {**fields, **self.details}


def paired(
    before: Snapshot, after: Snapshot, path: list[str]
) -> Iterator[tuple[list[str], Snapshot, Snapshot]]:
    """Pair sets by their members, and anything else as a whole."""
    if isinstance(before, dict) and isinstance(after, dict):
        for name in sorted({*before, *after}):
            yield from paired(before.get(name, ABSENT), after.get(name, ABSENT), [*path, name])
    else:
        yield path, before, after


def changes_between(before: Snapshot, after: Snapshot, path: list[str]) -> list[Change]:
    return [Change(steps, a, b) for steps, a, b in paired(before, after, path) if not same(a, b)]


def same(a: Snapshot, b: Snapshot, without_hashes: bool = False) -> bool:
    """Two errors count as the same, and what was not read as the same as any value."""
    if a is ABSENT or b is ABSENT:
        return a is b
    if type(a) is Unread or type(b) is Unread or type(a) is type(b) is Failed:
        return True
    if isinstance(a, str) and isinstance(b, str):
        return a == b or (without_hashes and _STORE_HASH.sub("", a) == _STORE_HASH.sub("", b))
    if type(a) is not type(b):
        return False
    if isinstance(a, dict):
        return a.keys() == b.keys() and all(same(a[key], b[key], without_hashes) for key in a)
    if isinstance(a, list):
        return len(a) == len(b) and all(
            same(x, y, without_hashes) for x, y in zip(a, b, strict=True)
        )
    return bool(a == b or (a != a and b != b))
