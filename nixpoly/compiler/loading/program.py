"""A source as runnable Python. Each function is compiled the first time that it runs.

Most of a package set never runs, so until then a function is a stub. The functions that did run
are what the code cache keeps; the source is parsed again only when another one is needed.
`packed` holds functions that were compiled ahead of time, and stand in for compiling.
A program belongs to no evaluator, and threads may share it.
"""

from __future__ import annotations

import marshal
from _thread import RLock

from nixpoly.compiler.loading.fragments import Fragments
from nixpoly.compiler.loading.linking import OwnGlobals, SharedGlobals
from nixpoly.compiler.loading.namespace import make_constant, make_lambda_info
from nixpoly.compiler.options import HOT
from nixpoly.runtime.evaluation.state import current
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.tracing import SITES_GLOBAL, SiteTable
from nixpoly.runtime.values import Lazy, Value
from nixpoly.system.process.forks import hold_across_forks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Mapping
    from types import CodeType
    from typing import Any, TypeAlias

    from nixpoly.compiler.analysis.names import Around
    from nixpoly.compiler.emit.lines import Recipe
    from nixpoly.compiler.emit.units import Translator, Unit
    from nixpoly.compiler.options import CompileOptions
    from nixpoly.runtime.evaluation.instruments import Code, Instrument
    from nixpoly.runtime.positions import Position, Source
    from nixpoly.runtime.values.functions import LambdaInfo

    # A function's code, marshalled sites, recipes for globals, and descriptions of lambdas.
    Compiled: TypeAlias = tuple[CodeType, bytes, dict[str, Recipe], list[tuple[Any, ...]]]

MAIN = "main0"
_HOT_CALLS = 500  # After so many calls, a function is compiled again (see `emit.units`).
# These are rough figures for CPython.
_BYTES_PER_PROGRAM, _BYTES_PER_FUNCTION, _BYTES_PER_NODE = 16_000, 3_000, 400
_CodeType = type(poll.__code__)
_compiling = RLock()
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
            for name, unit in compiled.items():
                self._link(name, unit)
            for unit in compiled.values():
                self._provide(unit)

    def run(self, scope: Mapping[str, Lazy] | None) -> Value:
        return self.function(MAIN)(scope)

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
        self.function(MAIN)
        return self._linker.known[name]

    def translator(self) -> Translator:
        """Parse and resolve the source, once."""
        if self._translator is None:
            from nixpoly.compiler.analysis.names import Resolution
            from nixpoly.compiler.emit.units import Translator
            from nixpoly.syntax.parser import parse_with_names

            tree, read = parse_with_names(self.source, self.options.settings, self._warn)
            kind: Callable[[Resolution, list[str]], Translator] = Translator
            if self.options.is_probed:
                from nixpoly.compiler.emit.probed import ProbedTranslator

                kind = ProbedTranslator
            self._translator = kind(Resolution(tree, self.source, self.options), read)
        return self._translator

    def _translator_of(self, name: str) -> Translator:
        return self._fragments.translator_of(name) or self.translator()

    def fragment(self, start: int, end: int, name: str, around: Around) -> Code:
        """Return the main function of a fragment (see `emit.tables`)."""
        return self.function(MAIN + self._fragments.add(start, end, name, around))

    def _warn(self, text: str, position: Position | None) -> None:
        from nixpoly.runtime.diagnostics.report import render_warning

        self.has_warnings = True
        if current.state is not None:
            current.state.log(render_warning(text, position))

    def python(self) -> str:
        """Return the text of every function."""
        return "\n\n".join([unit.text for _, unit in self._all_units(hot=False)])

    def compile_all(self) -> list[tuple[str, Compiled]]:
        return [(name, _compile(unit)) for name, unit in self._all_units(self.options.has_tiers)]

    def _all_units(self, hot: bool) -> Iterator[tuple[str, Unit]]:
        names, seen = [MAIN], {MAIN}
        for name in names:
            unit = self._translator_of(name).unit(name, hot)
            yield name, unit
            fresh = [
                n for n, recipe in unit.globals.items() if recipe == ("code",) and n not in seen
            ]
            fresh += [MAIN + suffix for suffix in self._fragments.add_all(unit.globals.values())]
            names += fresh
            seen.update(fresh)

    def function(self, name: str) -> Code:
        code = self._functions.get(name)
        if code is None:
            with _compiling:
                code = self._functions.get(name) or self._add(name)
        return code

    def _add(self, name: str) -> Code:
        unit = self.compiled.get(name)
        is_new = unit is None
        if unit is None:
            if name in self._packed:
                unit = marshal.loads(self._packed[name])
            else:
                hot = name in self._of_hot_code and name.startswith("thunk")
                unit = _compile(self._translator_of(name).unit(name, hot))
        self._provide(unit)
        function = self._link(name, unit)
        if is_new:
            self._keep(name, unit)
        return function

    def _keep(self, name: str, unit: Compiled) -> None:
        self.compiled[name] = unit
        if self._on_growth is not None:
            self._on_growth(self, name)

    def _count_call(self, name: str) -> None:
        """Count a call. Every first-tier function starts by calling this."""
        if alarms:
            poll()
        calls = self._calls[name] = self._calls.get(name, 0) + 1
        if calls == _HOT_CALLS:
            with _compiling:
                self._make_hot(name)

    def _make_hot(self, name: str) -> None:
        """Replace a function's code, and that of its thunks, so that every closure sees it."""
        translator = self._translator_of(name)
        unit = _compile(translator.unit(name, hot=True))
        self._sites.units[unit[0].co_name] = unit[1]
        self._provide(unit)
        if name in self._unwrapped:
            self._unwrapped[name].__code__ = unit[0]
        else:
            self._link(name, unit)
        self._keep(name, unit)
        for inner in unit[2]:
            if inner.startswith("thunk"):
                # One that was a template may have run too, and the next run will need its code.
                known = self.compiled.get(inner)
                if translator.runs_once(inner) if known is None else known[0].co_name == inner:
                    self._make_hot(inner)

    def _link(self, name: str, unit: Compiled) -> Code:
        code, sites, _, descriptions = unit
        self._sites.units[code.co_name] = sites
        function: Any = self._linker.function(name, code)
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

    def _provide(self, unit: Compiled) -> None:
        if unit[0].co_name.startswith(HOT):
            self._of_hot_code.update(unit[2])
        self._linker.provide(unit[2])


def _compile(unit: Unit) -> Compiled:
    # GraalPy would look for a file of any other name, each time that it loads the code.
    module = compile(unit.text, "", "exec", dont_inherit=True)
    code = next(value for value in module.co_consts if type(value) is _CodeType)
    return (code, marshal.dumps(unit.sites), unit.globals, unit.lambdas)
