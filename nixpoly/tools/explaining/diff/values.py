"""Walks two values side by side, and copies only the parts in which they differ.

Sets are compared by their members, lists as wholes, and paths by what they hold. A pair that is met
again is walked again only while a small budget lasts, so the time is linear in shared values.
"""

from __future__ import annotations

from nixpoly.modules.attempts import attempt
from nixpoly.modules.finding import has_modules
from nixpoly.modules.snapshots import (
    ABSENT,
    EVERYTHING,
    KNOWN,
    Mark,
    counts_as_string,
    machinery_in,
    option_snapshot,
    snapshot,
)
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.aliases import outward
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.values import (
    AttrSet,
    Function,
    Lazy,
    Path,
    Thunk,
    context_of,
    force,
    is_pending,
)
from nixpoly.store.store import split_output
from nixpoly.tools.explaining.diff.changes import Change, named, rewritten
from nixpoly.tools.explaining.diff.sides import ChangedFile, Side, changed_files
from nixpoly.tools.explaining.diff.store_paths import paired_by_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection
    from typing import Any

    from nixpoly.modules.snapshots import Snapshot
    from nixpoly.tools.explaining.diff.changes import Steps

_DEEPEST = 100
_MOST_REPEATED = 1_000  # So many members may be walked a second time.
_MOST_ENTERED = 500_000  # So many sets and lists are entered in a system, which may have no end.
_UNREAD = object()


class Pair:
    """The lazy values at one path, of which one may be `ABSENT`."""

    def __init__(self, path: Steps, lazies: tuple[Lazy, Lazy], effort: int) -> None:
        self.path = path
        self.lazies = lazies
        self.effort = effort
        self.around: Pair | None = None
        self.whole: Pair | None = None  # The outermost list that it is in, or that it is.
        self.depth = 0
        self.values: tuple[Any, Any] = (None, None)
        self.files: list[ChangedFile] = []  # Those that its paths name.
        self.derivations: list[tuple[str, str]] = []  # Those that its strings refer to.
        self.is_derivation = False


