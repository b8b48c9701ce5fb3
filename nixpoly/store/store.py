"""The virtual store: what evaluation has added, on top of a real store if there is one.

Nothing is written and no builder is run. An object is a tree of nodes that is mounted under its
store path, where any file builtin can read it.
"""

from __future__ import annotations

from nixpoly.files import disk
from nixpoly.files.filesystem import STORE_DIR, FileSystem, split_store_path
from nixpoly.files.trees import File, TextFile
from nixpoly.runtime.errors import AccessError, EvalError, relay
from nixpoly.runtime.evaluation.aliases import Aliases, current_aliases
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import MAX_STRING_BYTES
from nixpoly.runtime.target.catching import caught
from nixpoly.store.derivations import Derivation, Plan, instantiate, load
from nixpoly.store.hashes import Hash, hash_chunks
from nixpoly.store.nar import nar_hash
from nixpoly.store.paths import fixed_path, hash_part, is_store_path, text_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Iterable
    from typing import Protocol

    from nixpoly.files.trees import Node

    class Shelved(Protocol):
        """Each method returns None for a path that it does not know."""

        def references(self, path: str) -> Collection[str] | None: ...
        def node(self, path: str) -> Node | None: ...
        def deriver(self, output: str) -> str | None: ...


class UnbuiltError(EvalError):
    """Evaluation needs the output of a derivation."""

    _class_in_nix = "Error"


def unbuilt(name: str, reason: str) -> UnbuiltError:
    return UnbuiltError(f"cannot build '{name}' during evaluation{reason}")


def split_output(element: str) -> tuple[str, list[str]]:
    """The derivation of a context element `!OUTPUT!DRV`, and the outputs that lead on from it."""
    *outputs, derivation = element[1:].split("!")
    return derivation, outputs[::-1]


