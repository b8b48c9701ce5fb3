"""`Thunk.force` as an incremental evaluator needs it: it marks the thunks that read an input.

It has the same two variants as the plain one. `evaluation.switching` puts it in that one's place.
"""

from __future__ import annotations

from nixpoly.runtime.errors import CatchableError, NixError, relay, remembered
from nixpoly.runtime.evaluation.state import current
from nixpoly.runtime.evaluation.switching import switch
from nixpoly.runtime.incremental.marks import Marks, clock, marked
from nixpoly.runtime.limits.depth import headroom, last_stretch
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import Thunk, remember, running

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.runtime.values import Value

if TARGET.counts_depth:

    def force(self: Thunk) -> Value:
        code = self.code
        if code is None:
            return self.data  # type: ignore[no-any-return]
        left = headroom.left
        if left < 0 or code is marked:
            return _force_unusual(self)
        start = clock.time
        try:
            try:
                headroom.left, self.code = left - 1, running
                return _finish(self, code, code(self.data, self.data2, self.data3), start, left)
            except NixError:
                self.code = code
                error = caught()
        except:  # Naming a class runs code, which a polyglot context's interrupt would stop.
            self.code = code
            raise
        raise _fail(self, error, start, left)

else:

    def force(self: Thunk) -> Value:
        code = self.code
        if code is None:
            return self.data  # type: ignore[no-any-return]
        if code is marked:
            if self.data3[0].marks.recall(self):
                return self.data  # type: ignore[no-any-return]
            code = self.code
            assert code is not None
        start = clock.time
        try:
            self.code = running
            value = code(self.data, self.data2, self.data3)
            if clock.time is not start and _mark(self, code, value, start):
                return value
        except BaseException as error:
            if self.code is running:
                self.code = code
            if isinstance(error, CatchableError):
                _remember(self, error, start)
            raise
        self.data = value
        self.code = self.data2 = self.data3 = None
        return value


def _force_unusual(thunk: Thunk) -> Value:
    if thunk.code is not marked:
        return last_stretch(Thunk.force, thunk)  # type: ignore[no-any-return]
    return thunk.data if thunk.data3[0].marks.recall(thunk) else thunk.force()


def _finish(thunk: Thunk, code: Any, value: Value, start: int, left: int) -> Value:
    headroom.left = left
    if clock.time == start or not _mark(thunk, code, value, start):
        thunk.data = value
        thunk.code = thunk.data2 = thunk.data3 = None
    return value


def _fail(thunk: Thunk, error: NixError, start: int, left: int) -> NixError:
    headroom.left = left
    if isinstance(error, CatchableError):
        _remember(thunk, error, start)
    return relay(error)


def _remember(thunk: Thunk, error: CatchableError, start: int) -> None:
    if clock.time == start or not _mark(thunk, thunk.code, remembered(error), start):
        remember(thunk, error)


def _mark(thunk: Thunk, code: Any, outcome: object, start: int) -> bool:
    """The thunk may be that of a plain evaluator, which runs beside an incremental one."""
    marks = None if current.state is None else current.state.marks
    before = (code, thunk.data, thunk.data2, thunk.data3)
    return marks is not None and bool(marks.mark(thunk, outcome, start, before))


def new_marks() -> Marks:
    """Return the marks for a new incremental evaluator."""
    switch.offer(force)
    return Marks()
