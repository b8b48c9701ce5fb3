"""Says which option an assignment defines, and which system calls a function as its module.

The positions in a system tell that for the text that was evaluated. What is being typed has none
yet, so it goes by its neighbours in the same set, or else by the assignments around it.
"""

from __future__ import annotations

from bisect import bisect_left
from functools import cached_property
from typing import NamedTuple

from nixpoly.modules.attempts import members
from nixpoly.modules.declarations import Declared, declared_at, takes_modules
from nixpoly.modules.ownership import outermost
from nixpoly.modules.systems import System
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import Lazy
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Attrs, Lambda, Node
from nixpoly.tools.editing.coordinates import Shift
from nixpoly.tools.editing.evaluation.finding_systems import Owner, Systems
from nixpoly.tools.editing.text.document import Document
from nixpoly.tools.editing.text.recording import Assignment

_MOST_INSTANCES = 8  # A file may be a module of so many submodules, or of thousands.


class Spot(NamedTuple):
    """An option path, from the top of the system or submodule that it lies in."""

    owner: Owner
    system: System
    path: list[str]

    def declared(self) -> Declared:
        return declared_at(self.system, self.path)

    def values_beside(self) -> dict[str, Lazy]:
        """Return the set that has its final value. A host that lacks the file has no say."""
        return members(self.system.config, *self.path[:-1]) if self.owner.share else {}


def spots_of(
    systems: Systems, document: Document, assignment: Assignment, length: int
) -> list[Spot]:
    """Return what the first `length` steps of an assignment name, in each host of its file."""
    if any(type(n) is nodes.Let and n.bindings is assignment.owner for n in document.nodes):
        return []
    search = systems.of(document.source.name)
    locators = [Locator(each, document) for each in filter(None, [*search.owners, search.stand_in])]
    if (
        not search.owners
        and _may_be_module(document)
        and assignment.owner is _result(document.root)
    ):
        systems.advice = search.advice
    # One file may have a module for each host, written in place.
    sure = [each for each in locators if each.has_evaluated(assignment)]
    return [spot for each in sure or locators for spot in each.spots(assignment, length)]


