"""The one exception tree of Nix errors.

Nothing records a call stack while evaluation goes well. When an error leaves the evaluator,
`finish` reads the Nix frames off Python's own traceback (see `tracing`).
"""

from __future__ import annotations

from nixpoly.runtime.positions import Position
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.target.catching import caught, note_handled, note_new, note_raised
from nixpoly.runtime.text import from_host, printable, to_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from types import TracebackType
    from typing import Any, Self, TypeAlias, TypeVar

    Result = TypeVar("Result")

    # Frames run from the outermost inwards. They are linked, so that copies of an error share them.
    FrameChain: TypeAlias = "tuple[Frame, FrameChain] | None"
    # A piece of Python's traceback, or the earlier copy of the error that holds one.
    Piece: TypeAlias = "TracebackType | NixError | None"
    # What `relay` has noted, also linked: a piece, the frame that follows it, and `is_site`.
    Unread: TypeAlias = "tuple[tuple[Piece, Frame | None, bool], Unread] | None"


class _Located:
    """Where something happened, as hosts read it. Each is None if it is not known."""

    __slots__ = ()

    def _place(self) -> Position | None:
        raise NotImplementedError

    def _file_name(self) -> str | None:
        place = self._place()
        return place.file_name if place else None

    @property
    def file(self) -> str | None:
        name = self._file_name()
        return None if name is None else to_host(name)

    @property
    def line(self) -> int | None:
        place = self._place()
        return place.line if place else None

    @property
    def column(self) -> int | None:
        place = self._place()
        return place.column if place else None


class Frame(_Located):
    """One step of an error's trace: `message`, `file`, `line` and `column`."""

    __slots__ = ("_always", "_position", "_text")

    def __init__(self, text: str, position: Position | None = None, always: bool = False) -> None:
        self._text = text
        self._position = position
        self._always = always  # If true, it is shown even in a short trace.

    def _place(self) -> Position | None:
        return self._position

    @property
    def message(self) -> str:
        return to_host(self._text)

    def __repr__(self) -> str:
        place = f" at {to_host(str(self._position))}" if self._position else ""
        return f"<Frame {self.message}{place}>"


class MemberFrame(Frame):
    """The frame that a printer adds when it steps into an attribute or a list element."""

    __slots__ = ("_key",)

    def __init__(self, text: str, position: Position | None, key: str | int) -> None:
        super().__init__(text, position)
        self._key = key  # The attribute's name, or the element's index.


class _Frames:
    """A flat tuple of frames, which unpickles as a `FrameChain`."""

    def __init__(self, frames: tuple[Frame, ...]) -> None:
        self.frames = frames

    def __reduce__(self) -> tuple[Any, ...]:
        return _chain, (self.frames,)


def _chain(frames: tuple[Frame, ...]) -> FrameChain:
    """Pickles carry this name."""
    chain: FrameChain = None
    for frame in reversed(frames):
        chain = (frame, chain)
    return chain


