"""One evaluator's imports, builtins and limits: the inside of `Evaluator` and of the command."""

from __future__ import annotations

from nixpoly.compiler.loading.loader import Loader, after_evaluation
from nixpoly.compiler.loading.program import Program
from nixpoly.compiler.options import CompileOptions
from nixpoly.runtime.errors import CancelledError
from nixpoly.runtime.evaluation.boundary import run
from nixpoly.runtime.evaluation.hooks import NO_HOOKS, Hooks
from nixpoly.runtime.evaluation.state import EvalState
from nixpoly.runtime.limits.depth import counted_depth
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES
from nixpoly.runtime.positions import FetchedSource, Source
from nixpoly.runtime.text import decode_source
from nixpoly.runtime.values import AttrSet, Lazy, Thunk, Value, delay, make_set

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import TypeVar

    from nixpoly.compiler.editable.sources import EditableSources
    from nixpoly.compiler.loading.precompiled import Precompiled
    from nixpoly.resources import Resources
    from nixpoly.runtime.evaluation.instruments import DepthCounter, Instrument
    from nixpoly.runtime.operations.signatures import Builtin
    from nixpoly.runtime.settings import Settings
    from nixpoly.syntax.nodes import Node

    Result = TypeVar("Result")


def _declared_builtins(module: str | None = None) -> Mapping[str, Builtin]:
    """Imported late: code from the cache needs few, and names their modules."""
    from nixpoly.builtins.registry import all_builtins, builtins_with

    return all_builtins() if module is None else builtins_with(module)


def _fetch_entry(resources: Resources, place: str) -> str:
    from nixpoly.flakes.search_entries import fetch_entry

    return fetch_entry(resources, place)


def named_precompiled(settings: Settings) -> Precompiled | None:
    """Read the file of precompiled code that the settings name, if they name one."""
    if settings.precompiled is None:
        return None
    from nixpoly.compiler.loading.precompiled import read_precompiled
    from nixpoly.system.platform.native import path_to_native

    return read_precompiled(path_to_native(settings.precompiled), settings.precompiled)


