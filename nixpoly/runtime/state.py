"""The evaluator that the current thread is working for.

Compiled code and builtins belong to no evaluator, so that all evaluators of a process share one
copy of each, and GraalPy compiles it once. What differs between them is found here.
"""

from __future__ import annotations

import sys
from _thread import RLock, _local

from nixpoly.runtime.text import to_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.limits.sizes import Watch
    from nixpoly.runtime.settings import Settings


class EvalState:
    """What the runtime needs of an evaluator. The layers above add to it."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.turn = RLock()  # Held by the thread that is evaluating.
        self.watch: Watch | None = None  # Set while a call from the host runs.

    def copy_to_store(self, path: str) -> str:
        """The store path of a source file or folder."""
        raise NotImplementedError

    def log(self, text: str) -> None:
        """Write a trace or a warning: one entry, without a final newline."""
        if self.settings.log is not None:
            self.settings.log(text)
        elif (binary := getattr(sys.stderr, "buffer", None)) is not None:
            sys.stderr.flush()
            binary.write(text.encode("latin-1") + b"\n")
            binary.flush()
        elif sys.stderr is not None:
            sys.stderr.write(to_host(text) + "\n")


class _Current(_local):
    state: EvalState | None = None


current = _Current()


def current_state() -> EvalState:
    state = current.state
    assert state is not None, "Nix code must run inside Interpreter.run"
    return state
