"""A source as runnable Python. Each function is compiled the first time that it runs.

Most of a package set never runs, so until then a function is a stub. The functions that did run
are what the code cache keeps; the source is parsed again only when another one is needed.
`packed` holds functions that were compiled ahead of time, and stand in for compiling.
A program belongs to no evaluator, and threads may share it.
"""

from __future__ import annotations

import marshal

from nixpoly.compiler.loading.fragments import Fragments
from nixpoly.compiler.loading.linking import OwnGlobals, SharedGlobals
from nixpoly.compiler.loading.namespace import make_constant, make_lambda_info
from nixpoly.compiler.roles import MAIN, THUNK, WHOLE, unit_name
from nixpoly.runtime.evaluation.state import current
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import for_loading
from nixpoly.runtime.operations.templates import run_template
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.tracing import SITES_GLOBAL, SiteTable
from nixpoly.runtime.values import Lazy, Value
from nixpoly.system.process.forks import hold_across_forks
from nixpoly.system.process.isolation import Guard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Mapping
    from types import CodeType
    from typing import Any, TypeAlias

    from nixpoly.compiler.analysis.names import Around
    from nixpoly.compiler.emit.lines import Recipe
    from nixpoly.compiler.emit.units import Translator, Unit
    from nixpoly.compiler.options import CompileOptions
    from nixpoly.compiler.roles import UnitId
    from nixpoly.runtime.evaluation.instruments import Code, Instrument
    from nixpoly.runtime.positions import Position, Source
    from nixpoly.runtime.values.functions import LambdaInfo
    from nixpoly.syntax.nodes import Node

    # A function's code, marshalled sites, recipes for globals, descriptions of lambdas, which unit
    # it is, and whether it is of the second tier.
    Compiled: TypeAlias = tuple[
        CodeType, bytes, dict[str, Recipe], list[tuple[Any, ...]], UnitId, bool
    ]

_ROOT = (MAIN, 0, WHOLE)
_ROOT_NAME = unit_name(_ROOT)
_HOT_CALLS = 500  # After so many calls, a function is compiled again (see `emit.units`).
# These are rough figures for CPython.
_BYTES_PER_PROGRAM, _BYTES_PER_FUNCTION, _BYTES_PER_NODE = 16_000, 3_000, 400
_CodeType = type(poll.__code__)
_compiling = Guard()
hold_across_forks(_compiling)


