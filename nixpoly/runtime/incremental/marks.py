"""Marks, by which an incremental evaluator knows which values an edit has outdated.

An *input* is something that an edit can change, such as a place in a source or a file's content.
Each has a bit. Whatever reads an input calls `depend_on`, which adds its bit to a log.

- A thunk that has read no input is finished as in any evaluator. Nearly all of nixpkgs is so.
- A thunk that has read some is *marked*. It keeps its bits and its old code beside its value.
  Its `code` is not None, so every fast path falls into `force`, which passes the bits on to the
  reader.
- An edit starts a new *generation*, and tells the earlier ones which bits have changed. A marked
  thunk that has one of those is *stale*, and runs its old code again when it is next forced.

There is no graph, no list of thunks, and no comparison of values. What a stale thunk allocated can
be reached only through stale thunks, so it is dropped with them. **Code that keeps a result
anywhere but in a thunk hides a read**, and must call `depend_on` for each later reader itself.
"""

from __future__ import annotations

from itertools import count

from nixpoly.runtime.errors import NixError, again
from nixpoly.runtime.evaluation.state import current
from nixpoly.runtime.incremental.arguments import is_same_argument
from nixpoly.runtime.values import Thunk, make_thunk, peek

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable
    from typing import Any, NoReturn, TypeVar

    from nixpoly.runtime.values import Lazy

    Result = TypeVar("Result")

# The first inputs, on which most depends, have a bit each. Later ones share, which only outdates
# too much. A warning's bit is never shared, since the warning would then be shown in error.
_OWN_BITS = _SHARED_BITS = 1024
_MOST_KEPT_FOR_HOST = 32


class _Clock:
    """It moves on at each read in any evaluator, so one comparison shows that a thunk made none."""

    time = 0


clock = _Clock()
_times = count(1)


class Generation:
    """The time between two edits. `changed` has the bits that have changed since."""

    def __init__(self, marks: Marks) -> None:
        self.marks = marks
        self.changed = 0


