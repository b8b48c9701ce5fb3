"""What GraalPy's JIT needs of objects and functions, if it is to compile them well."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType, TracebackType
    from typing import Any, TypeVar

    Result = TypeVar("Result")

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


def out_of_line(action: Callable[[], Result]) -> Result:
    """Call `action`, which a hot function needs only rarely, where the JIT cannot inline it.

    The JIT inlines every callee that it has room for, even one that ran just once. With the linker
    inside it, a builtin such as `map` takes several times as long to compile. Pass only plain
    functions, since a method would teach the JIT something new about this call.
    """
    return action()


# A call site inlines nothing once it has overflowed its caches of four functions and of four code
# objects. These calls all come from one place, so the JIT sees no reason to copy `out_of_line`.
for _ in range(10):
    out_of_line(own_copy(lambda: None))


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