class NixError(_Located, Exception):
    """Nix code could not be read or evaluated.

    `kind` names the subclass for programs, `message` is Nix's wording, `file`, `line` and `column`
    give the innermost known place, and `trace` holds the frames, outermost first. `suggestions`
    holds the names that a misspelt one may have meant, and `attribute` the path that is at fault.
    """

    kind = "error"
    # These fields are for nixpoly's own tools. They have defaults, since old pickles lack them.
    _is_of_fetch = False  # A source could not be fetched, which is no fault of the Nix code.
    _class_in_nix: str | None = None  # The C++ class, if it does not follow from this one's.
    _missing_path: str | None = None  # The file that does not exist.
    _printed_path: str | None = None  # The attribute path that was being printed.
    _defined_in: str | None = None  # The module to blame, if no line of it is known.
    _attribute: str | None = None  # The option or the member that the error is about.
    _near_options: tuple[str, ...] = ()  # The module system's own message suggests them already.

    def __init__(
        self,
        text: str,
        position: Position | None = None,
        *,
        at_site: bool = False,
        suggestions: Iterable[str] = (),
        class_in_nix: str | None = None,
    ) -> None:
        """`text` is a byte string. With `at_site`, the position is that of the running code."""
        super().__init__(text)
        if class_in_nix is not None:
            self._class_in_nix = class_in_nix
        self._text = text
        self._position = position
        self._at_site = at_site and position is None
        self._suggestions = tuple(suggestions)
        self._frames: FrameChain = None
        self._unread: Unread = None
        if TARGET.handlers_escape:
            note_new(self)

    @property
    def message(self) -> str:
        return to_host(self._text)

    @property
    def suggestions(self) -> tuple[str, ...]:
        return tuple([to_host(name) for name in self._suggested()])

    def _suggested(self) -> tuple[str, ...]:
        return self._suggestions or self._near_options

    @property
    def attribute(self) -> str | None:
        return None if self._attribute is None else to_host(self._attribute)

    @property
    def trace(self) -> tuple[Frame, ...]:
        if self._unread is not None:
            finish(self)
        frames = []
        chain = self._frames
        while chain is not None:
            frame, chain = chain
            frames.append(frame)
        return tuple(frames)

    def _place(self) -> Position | None:
        if self._defined_in is not None:
            return None
        if self._position is not None:
            return self._position
        return next((f._position for f in reversed(self.trace) if f._position), None)

    def _file_name(self) -> str | None:
        return self._defined_in or super()._file_name()

    def __str__(self) -> str:
        place = self._place()
        return self.message + (f"\n       at {to_host(str(place))}" if place else "")

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle recurses, so the chain of frames travels as a list."""
        frames = _Frames(self.trace)
        return type(self), self.args, {**self.__dict__, "_frames": frames}

    def __copy__(self) -> Self:
        return self._copy()

    def _absorb(self, tracebacks: list[TracebackType | None]) -> None:
        """Move the Nix frames of the pieces of a traceback, innermost first, into this error."""
        from nixpoly.runtime.tracing import read_traceback

        frames, site = read_traceback(tracebacks[::-1])
        if self._at_site and (frames or site):
            self._at_site = False
            self._position = site
        for text, position in reversed(frames):
            self._frames = (Frame(text, position), self._frames)

    def _copy(self) -> Self:
        twin = type(self).__new__(type(self), *self.args)
        twin.__dict__.update(self.__dict__)
        return twin

    def _piece(self) -> Piece:
        """Return the traceback that an error has gathered on its way to the current handler.

        Under the JIT, to read that now would make the handler's frame escape (see `catching`), so
        the error stands for it. An error of the host's is exempt, since it must keep its identity.
        """
        is_put_off = TARGET.handlers_escape and "_finished" not in self.__dict__
        return self if is_put_off else self.__traceback__


def remembered(error: NixError) -> NixError:
    """Copy an error that has just been caught, with its trace so far, for `again` to raise."""
    twin = error._copy()
    twin._unread = ((error._piece(), None, False), error._unread)
    return twin


def again(error: NixError) -> NixError:
    """Copy an error that was kept, in order to raise it: `raise again(error)`."""
    twin = error._copy()
    note_raised(twin)
    return twin


def relay(error: NixError, frame: Frame | None = None, is_site: bool = False) -> NixError:
    """Pass on an error that has just been caught: `raise relay(error)`, after the handler.

    Raising the very same error would read its traceback. So under the JIT a copy goes on.
    """
    piece = error._piece()
    onward = error._copy() if piece is error else error.with_traceback(None)
    onward._unread = ((piece, frame, is_site), error._unread)
    note_raised(onward)
    return onward


def within(
    error: NixError,
    text: str,
    position: Position | None = None,
    *,
    always: bool = False,
    is_site: bool = False,
) -> NixError:
    """Pass on an error with one more frame: `raise within(error, "while ...")` (see `relay`).

    `always` shows it even in a short trace. `is_site` says that `position` is that of the
    expression being run, for an error that still waits for one.
    """
    return relay(error, Frame(text, position, always), is_site)


def framed(action: Callable[[], Result], add_frame: Callable[[NixError], NixError]) -> Result:
    """Return what `action` gives, or pass its error on through `add_frame`, which calls `within`.

    This keeps the rule for handlers (see `catching`). Hot code spells it out, to save the closures.
    """
    try:
        return action()
    except NixError:
        error = caught()
    raise add_frame(error)


def finish(error: NixError) -> NixError:
    """Complete the position and trace of an error that is leaving the evaluator.

    Tracebacks are read only here: `tryEval` never needs them, and on GraalPy each reading costs
    time in proportion to the stack that is still live.
    """
    note_handled()
    steps = []
    while error._unread is not None:
        step, error._unread = error._unread
        steps.append(step)
    tracebacks = []
    for piece, frame, is_site in reversed(steps):
        traceback = piece.__traceback__ if isinstance(piece, NixError) else piece
        # The first entry is the handler's own Python frame, which the next traceback ends with.
        tracebacks.append(traceback.tb_next if traceback else None)
        if frame is not None:
            error._absorb(tracebacks)
            tracebacks.clear()
            if is_site and error._at_site:
                error._at_site, error._position = False, frame._position
            error._frames = (frame, error._frames)
    error._absorb([*tracebacks, error.__traceback__])
    return error.with_traceback(None)


def move_to_latest(error: NixError) -> None:
    """Update the places of a finished error, which may have been remembered before an edit."""
    from copy import copy

    error._position = error._position and error._position.moved()
    frames = tuple([copy(frame) for frame in error.trace])  # Earlier copies share them.
    for frame in frames:
        frame._position = frame._position and frame._position.moved()
    error._frames = _chain(frames)


class ParseError(NixError):
    """The source is not Nix."""

    kind = "syntax"
    _is_unexpected_token = False  # The grammar refused a token, so parsing stopped there.
    _is_incomplete = False  # That token is the end of the text, so more text might mend the error.


class UndefinedVariableError(NixError):
    """A name is bound nowhere."""

    kind = "undefined-variable"


class EvalError(NixError):
    """Evaluation failed, for a reason that has no class of its own."""

    kind = "evaluation"


class NixTypeError(EvalError):
    """A value has the wrong type, or a function got the wrong arguments."""

    kind = "type"


class MissingAttributeError(EvalError):
    """A set lacks an attribute."""

    kind = "missing-attribute"


class CatchableError(EvalError):
    """What `builtins.tryEval` catches."""


class ThrownError(CatchableError):
    """`throw` was called."""

    kind = "throw"


class NixAssertionError(CatchableError):
    """An `assert` failed."""

    kind = "assertion"


class AbortError(EvalError):
    """`abort` was called."""

    kind = "abort"


class InfiniteRecursionError(EvalError):
    """A value is needed to compute itself."""

    kind = "infinite-recursion"


class AccessError(NixError):
    """The sandbox refused a file, the environment, a process or the network."""

    kind = "access"


class LimitError(NixError):
    """An input or an evaluation outgrew a limit."""

    kind = "limit"


class StackOverflowError(LimitError):
    """Calls nest too deeply, or a chain of tail calls does not end."""

    kind = "stack-overflow"


class TimeLimitError(LimitError):
    """The time limit ran out."""

    kind = "time-limit"


class MemoryLimitError(LimitError):
    """The memory limit was passed."""

    kind = "memory-limit"


class CancelledError(LimitError):
    """The host cancelled the evaluation."""

    kind = "cancelled"


def is_hard_limit(error: BaseException) -> bool:
    """Tell whether an error is a limit other than the stack's, which ends with the unwinding."""
    return isinstance(error, LimitError) and not isinstance(error, StackOverflowError)


class HostEscape(BaseException):
    """Carries a host's exception through Nix code, which must not catch or change it."""


class InternalError(NixError):
    """A bug in nixpoly. The stray exception is the `__cause__`."""

    kind = "internal"


def internal_error(stray: BaseException) -> InternalError:
    text = f"internal error, which is a bug in nixpoly: {type(stray).__name__}: {stray}"
    return InternalError(printable(text))


def system_error(action: str, error: OSError) -> NixError:
    """Describe a failed call to the operating system. `action` says what was being done."""
    return NixError(f"{action}: {from_host(error.strerror or str(error))}")


def stack_overflow(position: Position | None = None) -> StackOverflowError:
    return StackOverflowError("stack overflow; max-call-depth exceeded", position, at_site=True)
