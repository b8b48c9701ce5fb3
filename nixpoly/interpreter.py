"""One evaluator's imports, builtins and limits: the inside of `Evaluator` and of the command."""

from __future__ import annotations

from nixpoly.builtins.state import BuiltinState
from nixpoly.runtime.boundary import run
from nixpoly.runtime.errors import CancelledError
from nixpoly.runtime.positions import Source
from nixpoly.runtime.values import AttrSet, Lazy, Thunk, Value, delay, make_set

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from typing import TypeVar

    from nixpoly.runtime.settings import Settings

    Result = TypeVar("Result")


class Interpreter(BuiltinState):
    """Evaluates Nix. Whatever may force a thunk, `evaluate` and `import_file` too, goes in `run`."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._files: dict[str, Thunk] = {}
        self._builtins: AttrSet | None = None

    def run(self, action: Callable[[], Result]) -> Result:
        """Call `action` as this evaluator, under its limits. Nix errors come out complete.

        Calls may nest. They run on the caller's thread, and threads take turns.
        """
        return run(self, action)

    def cancel(self) -> None:
        """Stop the running call, if there is one. Any thread may ask."""
        if (watch := self.watch) is not None:
            watch.stop(CancelledError("evaluation was cancelled", at_site=True))

    def evaluate(self, source: Source, scope: Mapping[str, Lazy] | None = None) -> Value:
        """The value of a source, which sees the names of `scope` as variables."""
        raise NotImplementedError

    def check(self, source: Source) -> None:
        """Raise the syntax error or undefined variable that a source has, if any."""
        raise NotImplementedError

    def emit_python(self, source: Source) -> str:
        """All of a source's compiled code."""
        raise NotImplementedError
