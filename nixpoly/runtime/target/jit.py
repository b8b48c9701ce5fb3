"""What GraalPy's JIT needs of objects and functions, if it is to compile them well."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType, TracebackType
    from typing import Any

_UNBOXED = (0, 1 << 40, 0.5, True)


def own_copy(function: Any) -> Any:
    """A function that does the same, but about which the JIT learns afresh."""
    code = function.__code__.replace()
    copy = type(function)(
        code, function.__globals__, function.__name__, function.__defaults__, function.__closure__
    )
    for name, value in vars(function).items():
        setattr(copy, name, value)
    return copy


def fix_shape(kind: type, *fields: str) -> None:
    """Give one shape to all instances of a class whose fields are set in this order.

    A field that first holds a number is laid out for numbers, and the shape changes when it gets
    anything else. Making that happen now, for each field and kind of number, leaves one shape.
    """
    for count in range(1, len(fields) + 1):
        for sample in _UNBOXED:
            instance = kind()
            for field in fields[: count - 1]:
                setattr(instance, field, None)
            setattr(instance, fields[count - 1], sample)
            setattr(instance, fields[count - 1], None)


def frame_of(entry: TracebackType) -> FrameType | None:
    """The frame of a traceback's entry, unless GraalPy has lost it.

    It loses that of a handler which never asked for its exception, and has since returned. That
    shows when the same exception is raised again. Java's null then leaves the variable unbound.
    """
    frame = entry.tb_frame
    try:
        return frame
    except UnboundLocalError:
        return None
