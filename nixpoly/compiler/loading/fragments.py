"""The fragments of one source: members of large sets, each parsed by itself (see `emit.tables`).

The names of a fragment's functions and constants end in `at` and the offset at which it starts.
"""

from __future__ import annotations

from nixpoly.runtime.operations.templates import FRAGMENT, SET

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.compiler.analysis.names import Around
    from nixpoly.compiler.emit.lines import Recipe
    from nixpoly.compiler.emit.units import Translator
    from nixpoly.compiler.options import CompileOptions
    from nixpoly.runtime.positions import Source


class Fragments:
    def __init__(self, source: Source, options: CompileOptions) -> None:
        self.nodes = 0  # In all the trees that are kept.
        self._source = source
        self._options = options
        self._known: dict[str, tuple[int, int, str, Around]] = {}
        self._translators: dict[str, Translator] = {}

    def add(self, start: int, end: int, name: str, around: Around) -> str:
        """Note the fragment that is the value of the attribute `name`, and return its suffix."""
        suffix = f"at{start}"
        self._known[suffix] = (start, end, name, around)
        return suffix

    def add_all(self, recipes: Iterable[Recipe]) -> list[str]:
        """Note the fragments in the templates among some globals, and return their suffixes."""
        templates = [recipe[1] for recipe in recipes if recipe[0] == "template"]
        return [
            self.add(*member[1:])
            for template in templates
            if type(template) is tuple and template[0] == SET
            for member in template[1].values()
            if type(member) is tuple and member[0] == FRAGMENT
        ]

    def translator_of(self, function: str) -> Translator | None:
        """Return the translator for the name of a function, if that belongs to a fragment."""
        _, at, start = function.partition("at")
        if not at:
            return None
        suffix = at + start
        if suffix not in self._translators:
            self._translators[suffix] = self._translate(suffix)
        return self._translators[suffix]

    def _translate(self, suffix: str) -> Translator:
        from nixpoly.compiler.analysis.names import Resolution
        from nixpoly.compiler.emit.units import Translator
        from nixpoly.syntax.nodes import Lambda
        from nixpoly.syntax.parser import parse_span

        start, end, name, around = self._known[suffix]
        tree = parse_span(self._source, self._options.settings, start, end)
        if type(tree) is Lambda:
            tree.name = name
        names = Resolution(tree, self._source, self._options, around)
        self.nodes += len(names.nodes)
        return Translator(names, [], suffix)