class Marks:
    """The inputs of one evaluator, and the log of what its running thunks have read."""

    def __init__(self) -> None:
        self.generation = Generation(self)
        self._earlier: list[Generation] = []
        self._bits: dict[Hashable, int] = {}
        self._log: dict[int, int] = {}  # When some bits were last read. The latest come last.
        self._warnings: dict[str, int] = {}
        self._shown: set[str] = set()  # These warnings have been written in this generation.
        self._made: list[tuple[int, Hashable, Any, Any]] = []  # See `reuse`.
        self._spare: dict[Hashable, list[tuple[Any, Any]]] = {}

    def depend_on(self, subject: Hashable) -> None:
        """Note that the running thunks have read an input."""
        bit = self._bits.get(subject)
        if bit is None:
            number = len(self._bits)
            number = number if number < _OWN_BITS else _OWN_BITS + number % _SHARED_BITS
            bit = self._bits[subject] = 1 << number
        self.read(bit)

    def read(self, bits: int) -> None:
        log = self._log
        if bits in log:
            del log[bits]
        clock.time = log[bits] = next(_times)

    def now(self) -> int:
        return next(_times)

    def bits_of(self, subjects: Iterable[Hashable]) -> int:
        bits = 0
        for subject in subjects:
            bits |= self._bits.get(subject, 0)
        return bits

    def take_reads(self, start: int) -> int:
        """Take off the log all that was read after the time `start`, and return its bits."""
        log, bits = self._log, 0
        while log:
            some, time = log.popitem()
            if time <= start:
                log[some] = time
                break
            bits = bits | some if bits else some
        return bits

    def change(self, bits: int) -> None:
        """Start a new generation, in which all that has read one of `bits` is stale."""
        self._earlier.append(self.generation)
        for generation in self._earlier:
            generation.changed |= bits
        self.generation = Generation(self)
        if self._made:  # Otherwise nothing has been asked that could have used the spares.
            self._spare = {}
        self._log, self._shown = {}, set()
        self._set_aside(self._made)  # No thunk has finished with these.
        self._made = []

    # Marked thunks.

    def mark(self, thunk: Thunk, outcome: Any, start: int, before: tuple[Any, ...]) -> bool:
        """Mark a thunk that began at `start`, unless it has read nothing.

        `outcome` is its value, or an error to remember. `before` has its fields as they were.
        """
        made, own = self._made, None
        while made and made[-1][0] > start:
            own = [made.pop(), *(own or ())]
        bits = self.take_reads(start)
        if not bits:
            return False
        self.read(bits)
        thunk.code, thunk.data, thunk.data2 = marked, outcome, bits
        thunk.data3 = (self.generation, own, *before)
        return True

    def recall(self, thunk: Thunk) -> bool:
        """Pass on the bits of a marked thunk. If it is stale, make it pending and return False."""
        bits, generation = thunk.data2, thunk.data3[0]
        if not bits & generation.changed:
            self.read(bits)
            if isinstance(thunk.data, NixError):
                raise again(thunk.data)
            return True
        _, made, thunk.code, thunk.data, thunk.data2, thunk.data3 = thunk.data3
        if made:
            self._set_aside(made)
        return False

    # Work that a stale thunk would lose.

    def reuse(self, key: Hashable, given: list[Lazy], make: Callable[[], Result]) -> Result:
        """Return `make()`, which must depend on nothing but `key` and `given`.

        A thunk that both builds a large structure and looks into it would lose that structure each
        time that it is stale. So what it made in this way is set aside then, and is handed out
        once more in the place of an equal new one.
        """
        spare = self._spare.get(key, [])
        index = next((i for i, (old, _) in enumerate(spare) if is_same_argument(old, given)), None)
        given, thing = (given, make()) if index is None else spare.pop(index)
        clock.time = time = next(_times)
        self._made.append((time, key, given, thing))
        return thing

    def reuse_for_host(
        self, key: Hashable, given: list[Lazy], make: Callable[[], Result]
    ) -> Result:
        """Do the same outside of any thunk, also if the host asks again without an edit.

        A host may ask without end, so only the latest few are kept.
        """
        made = self._made
        del made[:-_MOST_KEPT_FOR_HOST]
        for index, (_, old_key, old, _) in enumerate(made):
            if old_key == key and is_same_argument(old, given):
                self._set_aside([made.pop(index)])
                break
        return self.reuse(key, given, make)

    def _set_aside(self, made: list[tuple[int, Hashable, Any, Any]]) -> None:
        for _, key, given, thing in made:
            self._spare.setdefault(key, []).append((given, thing))

    # Warnings. Each is an input that never changes, so the log shows which of them still hold.

    def note_warning(self, text: str) -> None:
        self._shown.add(text)
        if text not in self._warnings and len(self._warnings) < _OWN_BITS:
            number = len(self._bits)
            if number >= _OWN_BITS:
                number = _OWN_BITS + _SHARED_BITS + len(self._warnings)
            self._warnings[text] = self._bits["warning", text] = 1 << number
        if text in self._warnings:
            self.read(self._warnings[text])

    def warnings_since(self, start: int) -> list[str]:
        """Return all that the work after the time `start` rests on, and count them as written."""
        bits = self.take_reads(start)
        self.read(bits)
        found = [text for text, bit in self._warnings.items() if bits & bit]
        self._shown.update(found)
        return found

    def unshown_warnings(self) -> list[str]:
        """Return those that this generation's answers rest on, but that were not written again."""
        bits = 0
        for some in self._log:
            bits |= some
        unshown = [t for t, bit in self._warnings.items() if bits & bit and t not in self._shown]
        self._shown.update(unshown)
        return unshown


def marked(*_: object) -> NoReturn:
    """The `code` of a marked thunk, which `forcing` never calls.

    `data` is its value or its error, and `data2` its bits. `data3` holds its generation, what it
    made through `reuse`, and its four fields from when it was pending.
    """
    raise AssertionError("a marked thunk was forced outside of its evaluator")


def _peek_marked(thunk: Thunk) -> Lazy:
    generation, _, code, data, data2, data3 = thunk.data3
    if thunk.data2 & generation.changed:
        pending = make_thunk(code, data, data2, data3)
        known = peek(pending)
        return thunk if known is pending else known
    if isinstance(thunk.data, NixError):
        return thunk
    if (marks := current_marks()) is not None and marks is generation.marks:
        marks.read(thunk.data2)
    return thunk.data  # type: ignore[no-any-return]


marked.peek = _peek_marked  # type: ignore[attr-defined]


def current_marks() -> Marks | None:
    state = current.state
    return None if state is None else state.marks