class Locator:
    """Answers for one document and one host."""

    def __init__(self, owner: Owner, document: Document) -> None:
        self.owner = owner
        self._document = document
        self._assignments = sorted(document.recorded.assignments, key=lambda each: each.start)
        self._lets = {node.bindings for node in document.nodes if type(node) is nodes.Let}
        evaluated = owner.share.source or document.source
        self._shift = Shift(document.text, evaluated.text)

    def _evaluated(self, offset: int) -> int:
        return (self._shift.of((offset, offset + 1)) or (-1,))[0]

    @cached_property
    def _in_set(self) -> dict[Attrs, list[Assignment]]:
        found: dict[Attrs, list[Assignment]] = {}
        for each in self._assignments:
            found.setdefault(each.owner, []).append(each)
        return found

    def _around(self, offset: int) -> Assignment | None:
        """Return the innermost assignment whose value holds an offset."""
        index = bisect_left(self._assignments, offset, key=lambda each: each.start)
        before = reversed(self._assignments[:index])
        return next((each for each in before if each.value_start <= offset < each.end), None)

    def has_evaluated(self, assignment: Assignment) -> bool:
        """Tell whether the host has the set of an assignment, or one around it."""
        outer: Assignment | None = assignment
        while outer is not None and not any(map(self._known, self._in_set[outer.owner])):
            outer = self._around(outer.start)
        return outer is not None

    def spots(self, assignment: Assignment, length: int) -> list[Spot]:
        """An option whose value is a submodule is itself in the system around that."""
        found = []
        for path in self._paths(assignment, length)[:_MOST_INSTANCES]:
            system = self.owner.ownership.system_at(path[:-1])
            found.append(Spot(self.owner, system, path[len(system.prefix) :]))
        return found

    @recursive
    def _paths(self, assignment: Assignment, length: int) -> list[list[str]]:
        steps = [step if isinstance(step, str) else "" for step in assignment.path]
        if known := self._known(assignment):
            return [
                [*path, *steps[count:length]] if count <= length else _cut(path, count - length)
                for path, count in known
            ]
        joined = [self._joined(base, steps[:length]) for base in self._bases(assignment)]
        return [each for each in joined if each is not None]

    def _known(self, assignment: Assignment) -> list[tuple[list[str], int]]:
        """Return the deepest paths that an assignment has defined, and its steps to there."""
        steps, found = assignment.path, []
        for part in self.owner.share.parts.get(self._evaluated(assignment.start), ()):
            for count in range(len(steps), 0, -1):
                given = steps[:count]
                if _ends_with(part.path, given) or (
                    count > 1 and given[0] == "config" and _ends_with(part.path, given[1:])
                ):
                    found.append((part.path, count))
                    break
        deepest = max([count for _, count in found], default=0)
        return [each for each in found if each[1] == deepest]

    def _bases(self, assignment: Assignment) -> list[list[str]]:
        """Return the paths of the set that holds an assignment."""
        if assignment.owner in self._lets:
            return []
        for other in self._in_set[assignment.owner]:
            if known := self._known(other):
                skipped = other.path[0] == "config" and not _ends_with(
                    known[0][0], other.path[: known[0][1]]
                )
                return [_cut(path, count - skipped) for path, count in known]
        if (outer := self._around(assignment.start)) is None:
            return self._tops()
        if outer.path in (["modules"], ["imports"]) and type(outer.value) is not Attrs:
            return self._paths(outer, 0) or [[]]  # This module has no other definition yet.
        return self._paths(outer, len(outer.path))

    def _tops(self) -> list[list[str]]:
        if not _may_be_module(self._document):
            return []
        return [each.prefix for each in self.owner.share.systems()] if self.owner.share else [[]]

    def _joined(self, path: list[str], steps: list[str]) -> list[str] | None:
        """At a module's top, `config` and `imports` lead to that top again."""
        for step in steps:
            if step not in ("config", "imports", "options") or not self._is_keyword(path, step):
                path = [*path, step]
            elif step == "options":
                return None
        return path

    def _is_keyword(self, path: list[str], step: str) -> bool:
        system = self.owner.ownership.system_at(path)
        declared = declared_at(system, path[len(system.prefix) :])
        is_top = path == system.prefix or takes_modules(declared.kind)
        return is_top and step not in declared.members

    def callers_of(self, function: Lambda) -> list[System]:
        """Return the system or the submodules that call a function as one of their modules."""
        document, share = self._document, self.owner.share
        is_root = function is document.root
        if type(function.body) is Lambda or not (function.ellipsis or is_root):
            return []
        if is_root and (named := outermost(share.named)):
            return named
        offsets = map(self._evaluated, [function.offset, *_own_attributes(document, function)])
        if found := outermost(each for n in offsets for each in share.callers.get(n, ())):
            return found if function.ellipsis or function.formals is None else []
        outer = self._around(function.offset)
        if outer is None or function not in getattr(outer.value, "items", [outer.value]):
            return []
        paths = self._paths(outer, len(outer.path))
        around = [(path, self.owner.ownership.system_at(path)) for path in paths]
        return [system for path, system in around if system.prefix == path]


def _cut(path: list[str], count: int) -> list[str]:
    return path[: max(len(path) - count, 0)]


def _ends_with(path: list[str], steps: list[str | Node]) -> bool:
    """A computed step may be any name."""
    pairs = zip(reversed(path), reversed(steps), strict=False)
    return len(steps) <= len(path) and all(a == b or not isinstance(b, str) for a, b in pairs)


def _own_attributes(document: Document, function: Lambda) -> list[int]:
    """Return the offsets of the attributes in a function, but not in other modules within it."""
    offsets: list[int] = []
    number = function.first + 1
    while number < function.end:
        node = document.nodes[number]
        if type(node) is Attrs:
            offsets += [each.offset for each in node.attrs.values()]
            offsets += [each.offset for each in node.dynamic]
        is_module = type(node) is Lambda and node.ellipsis
        number = max(node.end, number + 1) if is_module else number + 1
    return offsets


def _result(node: Node) -> Node:
    while isinstance(node, Lambda | nodes.Let | nodes.With):
        node = node.body
    return node


def _may_be_module(document: Document) -> bool:
    """A module is given more arguments than it names, so its pattern must have an ellipsis."""
    node, takes_any = document.root, True
    while type(node) is Lambda:
        takes_any = node.ellipsis or node.formals is None
        node = node.body
    return takes_any and not document.source.name.endswith("/flake.nix")
