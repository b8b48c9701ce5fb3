"""Runs the module system with one more module, a *probe*, to see what it keeps to itself.

It hands out neither its modules nor, if any definition is misspelt, its options. The probe defines
nothing and keeps its arguments. The list of modules is what `builtins.genericClosure` returns while
the module system collects imports.
"""

from __future__ import annotations

from nixpoly.modules.attempts import attempt_with_trace, member, members, quietly, text
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.values import (
    Function,
    Lazy,
    NixList,
    Value,
    delay,
    force,
    make_function1,
    make_set,
)
from nixpoly.runtime.values.functions import BuiltinInfo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Sequence

PROBE_KEY = "nixpoly:probe"

_EDITS_TO_KEEP = 50  # A run that nobody has asked about for so many edits is dropped.


class Run(BuiltinInfo):
    """One run of the module system. In an incremental evaluator it outlasts edits.

    `begin` takes the probe and returns a set, whose attribute `checked` makes the module system
    collect its modules and check their names. `inputs` are the values that `begin` uses.
    """

    def __init__(
        self, inputs: Sequence[Value], begin: Callable[[Function], Value], checked: str
    ) -> None:
        super().__init__("probe")
        self.inputs = inputs
        self.arguments: dict[str, Lazy] = {}  # What every module is called with.
        self.modules: NixList | None = None
        self.error: NixError | None = None  # That of the check.
        self.generation = -1  # It is that of the last `update` which came to its end.
        self.inner = Runs()  # Those of its submodules.
        self._result = delay(begin, make_function1(_enter_probe, self))
        self._checked = checked
        self._wants_arguments = self._wants_modules = False

    def update(self) -> None:
        """Evaluate what an edit has outdated. What it has not is never run, and so stays."""
        state = current_state()
        if self.generation == state.generation:
            return
        self._wants_arguments = self._wants_modules = True
        # Nobody else is to take these lists, which hold the probe, for those of the user's system.
        with state.hooked_only(state.hooks.changed(on_closure=self._note_modules)), quietly():
            outcome = attempt_with_trace(self._check)
            member(self.arguments.get("options"))
        self._wants_arguments = False
        self.error = outcome if isinstance(outcome, NixError) else None
        self.generation = state.generation

    def _check(self) -> Value:
        return force(force_attrs(self._result).attrs.get(self._checked))

    def _note_modules(self, found: NixList) -> None:
        """Later lists with the probe, like later calls of it, are of systems that extend this."""
        if self._wants_modules and any(text(each, "key") == PROBE_KEY for each in found):
            self._wants_modules, self.modules = False, found


def _enter_probe(self: Function, argument: Lazy, hops: int) -> Value:
    run: Run = self.env
    if run._wants_arguments:
        run._wants_arguments, run.arguments = False, members(argument)
    return make_set({"key": PROBE_KEY})


class Runs:
    """At most one run for each key. Each keeps a whole system alive."""

    def __init__(self) -> None:
        self._runs: dict[Hashable, Run] = {}
        self._pruned = 0

    def get(self, key: Hashable) -> Run | None:
        return self._runs.get(key)

    def updated(self, key: Hashable, new: Run) -> Run:
        """Return the run that is kept for a key if it has the same inputs, or else the new one."""
        if key not in self._runs or not _are_same(self._runs[key].inputs, new.inputs):
            self._runs[key] = new
        run = self._runs[key]
        run.update()
        if self._pruned != run.generation:
            self._pruned, oldest = run.generation, run.generation - _EDITS_TO_KEEP
            self._runs = {k: each for k, each in self._runs.items() if each.generation >= oldest}
        return run


def _are_same(old: Sequence[Value], new: Sequence[Value]) -> bool:
    """A value that an edit has outdated is made anew, so identity is enough."""
    return len(old) == len(new) and all(
        a is b or (isinstance(a, str) and a == b) for a, b in zip(old, new, strict=True)
    )
