"""Reads Nix frames off a Python traceback or stack.

Every line of compiled code has a *site*: the offset of its expression, and the chain of contexts
("while calling 'f'") that the compiler folded into that one Python function. Compiled code keeps
a `SiteTable` among its globals. The few functions of the runtime whose frames matter in a trace
say so with a decorator from here.
"""

from __future__ import annotations

from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.target.jit import frame_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from types import CodeType, FrameType, TracebackType
    from typing import Any, TypeAlias, TypeVar

    # Its text and offset, and the context around it.
    Context: TypeAlias = "tuple[str, int, Context] | None"
    Site: TypeAlias = "tuple[int, Context]"
    TraceFrame: TypeAlias = "tuple[str, Position | None]"
    SiteReader: TypeAlias = "Callable[[Any], tuple[SiteTable, Site]]"
    Marked = TypeVar("Marked", bound=Callable[..., Any])

NOWHERE = -1
"""The offset of a site whose errors have no position of their own."""

SITES_GLOBAL = "__sites__"
CALL_SITE = "from call site"

# A function is known by its file and first line, since GraalPy may make its code object anew.
_builtin_entries: set[tuple[str, int]] = set()
_stub_exits: set[tuple[str, int]] = set()
_site_readers: dict[tuple[str, int], SiteReader] = {}


def _key(code: CodeType) -> tuple[str, int]:
    return code.co_filename, code.co_firstlineno


def enters_builtin(function: Marked) -> Marked:
    """Mark the code of a function value whose `self.env` is a `BuiltinInfo`."""
    _builtin_entries.add(_key(function.__code__))
    return function


def leaves_stub(function: Marked) -> Marked:
    """Mark a function that only stubs call (see `loading.linking`)."""
    _stub_exits.add(_key(function.__code__))
    return function


def has_site(reader: SiteReader) -> Callable[[Marked], Marked]:
    """Mark a function that stands in for compiled code. `reader` gets its local variables."""

    def mark(function: Marked) -> Marked:
        _site_readers[_key(function.__code__)] = reader
        return function

    return mark


def calling_builtin(name: str) -> str:
    return f"while calling the '{name}' builtin"


def calling_lambda(name: str | None) -> str:
    return f"while calling '{name}'" if name else "while calling anonymous lambda"


def selecting(path: Iterable[object]) -> str:
    steps = [step if isinstance(step, str) else '"${...}"' for step in path]
    return f"while evaluating the attribute '{'.'.join(steps)}'"


class SiteTable:
    """The sites of one source's compiled code, by function, unpacked on first use."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.units: dict[str, bytes | list[Site]] = {}

    def site(self, unit: str, line: int) -> Site:
        sites = self.units[unit]
        if isinstance(sites, bytes):
            import marshal

            sites = self.units[unit] = marshal.loads(sites)
        assert isinstance(sites, list)
        return sites[line - 1]

    def position(self, offset: int) -> Position | None:
        return None if offset == NOWHERE else Position(self.source, offset)


def read_traceback(pieces: list[TracebackType | None]) -> tuple[list[TraceFrame], Position | None]:
    """Return the Nix frames, and the position of the expression that was running.

    Both the pieces of the traceback and the frames are in order from the outermost inwards.
    """
    frames: list[TraceFrame] = []
    running = None
    for frame, line in _python_frames(pieces):
        if (found := _site_at(frame, line)) is not None:
            table, (offset, context) = found
            running = table.position(offset)
            start = len(frames)
            while context is not None:
                text, offset, context = context
                frames.insert(start, (text, table.position(offset)))
        elif _key(frame.f_code) in _builtin_entries:
            called_at = frames.pop()[1] if frames and frames[-1][0] == CALL_SITE else None
            frames.append((calling_builtin(_builtin_name(frame)), called_at))
            running = None
    redundant = calling_builtin("addErrorContext")  # Its message is a frame already.
    unwritten = (CALL_SITE, None)  # An editable source makes such a call to enter a function.
    return [frame for frame in frames if frame[0] != redundant and frame != unwritten], running


def _site_at(frame: FrameType, line: int) -> tuple[SiteTable, Site] | None:
    table = frame.f_globals.get(SITES_GLOBAL)
    if table is not None and frame.f_code.co_name in table.units:
        return table, table.site(frame.f_code.co_name, line)
    reader = _site_readers.get(_key(frame.f_code))
    return None if reader is None else reader(frame.f_locals)


def _python_frames(pieces: list[TracebackType | None]) -> list[tuple[FrameType, int]]:
    """Return each frame with its line.

    Stubs are left out, since some GraalPy versions would show them with the code that has since
    replaced them (see `loading.linking`).
    """
    found: list[tuple[FrameType, int]] = []
    for entry in pieces:
        while entry is not None:
            if (frame := frame_of(entry)) is not None:
                if _key(frame.f_code) in _stub_exits:
                    del found[-1:]
                else:
                    found.append((frame, entry.tb_lineno or 1))
            entry = entry.tb_next
    return found


def _builtin_name(adapter: FrameType) -> str:
    return str(adapter.f_locals["self"].env.name)
