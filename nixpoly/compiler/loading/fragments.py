"""The fragments of one source: members of large sets, each parsed by itself (see `emit.tables`).

A fragment is known by the offset at which it starts.
"""

from __future__ import annotations

from nixpoly.compiler.roles import MAIN
from nixpoly.runtime.operations.templates import FRAGMENT, SET

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.compiler.analysis.names import Around
    from nixpoly.compiler.emit.lines import Recipe
    from nixpoly.compiler.emit.units import Translator
    from nixpoly.compiler.options import CompileOptions
    from nixpoly.compiler.roles import UnitId
    from nixpoly.runtime.positions import Source
    from nixpoly.syntax.nodes import Node


class Fragments:
    def __init__(self, source: Source, options: CompileOptions) -> None:
        self.nodes = 0  # In all the trees that are kept.
        self._source = source
        self._options = options
        self._known: dict[int, tuple[int, str, Around]] = {}
        self._translators: dict[int, Translator] = {}

    def add(self, start: int, end: int, name: str, around: Around) -> UnitId:
        """Note the fragment that is the value of the attribute `name`, and return its main unit."""
        self._known[start] = (end, name, around)
        return (MAIN, 0, start)

    def add_all(self, recipes: Iterable[Recipe]) -> list[UnitId]:
        """Do so for the fragments in the templates among some globals."""
        templates = [recipe[1] for recipe in recipes if recipe[0] == "template"]
        return [
            self.add(*member[1:])
            for template in templates
            if type(template) is tuple and template[0] == SET
            for member in template[1].values()
            if type(member) is tuple and member[0] == FRAGMENT
        ]

    def add_translator(self, translator: Translator) -> UnitId:
        """Do so for a tree that has no text. It is known by an offset beyond the source's end."""
        start = len(self._source.text) + 1 + len(self._translators)
        self._translators[start] = translator
        return (MAIN, 0, start)

    def translator(self, start: int) -> Translator:
        if start not in self._translators:
            self._translators[start] = self._translate(start)
        return self._translators[start]

    def _translate(self, start: int) -> Translator:
        from nixpoly.syntax.nodes import Lambda
        from nixpoly.syntax.parser import parse_span

        end, name, around = self._known[start]
        tree = parse_span(self._source, self._options.settings, start, end)
        if type(tree) is Lambda:
            tree.name = name
        return self.resolved(tree, around)

    def resolved(self, tree: Node, around: Around) -> Translator:
        from nixpoly.compiler.analysis.names import Resolution
        from nixpoly.compiler.emit.units import Translator

        names = Resolution(tree, self._source, self._options, around)
        self.nodes += len(names.nodes)
        return Translator(names, [])
