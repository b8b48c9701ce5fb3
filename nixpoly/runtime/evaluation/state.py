"""The evaluator that the current thread is working for.

Compiled code and builtins belong to no evaluator, so that all evaluators of a process share one
copy of each, and GraalPy compiles it once. What differs between them is found here.
"""

from __future__ import annotations

import sys

from nixpoly.runtime.declared_settings import PYTHON
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.runtime.evaluation.turns import Turn
from nixpoly.runtime.limits.alarms import before_effect
from nixpoly.runtime.text import to_host
from nixpoly.runtime.values import Thunk, make_thunk
from nixpoly.runtime.values.name_order import NameOrder
from nixpoly.system.process.isolation import PerThread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable
    from typing import Any, TypeVar

    from nixpoly.runtime.evaluation.hooks import Hooks
    from nixpoly.runtime.evaluation.observations import Fact
    from nixpoly.runtime.limits.alarms import Alarm
    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.values import AttrSet, Value

    Result = TypeVar("Result")


class EvalState:
    """An evaluator, as the layers below `interpreter.Interpreter` see it."""

    _made = 0

    def __init__(self, settings: Settings, hooks: Hooks) -> None:
        EvalState._made += 1
        self.number = EvalState._made  # Unlike its `id`, this is never that of an earlier one.
        self.settings = settings
        self.hooks = hooks
        self.marks: Any = hooks.marks  # An incremental evaluator's `incremental.marks.Marks`.
        self.aliases: Any = None  # Its `aliases.Aliases`, once it has fetched a local tree.
        self.name_order = NameOrder()
        self.memos: dict[object, Any] = {}  # What a tool keeps for as long as this evaluator lives.
        self.turn = Turn()  # The thread that is evaluating holds it.
        self.generation = 0  # It counts the refreshes, each of which outdates the host's values.
        self.is_replaced = False  # A refresh has put another evaluator in its place.
        self.alarm: Alarm | None = None  # It is set while a call from the host runs.

    @property
    def resources(self) -> Any:
        """Its files, store and fetcher. `current_resources` gives them with their type."""
        raise NotImplementedError

    def reconfigure(self, settings: Settings) -> None:
        """Go on under other settings, such as a flake's own.

        The sandbox and the search path keep the old ones. The store and the fetchers see the new.
        """
        self.settings = settings

    def adjusted(self, **settings: object) -> _Swap:
        """Change settings for the length of a `with` block. None of them may affect compiling."""
        return _Swap(self, "settings", self.settings.changed(**settings))

    def hooked(self, hooks: Hooks) -> _Swap:
        """Add hooks for the length of a `with` block. None of them may affect compiling."""
        return self.hooked_only(self.hooks + hooks)

    def hooked_only(self, hooks: Hooks) -> _Swap:
        """Do the same, but put its other hooks aside."""
        return _Swap(self, "hooks", hooks)

    def kept(self, key: Hashable, make: Callable[[], object]) -> Thunk:
        """Delay work of the host's that `key` decides. After an edit, it may be the old thunk."""
        if self.marks is None:
            return make_thunk(_run_action, make)
        thunk: Thunk = self.marks.reuse_for_host(key, [], lambda: make_thunk(_run_action, make))
        return thunk

    def check_generation(self, generation: int) -> None:
        """Refuse a lazy value that the host got before a refresh."""
        if generation != self.generation or self.is_replaced:
            raise NixError("this value is from before the last refresh; ask the evaluator again")

    def builtins(self) -> AttrSet:
        """Return the value of `builtins`."""
        raise NotImplementedError

    def import_file(self, path: str, scope: AttrSet | None = None) -> Value:
        """Evaluate a file, or a folder's `default.nix`. Without a `scope`, only once."""
        raise NotImplementedError

    def with_real_places(self, message: str) -> str:
        """Name the fetched files in a message by where they came from, not by their store paths."""
        return message

    def for_host(self, text: str) -> str:
        """Return text that is only to be shown, with the real path in the place of each alias."""
        return text if self.aliases is None else str(self.aliases.outward(text, is_read=False))

    def answer_for_host(self, text: str) -> str:
        """Do the same for an answer, which is refused if it may be wrong."""
        if self.aliases is not None:
            self.aliases.check()
        return self.for_host(text)

    def lacks_home(self) -> str | None:
        """Return None if `~` may be looked up, and otherwise say how the host would allow it."""
        if self.hooks.lacks_home is not None:
            return self.hooks.lacks_home()
        if self.settings.trusted:
            return None
        return "trusted=True" if self.settings.host == PYTHON else "'trusted'"

    def system(self) -> str:
        from nixpoly.system.platform.machine import this_system

        return self.settings.system or this_system()

    def tell_debugger(self, builtin: str) -> None:
        if (observer := self.hooks.observer) is not None and not observer.is_busy:
            observer.called(builtin)

    def log(self, text: str, may_hold: bool = True) -> None:
        """Write a trace or a warning: one entry, without a final newline.

        A warning `may_hold` after an edit, and is then written again (see `incremental.marks`).
        """
        before_effect()
        if self.hooks.marks is not None and may_hold:
            self.marks.note_warning(text)
        text = self.for_host(text)
        if self.hooks.is_quiet:
            return
        if self.hooks.on_log is not None:
            self.hooks.on_log(text)
        if self.settings.log is not None:
            self.settings.log(text)
        elif (binary := getattr(sys.stderr, "buffer", None)) is not None:
            sys.stderr.flush()
            binary.write(text.encode("latin-1") + b"\n")
            binary.flush()
        elif sys.stderr is not None:
            sys.stderr.write(to_host(text) + "\n")


def _run_action(action: Callable[[], Value], _: None, __: None) -> Value:
    return action()


class _Swap:
    """Gives an evaluator's attribute another value for the length of a `with` block."""

    def __init__(self, state: EvalState, name: str, value: object) -> None:
        self._state = state
        self._name = name
        self._other = value

    def _swap(self, *_: object) -> None:
        value = getattr(self._state, self._name)
        setattr(self._state, self._name, self._other)
        self._other = value

    __enter__ = __exit__ = _swap


class _Current(PerThread):
    state: EvalState | None = None


current = _Current()


def current_state() -> EvalState:
    state = current.state
    assert state is not None, "Nix code must run inside Interpreter.run"
    return state


def current_record() -> Record | None:
    state = current.state
    return None if state is None else state.hooks.record


def observe(fact: Fact, answer: object) -> None:
    """Note a fact, if the evaluation on this thread keeps a record."""
    if (record := current_record()) is not None:
        record.note(fact, answer)


def observe_path(path: str) -> None:
    """List a path among those that the host should watch."""
    if (record := current_record()) is not None:
        record.paths[path] = None


def cannot_be_repeated() -> None:
    """Note that the evaluation depends on something that no fact can describe."""
    if (record := current_record()) is not None:
        record.is_repeatable = False


def note_failed_fetch() -> None:
    """Note that something could not be fetched, which another evaluation might get."""
    if (record := current_record()) is not None:
        record.is_repeatable, record.has_failed_fetch = False, True


def is_incremental() -> bool:
    return current.state is not None and current.state.marks is not None


def unmarked(action: Callable[[], Result]) -> Result:
    """Call `action`, whose result is kept outside of any thunk. It must run no Nix code.

    What it observes is then no input of an incremental evaluator, so a change starts afresh.
    """
    if not is_incremental():
        return action()
    state, own = current_state(), Record()
    outer = state.hooks.record
    try:
        with state.hooked_only(state.hooks.changed(record=own, marks=None)):
            return action()
    finally:
        if outer is not None:
            outer.absorb(own)