class Store:
    """`obtain` mounts an object that neither store has, if that needs no builder, or raises.

    `shelf` gives the objects that earlier commands have printed, if this evaluator may see them.
    """

    def __init__(
        self,
        files: FileSystem,
        obtain: Callable[[str], None],
        shelf: Callable[[], Shelved] | None = None,
    ) -> None:
        self.files = files
        self.makers: dict[str, Derivation] = {}  # By the path of each output.
        self._obtain = obtain
        # An object is got when it is first read: an output of a known derivation, or one of these,
        # which Nix would have by now because an output refers to them.
        self._promised: set[str] = set()
        self._expected: set[str] = set()  # Nix would have got these from a binary cache.
        self._given_up: set[str] = set()
        self._shelf = shelf
        self._are_absent: dict[str, bool] = {}  # Whether the real store lacks a path.
        files.on_absent_object = self.on_absent
        self.derivations: dict[str, Derivation] = {}  # By path, in the order they were made.
        self._references: dict[str, Collection[str]] = {}

    def mount(self, path: str, node: Node, references: Collection[str] = ()) -> str:
        if path not in self.files.watched:
            self.files.mounts[path] = node
        if references:
            self._references[path] = references
        return path

    def as_seen(self, path: str) -> str:
        """Return the name by which Nix code is to know an object that it has added.

        That differs if it is a tree with an alias, or is named after one (see `aliases`).
        """
        aliases = current_aliases()
        if aliases is None:
            return path
        if (seen := aliases.inward(path)) != path and path in self.files.mounts:
            self.mount(seen, self.files.mounts[path], self._references.get(path, ()))
        return seen

    def mount_output(self, path: str, node: Node, references: Collection[str]) -> None:
        self.mount(path, node, references)
        self._promised.update(references)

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
        if (aliases := current_aliases()) is not None:
            _put_in_real_paths(plan, aliases)
        made = instantiate(plan, self.derivation)
        derivation = self.derivations.setdefault(made.path, made)
        if derivation is made:
            self.mount(made.path, TextFile(made.text), made.references)
            self._note_outputs(made)
        return derivation

    def _note_outputs(self, derivation: Derivation) -> None:
        for path in derivation.outputs.values():
            if path is not None:
                self.makers[path] = derivation

    def has(self, path: str) -> bool:
        """Whether an object is there. As in Nix, this opens a real one to pure evaluation."""
        if path in self.files.mounts:
            return True
        policy = self.files.policy
        if (policy.closed and not policy.may_read(path)) or disk.kind(path) is None:
            return False
        policy.allow_object(path)
        return True

    def expect(self, path: str) -> None:
        """Ask the binary caches for an object, if it is ever read."""
        if is_store_path(path):
            self._expected.add(path)

    def _is_elsewhere(self, path: str) -> bool:
        """Tell whether the shelf is the place to look for an object."""
        if self._shelf is None or path in self.files.mounts or path in self.makers:
            return False
        if path not in self._are_absent:
            self._are_absent[path] = is_store_path(path) and disk.kind(path) is None
        return self._are_absent[path]

    def added(self, path: str) -> Node | None:
        """Return an object that this evaluator has added, or that an earlier command has."""
        if self._shelf and self._is_elsewhere(path):
            shelf = self._shelf()
            if (node := shelf.node(path)) is not None:
                self.mount(path, node, shelf.references(path) or ())
        return self.files.mounts.get(path)

    def is_added(self, path: str) -> bool:
        """Tell whether `added` knows an object, without reading it."""
        if self._shelf and self._is_elsewhere(path):
            return self._shelf().references(path) is not None
        return path in self.files.mounts

    def maker(self, output: str) -> Derivation | None:
        """Return the derivation of an output, which an earlier command may have made."""
        if self._shelf and self._is_elsewhere(output) and (path := self._shelf().deriver(output)):
            self.derivation(path)
        return self.makers.get(output)

    def load_inputs(self, derivation: Derivation) -> None:
        """Make `makers` know the inputs of a derivation that this evaluator has not made."""
        for path in derivation.references:
            if path.endswith(".drv") and self.is_added(path):
                self.derivation(path)

    def derivation(self, path: str) -> Derivation:
        """One that this evaluator made, or else one that is a file in the store."""
        if (known := self.derivations.get(path)) is None:
            is_named_so = is_store_path(path) and path.endswith(".drv")
            if not (is_named_so and (self.added(path) or self.has(path))):
                raise EvalError(f"path '{path}' is not valid")
            text = self.files.text(self.files.resolve(path), MAX_STRING_BYTES)
            known = self.derivations[path] = load(path, text, self.derivation)
            self._note_outputs(known)
        return known

    def references(self, path: str) -> Collection[str]:
        if path in self._promised:
            self.on_absent(path)
        shelf = self._shelf() if self._shelf and self._is_elsewhere(path) else None
        if shelf and (shelved := shelf.references(path)) is not None:
            return shelved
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
        """Get the outputs in a string's context, where Nix would build them to read from them."""
        for element in sorted(context):
            if element[0] == "!":
                if not current_state().settings.allow_import_from_derivation:
                    reason = " because the option 'allow-import-from-derivation' is disabled"
                    raise unbuilt(_shown(element), reason)
                self.output(element)

    def output(self, element: str) -> str:
        """Get the output that a context element names, and return its path."""
        derivation, outputs = split_output(element)
        maker = self.derivation(derivation)
        path = maker.outputs.get(outputs[0]) if len(outputs) == 1 else None
        if path is None:
            reason = ": nixpoly runs no builder, and only a build would tell the output's path"
            raise unbuilt(_shown(element), reason)
        if not self.has(path):
            if current_state().settings.only_built_outputs:
                raise unbuilt(_shown(element), " because '--no-build' was given")
            self.makers[path] = maker  # Several derivations may have one fixed output.
            self._obtain(path)
        return path

    def on_absent(self, path: str) -> None:
        """Get an object that is read by a path without a context, such as a link's target.

        So what is found there does not depend on whether other code has read it before.
        """
        settings = current_state().settings
        is_promised = path in self._promised
        may_try = settings.allow_import_from_derivation and not settings.only_built_outputs
        if path in self._given_up and not is_promised:
            return None
        if not self.files.policy.guards_files and self._is_elsewhere(path):
            if self.added(path) is not None:
                return None
            self.maker(path)
        is_worth_trying = path in self._expected or (may_try and path in self.makers)
        if (is_promised or is_worth_trying) and not self.has(path):
            try:
                return self._obtain(path)
            except (EvalError, AccessError):
                error = caught()
            if is_promised:
                raise relay(error)
            self._given_up.add(path)


def _put_in_real_paths(plan: Plan, aliases: Aliases) -> None:
    if any(map(aliases.are_in, [plan.name, *plan.outputs])):
        aliases.give_up()
    real = aliases.outward
    plan.builder, plan.system = real(plan.builder), real(plan.system)
    plan.arguments = [real(argument) for argument in plan.arguments]
    plan.environment = {name: real(text) for name, text in plan.environment.items()}
    plan.sources = {real(source) for source in plan.sources}


def _shown(element: str) -> str:
    derivation, outputs = split_output(element)
    return "^".join([derivation, *outputs])
