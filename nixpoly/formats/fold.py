"""Makes one result of a whole value, from the results for its members.

The writers that must match Nix's bytes and traces have walks of their own. Other conversions build
on this one, which polls for alarms, bounds the stack, and knows the way down for their messages.
"""

from __future__ import annotations

from nixpoly.formats.attr_paths import extended, show_path
from nixpoly.runtime.errors import LimitError, NixError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.limits.sizes import MAX_DATA_NESTING
from nixpoly.runtime.operations.deep import in_member, member_at
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import Lazy, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from nixpoly.formats.attr_paths import MemberPath
    from nixpoly.runtime.positions import Position


class Fold:
    """A subclass defines `convert`, and there calls `members` for each set or list to enter."""

    def __init__(self) -> None:
        self.steps: list[tuple[Any, str | int]] = []  # The owners and keys above the present value.
        self._entered: set[int] = set()

    def convert(self, lazy: Lazy) -> Any:
        raise NotImplementedError

    @recursive
    def members(self, owner: Any, names: Sequence[str] | None = None) -> Any:
        """Return a list's results as a list, and a set's as a dict: for `names`, or else sorted."""
        is_list = type(owner) is list
        keys = range(len(owner)) if is_list else sorted(owner.attrs) if names is None else names
        results = {}
        self._entered.add(id(owner))
        for key in keys:
            if alarms:
                poll()
            self.steps.append((owner, key))
            results[key] = self.member(owner, key)
            self.steps.pop()
        self._entered.discard(id(owner))
        return list(results.values()) if is_list else results

    def member(self, owner: Any, key: str | int) -> Any:
        """Convert one member. An error in it, at any depth, gets a frame for this step."""
        try:
            return self.convert(member_at(owner, key))
        except NixError:
            error = caught()
        raise in_member(error, owner, key)

    def is_cycle(self, value: Value) -> bool:
        """Tell whether the present value is also one of those above it."""
        return id(value) in self._entered

    def at(self, start: MemberPath = None, *, abridged: bool = True) -> str:
        """Return words such as ` at 'a[0]'` for the present value. `start` leads to the whole."""
        path = extended(start, [key for _, key in self.steps])
        return f" at '{show_path(path, abridged=abridged)}'" if path else ""


def nested_too_deeply(format_name: str, position: Position | None = None) -> LimitError:
    text = f"cannot convert a value that is nested more than {MAX_DATA_NESTING} levels deep"
    return LimitError(f"{text} to {format_name}", position)
