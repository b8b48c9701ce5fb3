"""The local trees that an incremental evaluator has fetched, such as a flake with its edits.

Each keeps its first store path as an alias (see `runtime.evaluation.aliases`). After a change it
is fetched again, and takes the old one's place under that name.
"""

from __future__ import annotations

from nixpoly.files.filesystem import split_store_path
from nixpoly.files.trees import descend, outline
from nixpoly.runtime.evaluation.aliases import Aliases
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import OUTLINE, Record
from nixpoly.runtime.evaluation.state import current_state, unmarked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable

    from nixpoly.fetch.fetcher import Fetched
    from nixpoly.fetch.inputs import Input
    from nixpoly.runtime.evaluation.observations import Fact
    from nixpoly.tools.watching.facts import MarkingRecord
    from nixpoly.tools.watching.project import Project


class Tree:
    """`facts` and `warnings` are those of its last fetch."""

    fetched: Fetched

    def __init__(self, fetch: Callable[[], Fetched]) -> None:
        self._fetch = fetch
        self.facts: dict[Fact, object] = {}
        self.warnings: list[str] = []

    def fetch(self, record: Record) -> Fetched:
        state = current_state()
        self.warnings = []
        hooks = state.hooks + Hooks(record=record, on_log=self.warnings.append)
        with state.hooked_only(hooks.changed(marks=None)):
            return self._fetch()


class Trees:
    def __init__(self, record: MarkingRecord, project: Project) -> None:
        self._record = record
        self._project = project
        self._trees: list[Tree] = []
        self._unshown: list[str] = []  # The warnings of the trees that the last edit left alone.
        self._others: set[str] = set()  # The store paths of all else that has been fetched.

    def follow(self, attrs: Input, fetch: Callable[[], Fetched]) -> Fetched:
        """Fetch an input, and watch it if it is local and nothing pins it."""
        state, record = current_state(), self._record
        is_local = attrs["type"] == "path" or attrs.get("url", "").startswith(("file:", "/"))
        if not is_local or not attrs.keys().isdisjoint(("narHash", "rev", "ref")):
            return self._add_other(unmarked(fetch))
        tree, seen = Tree(fetch), Record()
        try:
            fetched = tree.fetched = tree.fetch(seen)
        except BaseException:
            record.absorb(seen)
            raise
        files = state.resources.files
        folder = files.places.get(fetched.path, "")
        is_known = fetched.path in self._others or self._is_watched(fetched.path)
        is_on_disk = folder.startswith("/") and not files.is_off_disk(attrs.get("path", folder))
        if is_known or not is_on_disk or not self._project.suits_aliases:
            record.absorb(seen)
            return self._add_other(fetched)
        self._project.add_tree(folder, seen)
        self._trees.append(tree)
        self._note_facts(tree, seen)
        state.aliases = state.aliases or Aliases(state.marks.depend_on)
        state.aliases.move(fetched.path, fetched.path)
        files.watched.add(fetched.path)
        fetched.is_watched = True
        return fetched

    def _is_watched(self, path: str) -> bool:
        aliases = current_state().aliases
        return aliases is not None and aliases.are_in(aliases.restored(path))

    def _add_other(self, fetched: Fetched) -> Fetched:
        self._others.add(fetched.path)
        if self._is_watched(fetched.path):  # One store path cannot stand for two inputs.
            current_state().aliases.give_up()
        return fetched

    def _note_facts(self, tree: Tree, seen: Record) -> None:
        old, tree.facts = tree.facts, seen.facts
        self._record.replace_tree_facts(old, seen, [each.facts for each in self._trees])

    def take_unshown_warnings(self) -> list[str]:
        unshown, self._unshown = self._unshown, []
        return unshown

    def take_in(self, changed: list[Fact]) -> tuple[list[Hashable], list[Fact]]:
        """Fetch the trees again that have some changed facts.

        Return the inputs that this changes, and the outlines that no longer hold.
        """
        inputs: list[Hashable] = []
        self._unshown = []
        for tree in self._trees:
            if tree.facts.keys().isdisjoint(changed):
                self._unshown += tree.warnings
            else:
                inputs += self._fetch_again(tree)
        mounts = current_state().resources.files.mounts if self._trees else {}
        outdated = []
        for fact, answer in self._record.facts.items() if self._trees else ():
            if fact[0] == OUTLINE:
                owner, rest = split_store_path(fact[2])
                if outline(descend(mounts[owner], rest), fact[3]) != answer:
                    outdated.append(fact)
        return inputs, outdated

    def _fetch_again(self, tree: Tree) -> list[Hashable]:
        state, old, seen = current_state(), tree.fetched, Record()
        files = state.resources.files
        files.watched.remove(old.path)  # The tree may be again what it was at first.
        new = tree.fetch(seen)
        files.watched.add(old.path)
        files.mounts[old.path] = files.mounts[new.path]
        self._note_facts(tree, seen)
        if new.path in self._others or (new.path != old.path and new.path in files.watched):
            state.aliases.is_given_up = True
        before = old.attributes(True)
        old.locked, old.checkout = new.locked, new.checkout
        after = old.attributes(True)
        inputs: list[Hashable] = [(old, name) for name in before if before[name] != after.get(name)]
        if before.keys() != after.keys():
            inputs.append(old)
        return [*inputs, *state.aliases.move(old.path, new.path)]