class ValueComparer:
    """Compares plain values. With `is_option`, package sets and the like are not entered.

    A subclass can choose how much to evaluate at each path.
    """

    def __init__(self, sides: tuple[Side, Side], is_option: bool = False) -> None:
        self.sides = sides
        self.is_option = is_option
        self.folders = ("", "")  # The paths below these are shown without them.
        self.left_out: Collection[Steps] = ()
        self.systems: list[Pair] = []  # Those that it has met, which need another comparison.
        self.opaque: list[Steps] = []  # Here are functions, or sets that it did not enter.
        self.cut_short: list[Steps] = []
        self.has_skipped = False
        self._has_aliases = any(each.has_aliases() for each in sides)
        self._seen: dict[tuple[int, int, int], object] = {}
        self._spare = dict.fromkeys((KNOWN, EVERYTHING), _MOST_REPEATED)
        self._found: dict[Pair, None] = {}
        self._pending: list[Pair] = []

    def effort_at(self, path: Steps, around: int) -> tuple[bool, int]:
        """Say whether to evaluate the value at a path, and what effort to spend inside it."""
        return around == EVERYTHING, around

    def values_of(self, pair: Pair) -> tuple[Any, Any]:
        """Return the two values, or the errors that take their place."""
        return self._value(0, pair), self._value(1, pair)

    def is_passed_over(self, pair: Pair) -> bool:
        """Tell whether two sets are compared in another place."""
        return False

    def differences(self, path: Steps, lazies: tuple[Lazy, Lazy], effort: int) -> list[Pair]:
        self._found = {}
        self._meet(None, path, lazies, effort)
        while self._pending:
            self._enter(self._pending.pop())
        return sorted(self._found, key=lambda pair: pair.path)

    def _enter(self, pair: Pair) -> None:
        old, new = pair.values
        if type(old) is list:
            for lazies in zip(old, new, strict=True):
                self._meet(pair, pair.path, lazies, pair.effort)
            return
        for name in sorted(old.attrs.keys() | new.attrs.keys()):
            path = pair.path if pair.whole else (*pair.path, name)
            if path not in self.left_out and not (name == "_module" and self.is_option):
                lazies = old.attrs.get(name, ABSENT), new.attrs.get(name, ABSENT)
                self._meet(pair, path, lazies, pair.effort)

    def _meet(
        self, around: Pair | None, path: Steps, lazies: tuple[Lazy, Lazy], effort: int
    ) -> None:
        if alarms:
            poll()
        a, b = lazies
        if a is b:
            return
        is_forced, effort = self.effort_at(path, effort)
        is_lone = a is ABSENT or b is ABSENT
        if not is_lone and not is_forced and (_is_unread(a) or _is_unread(b)):
            return
        pair = Pair(path, lazies, effort)
        if around is not None:
            pair.around, pair.whole, pair.depth = around, around.whole, around.depth + 1
        if is_lone or not self._are_alike(pair):
            self._found[pair.whole or pair] = None

    def _are_alike(self, pair: Pair) -> bool:
        """Two sets or lists that may be equal are, and their members are compared later."""
        pair.values = old, new = self.values_of(pair)
        if old is new:
            return True
        if type(old) is AttrSet or type(new) is AttrSet:
            if self._are_systems(pair):
                self.systems += [] if pair.whole else [pair]
                self.opaque += [pair.path] * bool(pair.whole)
                return True
            old, new = self._as_string(0, pair), self._as_string(1, pair)
            if old is _UNREAD or new is _UNREAD:
                return True
            if isinstance(old, str) and isinstance(new, str):
                are_sets = type(pair.values[0]) is type(pair.values[1])
                pair.is_derivation = are_sets
                if not are_sets and not self.is_option:
                    return False
        if isinstance(old, str) and isinstance(new, str):
            if self._has_aliases:
                old, new = self.sides[0].ask(outward, old), self.sides[1].ask(outward, new)
            return old == new or self._follow_context(pair, old, new)
        if isinstance(old, NixError) and isinstance(new, NixError):
            return self.are_errors_alike(pair, old, new)
        if isinstance(old, Function) and isinstance(new, Function):
            self.opaque.append(pair.path)
            return True
        if type(old) is not type(new):
            return False
        if type(old) is Path:
            return self._are_paths_alike(pair, old.text, new.text)
        if type(old) is list and len(old) != len(new):
            return False
        if type(old) is list or type(old) is AttrSet:
            self._put_off(pair)
            return True
        return repr(old) == repr(new)  # So `0.0` is not `-0.0`, and NaN is itself.

    def are_errors_alike(self, pair: Pair, old: NixError, new: NixError) -> bool:
        if old._text != new._text:
            self.opaque.append(pair.path)
        return True

    def _value(self, index: int, pair: Pair) -> Any:
        lazy = pair.lazies[index]
        if type(lazy) is not Thunk:
            return lazy
        return lazy.data if lazy.code is None else self.sides[index].ask(attempt, force, lazy)

    def _are_systems(self, pair: Pair) -> bool:
        return pair.effort == EVERYTHING and all(
            type(value) is AttrSet and "options" in value.attrs and side.ask(has_modules, value)
            for side, value in zip(self.sides, pair.values, strict=True)
        )

    def _are_machinery(self, pair: Pair) -> bool:
        if not self.is_option or pair.around is None:
            return False
        old, new = pair.values
        return bool(self.sides[0].ask(machinery_in, old) and self.sides[1].ask(machinery_in, new))

    def _as_string(self, index: int, pair: Pair) -> Any:
        value = pair.values[index]
        if type(value) is not AttrSet or not counts_as_string(value, self.is_option):
            return value
        if pair.effort == KNOWN and _is_unread(value.attrs.get("outPath")):
            return _UNREAD
        return self.sides[index].ask(attempt, lambda: coerce_to_string(value, copy=False))

    def _follow_context(self, pair: Pair, old: str, new: str) -> bool:
        """Note the files and derivations that two different strings refer to."""
        owner = pair.whole or pair
        if pair.effort == KNOWN:
            return False
        below = old.removeprefix(self.folders[0])
        if below[:1] == "/" and new == self.folders[1] + below:  # As from `toString ./file`.
            owner.files += changed_files(self.sides, old, new) or []
            return False
        for a, b in paired_by_name(_references(old), _references(new)):
            if a and b and a.endswith(".drv"):
                owner.derivations.append((a, b))
            elif a and b and not self.folders[1].startswith(b):  # That would be the whole project.
                owner.files += changed_files(self.sides, a, b) or []
        return False

    def _are_paths_alike(self, pair: Pair, old: str, new: str) -> bool:
        if (files := changed_files(self.sides, old, new)) is None:
            names = old.removeprefix(self.folders[0]), new.removeprefix(self.folders[1])
            are_missing = all(
                s.content(p) is None for s, p in zip(self.sides, (old, new), strict=True)
            )
            return are_missing and (old == new or names[0] == names[1])
        (pair.whole or pair).files += files
        is_renamed = old.rpartition("/")[2] != new.rpartition("/")[2] and (old, new) != self.folders
        return not files and not is_renamed

    def _put_off(self, pair: Pair) -> None:
        old, new = pair.values
        if type(old) is list:
            pair.whole = pair.whole or pair
        elif self.is_passed_over(pair):
            return
        elif self._are_machinery(pair):
            self.opaque.append(pair.path)
            return
        key, size = (id(old), id(new), pair.effort), len(old if type(old) is list else old.attrs)
        if key in self._seen:
            if not size or _is_inside_itself(pair):
                return
            if size > self._spare[pair.effort]:
                self.has_skipped |= pair.effort == EVERYTHING
                return
            self._spare[pair.effort] -= size
        if pair.depth > _DEEPEST and not self.is_option:
            raise NixError(f"the value is nested more than {_DEEPEST} levels deep")
        if pair.depth > _DEEPEST or (self.is_option and len(self._seen) > _MOST_ENTERED):
            self.cut_short.append(pair.path)
            return
        self._seen[key] = pair.values
        self._pending.append(pair)

    def change_of(self, pair: Pair) -> Change:
        shots = [self.copy(index, lazy, pair.effort) for index, lazy in enumerate(pair.lazies)]
        change = Change(list(pair.path), *shots)
        change.shown = self.shortened(0, shots[0]), self.shortened(1, shots[1])
        for file in pair.files:
            index = int(file.after is not ABSENT)
            name = self.sides[index].name_of(file.paths[index])
            change.contents.append(Change([name], file.before, file.after))
        return change

    def copy(self, index: int, lazy: Lazy, effort: int) -> Snapshot:
        if lazy is ABSENT:
            return ABSENT
        if not self.is_option:
            return self.sides[index].ask(snapshot, lazy)
        return self.sides[index].ask(lambda: option_snapshot(lazy, effort, enters_systems=False))

    def shortened(self, index: int, shot: Snapshot) -> Snapshot:
        """Write the paths in a snapshot from the side's own folder, as its sources do."""
        if self.folders[0] == self.folders[1]:
            return shot
        start = self.sides[index].place_of(f"{self.folders[index]}/")
        return rewritten(
            shot,
            lambda it: f"./{it[len(start) :]}" if type(it) is Mark and it.startswith(start) else it,
        )

    def notes(self, has_changes: bool) -> list[str]:
        found = []
        if self.cut_short:
            found.append(f"Too large or too deep to compare in full: {named(self.cut_short)}.")
        if self.has_skipped and has_changes:
            found.append(
                "A change in a value that many paths share is listed at only some of them."
            )
        return found


def _is_unread(lazy: Lazy) -> bool:
    return type(lazy) is Thunk and lazy.code is not None and is_pending(lazy)


def _is_inside_itself(pair: Pair) -> bool:
    above = pair.around
    while above is not None:
        if above.values[0] is pair.values[0] and above.values[1] is pair.values[1]:
            return True
        above = above.around
    return False


def _references(string: str) -> list[str]:
    return [
        split_output(each)[0] if each[0] == "!" else each.removeprefix("=")
        for each in sorted(context_of(string))
    ]
