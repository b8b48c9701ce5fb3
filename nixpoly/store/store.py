"""The virtual store: what evaluation has added, on top of a real store if there is one.

Nothing is written and nothing is built. An object is a tree of nodes that is mounted under its
store path, where any file builtin can read it.
"""

from __future__ import annotations

from nixpoly.files import disk
from nixpoly.files.filesystem import STORE_DIR, FileSystem, split_store_path
from nixpoly.files.trees import File, TextFile
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import MAX_STRING_BYTES
from nixpoly.store.derivations import Derivation, Plan, instantiate, load
from nixpoly.store.hashes import Hash, hash_chunks
from nixpoly.store.nar import nar_hash
from nixpoly.store.paths import fixed_path, hash_part, is_store_path, text_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable

    from nixpoly.files.trees import Node


class UnbuiltError(EvalError):
    """Evaluation needs the output of a derivation."""

    _class_in_nix = "Error"


def split_output(element: str) -> tuple[str, list[str]]:
    """The derivation of a context element `!OUTPUT!DRV`, and the outputs that lead on from it."""
    *outputs, derivation = element[1:].split("!")
    return derivation, outputs[::-1]


class Store:
    def __init__(self, files: FileSystem) -> None:
        self.files = files
        self.derivations: dict[str, Derivation] = {}  # By path, in the order they were made.
        self._references: dict[str, Collection[str]] = {}

    def mount(self, path: str, node: Node, references: Collection[str] = ()) -> str:
        self.files.mounts[path] = node
        if references:
            self._references[path] = references
        return path

    def add_text(self, name: str, text: str, references: Collection[str]) -> str:
        path = text_path(name, text, references)
        if name.endswith(".drv"):
            load(path, text, self.derivation)  # A store takes nothing else under such a name.
        return self.mount(path, TextFile(text), references)

    def add_tree(self, name: str, node: Node, references: Collection[str] = ()) -> str:
        return self.mount(fixed_path(name, "nar", nar_hash(node), references), node, references)

    def add_flat(self, name: str, file: File, content: Hash | None = None) -> str:
        """Add a file by its bytes alone. It is not executable in the store."""
        if file.executable:
            from copy import copy

            file = copy(file)
            file.executable = False
        content = content or hash_chunks("sha256", file.chunks())
        return self.mount(fixed_path(name, "flat", content), file)

    def add_derivation(self, plan: Plan) -> Derivation:
        made = instantiate(plan, self.derivation)
        derivation = self.derivations.setdefault(made.path, made)
        if derivation is made:
            self.mount(made.path, TextFile(made.text), made.references)
        return derivation

    def has(self, path: str) -> bool:
        """Whether an object is there. As in Nix, this opens a real one to pure evaluation."""
        if path in self.files.mounts:
            return True
        policy = self.files.policy
        if (policy.closed and not policy.may_read(path)) or disk.kind(path) is None:
            return False
        policy.allow_object(path)
        return True

    def derivation(self, path: str) -> Derivation:
        """One that this evaluator made, or else one that is a file in the store."""
        if (known := self.derivations.get(path)) is None:
            if not (is_store_path(path) and path.endswith(".drv") and self.has(path)):
                raise EvalError(f"path '{path}' is not valid")
            text = self.files.text(self.files.resolve(path), MAX_STRING_BYTES)
            known = self.derivations[path] = load(path, text, self.derivation)
        return known

    def references(self, path: str) -> Collection[str]:
        if path.endswith(".drv") and path not in self.files.mounts:
            return self.derivation(path).references
        return self._references.get(path, ())

    def requisites(self, path: str) -> set[str]:
        """An object and all that it refers to, directly or not."""
        found = {path}
        todo = [path]
        while todo:
            if alarms:
                poll()
            for reference in self.references(todo.pop()):
                if reference not in found:
                    found.add(reference)
                    todo.append(reference)
        return found

    def references_in(self, path: str, text: str) -> set[str]:
        """The store paths that the text of a file refers to."""
        owner = split_store_path(path)[0]
        if owner in self.files.mounts:
            return {each for each in self.references(owner) if hash_part(each) in text}
        if not owner or STORE_DIR not in text:
            return set()
        import re

        # Only Nix's database knows a real object's references. Those that exist come close.
        mentioned = set(re.findall(STORE_DIR + r"/[0-9a-z]{32}-[-+.?=\w]+", text, re.ASCII))
        return {each for each in mentioned if is_store_path(each) and self.files.kind(each)}

    def realise(self, context: Iterable[str]) -> None:
        """Insist that the outputs in a string's context are there, where Nix would build them."""
        for element in sorted(context):
            if element[0] == "!":
                path, outputs = split_output(element)
                built = self.derivation(path).outputs.get(outputs[0]) if len(outputs) == 1 else None
                if built is None or not self.has(built):
                    raise UnbuiltError(
                        f"cannot build '{'^'.join([path, *outputs])}' during evaluation: nixpoly "
                        "builds nothing, so it cannot import from a derivation that is not built"
                    )