class Program:
    def __init__(
        self,
        source: Source,
        options: CompileOptions,
        compiled: dict[str, Compiled],
        on_growth: Callable[[Program, str], None] | None = None,
        instrument: Instrument | None = None,
        packed: Mapping[str, bytes] | None = None,
    ) -> None:
        self.source = source
        self.options = options
        self.compiled = compiled
        self.has_warnings = False
        self._on_growth = on_growth
        self._instrument = instrument
        self._packed = packed or {}
        self._translator: Translator | None = None
        self._fragments = Fragments(source, options)
        self._sites = SiteTable(source)
        self._functions: dict[str, Code] = {}
        self._unwrapped: dict[str, Any] = {} if instrument else self._functions
        self._calls: dict[str, int] = {}
        self._of_hot_code: set[str] = set()
        own = {"source": source, "count_call": self._count_call, SITES_GLOBAL: self._sites}
        own["fragment"] = self.fragment
        # An instrument's wrapper cannot become the code of a stub.
        kind = SharedGlobals if TARGET.shares_globals or instrument is not None else OwnGlobals
        self._linker = kind(own, self.function, lambda each: make_constant(each, source, options))
        # Its stubs slow down whatever holds them, so link all cached code at once.
        if kind is SharedGlobals:
            for name, each in compiled.items():
                self._link(name, each)
            for each in compiled.values():
                self._provide(each)

    def run(self, scope: Mapping[str, Lazy] | None) -> Value:
        return self.function(_ROOT_NAME, _ROOT)(scope)

    def weight(self) -> int:
        """Estimate how many bytes this program keeps alive."""
        nodes = len(self._translator.names.nodes) if self._translator else 0
        nodes += self._fragments.nodes
        code = len(self.compiled) * _BYTES_PER_FUNCTION + nodes * _BYTES_PER_NODE
        return _BYTES_PER_PROGRAM + len(self.source.text) + code

    def names_read(self) -> str:
        """Return the names in the source, as `NameOrder.note` takes them."""
        return str(self.constant("names_read"))

    def constant(self, name: str) -> Any:
        """Return a global that the main function has asked for."""
        self.function(_ROOT_NAME, _ROOT)
        return self._linker.known[name]

    def translator(self) -> Translator:
        """Parse and resolve the source, once."""
        if self._translator is None:
            self._translator = for_loading(self._parse)
        return self._translator

    def _parse(self) -> Translator:
        from nixpoly.compiler.analysis.names import Resolution
        from nixpoly.compiler.emit.units import Translator
        from nixpoly.syntax.parser import parse_with_names

        tree, read = parse_with_names(self.source, self.options.settings, self._warn)
        kind: Callable[[Resolution, list[str]], Translator] = Translator
        if self.options.is_probed:
            from nixpoly.compiler.emit.probed import ProbedTranslator

            kind = ProbedTranslator
        return kind(Resolution(tree, self.source, self.options), read)

    def _translator_of(self, unit: UnitId) -> Translator:
        return self.translator() if unit[2] == WHOLE else self._fragments.translator(unit[2])

    def fragment(self, start: int, end: int, name: str, around: Around) -> Code:
        """Return the main function of a fragment (see `emit.tables`)."""
        unit = self._fragments.add(start, end, name, around)
        return self.function(unit_name(unit), unit)

    def piece(self, tree: Node, around: Around) -> Code:
        """Return the main function for a tree that was made of this source (see `editable`).

        Most are so simple that a template serves, which is far quicker to make than code.
        """
        from nixpoly.compiler.analysis.templates import NO_TEMPLATE, Encoder

        translator = for_loading(lambda: self._fragments.resolved(tree, around))
        encoder = Encoder(translator.demand.captures, translator.names.given)
        template = encoder.encode(tree) if self.options.rewrites else NO_TEMPLATE
        if template is not NO_TEMPLATE:
            linked = self._linker.known
            return lambda scope: run_template(template, scope, linked)
        unit = self._fragments.add_translator(translator)
        return self.function(unit_name(unit), unit)

    def forget_tree(self) -> None:
        """Free the tree of a source that runs only in pieces."""
        self._translator = None

    def _warn(self, text: str, position: Position | None) -> None:
        from nixpoly.runtime.diagnostics.report import render_warning

        self.has_warnings = True
        if current.state is not None:
            current.state.log(render_warning(text, position))

    def python(self) -> str:
        """Return the text of every function."""
        return "\n\n".join([unit.text for unit in self.all_units(hot=False)])

    def compile_all(self) -> list[tuple[str, Compiled]]:
        units = self.all_units(self.options.has_tiers)
        return [(unit_name(unit.id), _compile(unit)) for unit in units]

    def all_units(self, hot: bool) -> Iterator[Unit]:
        todo, seen = [_ROOT], {_ROOT}
        for each in todo:
            unit = self._translator_of(each).unit(each, hot)
            yield unit
            fresh = [inner for inner in _units_among(unit.globals) if inner not in seen]
            fresh += self._fragments.add_all(unit.globals.values())
            todo += fresh
            seen.update(fresh)

    def function(self, name: str, unit: UnitId) -> Code:
        """Return the function for a unit. Its name is passed along, as a quicker key."""
        code = self._functions.get(name)
        if code is None:
            with _compiling:
                code = self._functions.get(name) or self._add(name, unit)
        return code

    def _add(self, name: str, unit: UnitId) -> Code:
        compiled = self.compiled.get(name)
        is_new = compiled is None
        if compiled is None:
            if name in self._packed:
                compiled = marshal.loads(self._packed[name])
            else:
                hot = name in self._of_hot_code and unit[0] == THUNK
                compiled = for_loading(lambda: _compile(self._translator_of(unit).unit(unit, hot)))
        self._provide(compiled)
        function = self._link(name, compiled)
        if is_new:
            self._keep(name, compiled)
        return function

    def _keep(self, name: str, compiled: Compiled) -> None:
        self.compiled[name] = compiled
        if self._on_growth is not None:
            self._on_growth(self, name)

    def _count_call(self, name: str) -> None:
        """Count a call. Every first-tier function starts by calling this."""
        if alarms:
            poll()
        calls = self._calls[name] = self._calls.get(name, 0) + 1
        if calls == _HOT_CALLS:
            with _compiling:
                self._make_hot(self.compiled[name][4])

    def _make_hot(self, unit: UnitId) -> None:
        """Replace a function's code, and that of its thunks, so that every closure sees it."""
        name, translator = unit_name(unit), self._translator_of(unit)
        compiled = _compile(translator.unit(unit, hot=True))
        code, sites, recipes = compiled[:3]
        self._sites.units[code.co_name] = sites
        self._provide(compiled)
        if name in self._unwrapped:
            self._unwrapped[name].__code__ = code
        else:
            self._link(name, compiled)
        self._keep(name, compiled)
        for inner in _units_among(recipes):
            if inner[0] == THUNK:
                # One that was a template may have run too, and the next run will need its code.
                known = self.compiled.get(unit_name(inner))
                if translator.runs_once(inner) if known is None else not known[5]:
                    self._make_hot(inner)

    def _link(self, name: str, compiled: Compiled) -> Code:
        code, sites, _, descriptions, unit, _ = compiled
        self._sites.units[code.co_name] = sites
        function: Any = self._linker.function(name, unit, code)
        if self._instrument is not None:
            self._unwrapped[name] = function
        if descriptions:
            infos: list[LambdaInfo] = []

            def lambdas() -> list[LambdaInfo]:
                if not infos:
                    infos[:] = [make_lambda_info(each, self.source) for each in descriptions]
                return infos

            if self._instrument is not None:
                function = self._instrument(function, lambdas()[-1])
            function.lambdas = lambdas
        self._linker.known[name] = self._functions[name] = function
        return function  # type: ignore[no-any-return]

    def _provide(self, compiled: Compiled) -> None:
        _, _, recipes, _, _, is_hot = compiled
        if is_hot:
            self._of_hot_code.update(recipes)
        self._linker.provide(recipes)


def _units_among(recipes: Mapping[str, Recipe]) -> list[UnitId]:
    return [recipe[1] for recipe in recipes.values() if recipe[0] == "code"]


def _compile(unit: Unit) -> Compiled:
    # GraalPy would look for a file of any other name, each time that it loads the code.
    module = compile(unit.text, "", "exec", dont_inherit=True)
    code = next(value for value in module.co_consts if type(value) is _CodeType)
    return (code, marshal.dumps(unit.sites), unit.globals, unit.lambdas, unit.id, unit.is_hot)
