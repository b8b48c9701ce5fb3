"""Chooses the variant of `Thunk.force`, so that a plain evaluator pays nothing for marks.

The marking variant is right for every evaluator, and only slower. It is in place from when an
incremental evaluator starts a call until a plain one starts a call with no such call running.
"""

from __future__ import annotations

from _thread import allocate_lock

from nixpoly.runtime.values import Thunk
from nixpoly.system import Stack
from nixpoly.system.process.forks import hold_across_forks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from nixpoly.runtime.values import Value

# Each switch makes the runtime drop what it has optimised, and in the end give up on the class.
# Java enters an evaluator without telling this module, so there the marking variant stays.
_MOST_RETURNS = 0 if Stack.is_shared else 100

marking: list[object] = []
"""The marks of each incremental evaluator that is running. Hot code tests it before it asks for
the current evaluator's `aliases`."""


class _Switch:
    def __init__(self) -> None:
        self._plain = Thunk.force
        self._marking: Any = None
        self._lock = allocate_lock()
        hold_across_forks(self._lock)
        self._returns = 0

    def offer(self, force: Callable[[Thunk], Value]) -> None:
        """Take the marking variant, which is imported only for an incremental evaluator."""
        self._marking = force
        if Stack.is_shared:
            Thunk.force = force  # type: ignore[assignment, method-assign]

    def enter(self, marks: object) -> None:
        """Note the start of a call into an evaluator, which has `marks` if it is incremental."""
        if marks is not None:
            with self._lock:
                marking.append(marks)
                if Thunk.force is self._plain:
                    Thunk.force = self._marking  # type: ignore[method-assign]
        elif Thunk.force is not self._plain and self._returns < _MOST_RETURNS:
            with self._lock:
                if not marking:
                    self._returns += 1
                    Thunk.force = self._plain  # type: ignore[method-assign]

    def leave(self, marks: object) -> None:
        if marks in marking:
            marking.remove(marks)


switch = _Switch()