class Interpreter(EvalState):
    """Evaluates Nix. All that may force a thunk, `evaluate` and `import_file` too, goes in `run`.

    It has no subclass. What differs between hosts and tools is in its `hooks`.
    """

    def __init__(self, settings: Settings, hooks: Hooks = NO_HOOKS) -> None:
        super().__init__(settings, hooks)
        self._depth_counter: DepthCounter | None = None
        named = None if hooks.precompiled else named_precompiled(settings)
        self._loader = Loader(
            hooks.precompiled or (lambda _: [named] if named else []), hooks.engine
        )
        self.counted: list[Program] = []  # With `coverage`, all that it has loaded from files.
        self._options = CompileOptions(settings, _declared_builtins)
        self._resolved: dict[str, Thunk] = {}  # The file that each imported path leads to.
        self._files: dict[str, Thunk] = {}
        self.editable: EditableSources | None = None
        if self.marks is not None:
            from nixpoly.compiler.editable.sources import EditableSources

            self.editable = EditableSources(self, self.read_source, self._options_for)
        self._builtins: AttrSet | None = None
        self._resources: Resources | None = None
        if hooks.on_start is not None:
            hooks.on_start(self)

    @property
    def resources(self) -> Resources:
        """Made on first use, since many programs need none."""
        if self._resources is None:
            from nixpoly.files.policy import Policy
            from nixpoly.resources import Resources

            policy = (self.hooks.policy or Policy)(self.settings)
            self._resources = Resources(self.settings, policy, _fetch_entry)
            self._resources.files.volumes += self.hooks.volumes or ()
        return self._resources

    @property
    def has_resources(self) -> bool:
        return self._resources is not None

    def with_real_places(self, message: str) -> str:
        return message if self._resources is None else self._resources.files.shown_in(message)

    def reconfigure(self, settings: Settings) -> None:
        super().reconfigure(settings)
        self._options = CompileOptions(settings, _declared_builtins)
        self._builtins = None

    def run(self, action: Callable[[], Result]) -> Result:
        """Call `action` as this evaluator, under its limits. Nix errors come out complete.

        Calls may nest. They run on the caller's thread, and threads take turns.
        """
        try:
            return run(self, action)
        finally:
            if self.alarm is None:
                after_evaluation()

    def cancel(self) -> None:
        """Stop the running call, if there is one. Any thread may ask."""
        if (alarm := self.alarm) is not None:
            alarm.stop(CancelledError("evaluation was cancelled", at_site=True))

    def evaluate(self, source: Source, scope: Mapping[str, Lazy] | None = None) -> Value:
        """The value of a source, which sees the names of `scope` as variables."""
        if self.editable is not None and self._may_cut() and not source.is_file:
            if self.hooks.on_source is not None:
                self.hooks.on_source(source)
            return self.editable.text_value(self._inward(source), scope or {})
        return self.load(source, scope or ()).run(scope)

    def load(self, source: Source, names: Iterable[str] = ()) -> Program:
        """A source ready to run with variables of these names. Raises if it is not Nix."""
        program = self._program(self._inward(source), names)
        self.name_order.note(program.names_read())
        return program

    def _inward(self, source: Source) -> Source:
        """The host's text may spell out a store path that has an alias."""
        if self.aliases is None or source.is_file:
            return source
        return Source(self.aliases.inward(source.text), source.name, source.folder)

    def _program(self, source: Source, names: Iterable[str]) -> Program:
        options = self._options_for(names)
        program = self._loader.load(source, self.settings, options, self._instrument())
        if self.settings.coverage and source.is_file:
            self.counted.append(program)
        return program

    def translate(self, source: Source) -> Program:
        """A source parsed afresh. Raises if it has a syntax error or an undefined variable."""
        program = Program(source, self._options_for(()), {})
        program.translator()
        return program

    def check(self, source: Source) -> Node:
        """The tree of a source, which raises likewise."""
        return self.translate(source).translator().names.root

    def emit_python(self, source: Source) -> str:
        """All of a source's compiled code."""
        return self.translate(source).python()

    def _options_for(self, names: Iterable[str]) -> CompileOptions:
        instrumented = self._instrument() is not None
        if names or instrumented:
            return CompileOptions(self.settings, _declared_builtins, names, instrumented)
        return self._options

    def _instrument(self) -> Instrument | None:
        limit = counted_depth(self.settings.max_call_depth)
        if limit is None:
            return self.hooks.instrument
        if self._depth_counter is None:
            from nixpoly.runtime.evaluation.instruments import DepthCounter

            self._depth_counter = DepthCounter(limit, self.hooks.instrument)
        return self._depth_counter

    def builtins(self) -> AttrSet:
        if self._builtins is None:
            attrs: dict[str, Lazy] = {"true": True, "false": False, "null": None}
            for name, builtin in _declared_builtins().items():
                if builtin.is_available(self.settings):
                    attrs[name] = builtin.value or delay(_constant, builtin)
            attrs.update(self.settings.extra_builtins)
            self._builtins = attrs["builtins"] = make_set(attrs)
        return self._builtins

    def import_file(self, path: str, scope: AttrSet | None = None) -> Value:
        if self.hooks.around_import is None:
            return self._import(path, scope)
        return self.hooks.around_import(path, lambda: self._import(path, scope))

    def _import(self, path: str, scope: AttrSet | None) -> Value:
        if scope is not None:
            return self._evaluate_file(self.resources.files.resolve_import(path), scope.attrs)
        # Thunks keep both results, so that each importer depends on what they have read.
        if path not in self._resolved:
            self._resolved[path] = delay(self.resources.files.resolve_import, path)
        file = str(self._resolved[path].force())
        if file not in self._files:
            self._files[file] = delay(self._evaluate_file, file)
        return self._files[file].force()

    def imported_files(self) -> list[str]:
        return list(self._files)

    def read_source(self, file: str) -> Source:
        files = self.resources.files
        text = decode_source(saved := files.read_file(file, MAX_SOURCE_BYTES))
        has_mark = self.hooks.on_mark is not None and text != saved
        text = text if self.aliases is None else self.aliases.inward(text)
        folder = file.rpartition("/")[0] or "/"
        if (place := files.shown(file)) == file:
            source = Source(text, file, folder)
        else:
            source = FetchedSource(text, file, folder)
            source.place = place
        if self.hooks.on_source is not None:
            self.hooks.on_source(source)
        if has_mark and self.hooks.on_mark is not None:
            self.hooks.on_mark(source)
        return source

    def _evaluate_file(self, file: str, scope: Mapping[str, Lazy] | None = None) -> Value:
        editable, is_editable = self.editable, self.hooks.is_editable
        if editable is None or is_editable is None:
            return self.evaluate(self.read_source(file), scope)
        if scope is None and self._may_cut() and is_editable(self.resources.files.shown(file)):
            return editable.file_value(file)
        start = self.marks.now()
        program = self._program(self.read_source(file), scope or ())
        editable.note_uncut(file, start, program.names_read())
        return program.run(scope)

    def _may_cut(self) -> bool:
        """Probes and instruments must see the code as it was written."""
        return not self._options.is_probed and self._instrument() is None


def _constant(builtin: Builtin) -> Value:
    return builtin.function()
