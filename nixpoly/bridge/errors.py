"""Describes errors to the Java side of the GraalVM language (see `Failures.java`)."""

from __future__ import annotations

from nixpoly.bridge.context import HostSource
from nixpoly.runtime.errors import NixError, internal_error
from nixpoly.runtime.evaluation.boundary import as_nix_error
from nixpoly.runtime.text import printable, to_readable
from nixpoly.runtime.values import AttrSet, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.runtime.positions import Position, Source

_MAX_FRAMES = 256  # The innermost ones. Java makes a function of each.


class Escaping(BaseException):
    """A host's exception on its way through Nix code, which must not catch or change it."""

    def __init__(self, exception: object) -> None:
        self.exception = exception


def explain(error: BaseException, pack: Callable[..., object]) -> object:
    """The host's own exception, or else: the error, its kind, its message and its frames.

    Frames come innermost first. Each is a name and, if it has a place: a source, a line, and the
    text of that line before the place, from which Java counts the column in its own characters.
    """
    if isinstance(error, Escaping):
        return error.exception
    if isinstance(error, RecursionError | MemoryError):
        error = as_nix_error(error)
    elif not isinstance(error, NixError):
        error = internal_error(error)
    sources: dict[Source, object] = {}

    def frame(name: str, place: Position | None) -> object:
        if place is None:
            return pack(to_readable(name))
        source, line = place.source, place.line
        if source not in sources:
            origin = source.origin if isinstance(source, HostSource) else None
            described = origin is None
            sources[source] = (
                pack(to_readable(place.file_name), to_readable(source.text))
                if described
                else origin
            )
        before = source.text[source.line_starts()[line - 1] : place.offset]
        return pack(to_readable(name), sources[source], line, to_readable(before))

    frames = [frame(f"{error.kind} error", error._position)] if error._position else []
    frames += [frame(step._text, step._position) for step in error.trace[: -_MAX_FRAMES - 1 : -1]]
    return pack(error, error.kind, to_readable(error._text), *frames)


def validation_error(complaint: str, steps: list[tuple[Value, str | int]]) -> NixError:
    """Make the error for an invalid value. The owners and keys in `steps` lead to it, last first.

    Its place is that of the last attribute on the way that has one. If no attribute leads to a set
    that lacks a member, the set's first attribute stands in for it.
    """
    from nixpoly.api.errors import ValidationError
    from nixpoly.formats.attr_paths import MemberPath, show_path
    from nixpoly.runtime.values.origins import attr_position

    path: MemberPath = None
    position = None
    for owner, given in reversed(steps):
        key = printable(given) if isinstance(given, str) else given
        path = (key, path)
        if type(owner) is AttrSet:
            first = attr_position(owner, next(iter(owner.attrs), ""))
            position = attr_position(owner, str(key)) or position or first
    subject = f" at '{show_path(path)}'" if path else ""
    place = f" ({position})" if position else ""
    return ValidationError(f"invalid value{subject}{place}: {printable(complaint)}", position)
