"""The stack and the variables that code keeps for a debugger, and the debugger's side of that.

Each running Python function has an `Activation`, whose *trail* lists the expressions that it is in
the middle of. Each of those knows its `Environment`, with every variable in scope, used or not.
"""

from __future__ import annotations

from nixpoly.runtime.errors import NixError, is_hard_limit
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.target.catching import note_raised
from nixpoly.runtime.values import Lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    from nixpoly.runtime.positions import Source

    # A step has its text in `:bt`, which is empty if it is not listed; its offset; and its
    # variables.
    Step: TypeAlias = "tuple[str, int, Environment | None]"

_ROOM_TO_STOP = 500  # So many functions must return after an overflow, before a debugger can run.


class Environment:
    """The variables that one lambda, `let` or `rec` binds. A `with` has one, and no names."""

    __slots__ = ("names", "outer", "slots")

    def __init__(self, outer: Environment | None, names: tuple[str, ...] | None) -> None:
        self.outer = outer
        self.names = names
        self.slots: list[Lazy] = []


class Observer:
    """A debugger, as compiled code sees it. While it `is_busy`, it is told nothing."""

    top: Activation | None = None
    is_busy = False
    is_watching = False  # If true, `reached` and `returned` are called.
    expects_error = False  # A test that expects an error will catch it.

    def reached(self, here: Activation, is_new_line: bool) -> None:
        """An expression is about to be evaluated: the last of the trail."""

    def returned(self, here: Activation) -> None:
        """A function or a thunk has given its value to `here`."""

    def failed(self, error: NixError | RecursionError) -> None:
        """An error has been raised, and no Nix function has returned yet."""

    def called(self, builtin: str) -> None:
        """`break`, `trace` or `warn` has done its own work."""


class Activation:
    """`name` is empty for a thunk, which goes on with the line of whatever forced it."""

    __slots__ = ("depth", "has_failed", "line", "name", "observer", "outer", "source", "trail")

    def __init__(self, source: Source, name: str) -> None:
        observer = self.observer = current_state().hooks.observer or Observer()
        outer = self.outer = observer.top
        self.source = source
        self.name = name
        self.depth: int = outer.depth + 1 if outer else 0
        self.line: int = outer.line if outer and outer.source is source and not name else 0
        self.trail: list[Step] = []
        self.has_failed = False
        observer.top = self

    def reach(self, level: int, step: Step, line: int) -> None:
        """`line` is 0 unless a debugger that goes by lines may stop here."""
        self.trail[level:] = (step,)
        is_new_line = line not in (0, self.line)
        self.line = line or self.line
        observer = self.observer
        if observer.is_watching and not observer.is_busy:
            observer.reached(self, is_new_line)

    def end(self) -> None:
        observer, outer = self.observer, self.outer
        observer.top = outer
        if observer.is_watching and not (observer.is_busy or self.has_failed) and outer:
            observer.returned(outer)

    def fail(self, error: NixError | RecursionError) -> None:
        self.has_failed = True
        notes = error.__dict__
        if self.observer.is_busy or "_is_seen" in notes:
            return
        if isinstance(error, RecursionError):
            if self.depth and self.depth > notes.setdefault("_depth", self.depth) - _ROOM_TO_STOP:
                return
        elif is_hard_limit(error):
            return  # No more Nix code may run.
        notes["_is_seen"] = True
        self.observer.failed(error)
        note_raised(error)  # The debugger may have made others.


# It stands in for the text of a source's first step, since compiled code does not know its file.
THE_FILE = "the file"
FAILURES = (NixError, RecursionError)
