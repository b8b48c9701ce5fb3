"""Finds the `meta` of each derivation, in the very values that had its paths."""

from __future__ import annotations

from contextlib import contextmanager

from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.witnesses import witnesses
from nixpoly.runtime.values import AttrSet, Lazy, peek
from nixpoly.tools.evaluating.derivations import derivation_behind

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.store.store import Store


class Sightings:
    """The sets that had both a `meta` and an `outPath`, of which it keeps only those parts."""

    def __init__(self) -> None:
        self._state = current_state()
        self._seen: dict[tuple[int, int, bool], tuple[Lazy, Lazy, Lazy]] = {}

    @contextmanager
    def watching(self) -> Iterator[None]:
        witnesses.append(self.note)
        try:
            yield
        finally:
            witnesses.remove(self.note)

    def note(self, value: AttrSet, is_used: bool) -> None:
        attrs = value.attrs
        if "meta" in attrs and "outPath" in attrs and current_state() is self._state:
            meta, output = attrs["meta"], attrs["outPath"]
            self._seen[id(meta), id(output), is_used] = meta, output, attrs.get("drvPath")

    def note_all_within(self, top: Lazy) -> None:
        """Note the sets that were made before anybody watched, if `top` still holds them."""
        pending, seen = [top], set()
        while pending:
            if alarms:
                poll()
            value = peek(pending.pop())
            if type(value) in (AttrSet, list) and id(value) not in seen:
                seen.add(id(value))
                if type(value) is AttrSet:
                    self.note(value, False)
                    pending += value.attrs.values()
                elif type(value) is list:
                    pending += value

    def metas(self, store: Store) -> dict[str, list[Lazy]]:
        """Return them by the path of the derivation.

        Several values can share a derivation, as `hello` and `hello // { meta = …; }` do. One
        that was put into a string counts. So does any other whose path was computed, as when
        `outPath` was selected by its name, unless one that was put into a string has replaced it.

        A value whose `meta` was replaced still has the outputs of the old one, and nixpkgs puts
        those into strings in its place. Nothing tells which of the two an output was taken from,
        so a `meta` that has replaced one that counts will count as well.
        """
        found: dict[str, dict[int, Lazy]] = {}
        replacements = self._replacements()
        used = {(meta, output) for meta, output, is_used in self._seen if is_used}
        for (_, _, is_used), (meta, output, derivation) in self._seen.items():
            later = replacements.get(id(meta), [])
            if not is_used and any((id(each), id(output)) in used for each in later):
                continue
            if (path := _derivation_of(store, output, derivation)) is not None:
                found.setdefault(path, {}).update({id(each): each for each in (meta, *later)})
        return {path: [*each.values()] for path, each in found.items()}

    def _replacements(self) -> dict[int, list[Lazy]]:
        """Return, by the identity of a `meta`, those of later sets with the same `outPath`."""
        earlier: dict[int, set[int]] = {}
        found: dict[int, list[Lazy]] = {}
        for meta, output, _ in self._seen.values():
            if id(meta) not in (before := earlier.setdefault(id(output), set())):
                for old in before:
                    found.setdefault(old, []).append(meta)
                before.add(id(meta))
        return found


def _derivation_of(store: Store, output: Lazy, derivation: Lazy) -> str | None:
    """A value stands for a derivation only if it has given exactly one of that one's paths."""
    given = peek(output) if isinstance(peek(output), str) else peek(derivation)
    if not isinstance(given, str) or (path := derivation_behind(given)) is None:
        return None
    made = store.derivation(path)
    return path if given in (path, *map(made.output_text, made.outputs)) else None
