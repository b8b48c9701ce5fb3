"""Describes errors to the Java side of the GraalVM language (see `Failures.java`)."""

from __future__ import annotations

from nixpoly.bridge.context import HostSource
from nixpoly.runtime.errors import HostEscape, NixError, internal_error
from nixpoly.runtime.evaluation.boundary import as_nix_error
from nixpoly.runtime.text import printable, to_readable
from nixpoly.runtime.values import AttrSet, Value, peek

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import TypeAlias

    from nixpoly.runtime.positions import Position, Source

    # A path from the whole value, a complaint, and the names that may have been meant.
    Mistake: TypeAlias = tuple[list[str | int], str, list[str]]

_MAX_FRAMES = 256  # The innermost ones. Java makes a function of each.
_MOST_MISTAKES = 20


class Escaping(HostEscape):
    """Holds an exception of Java's, or of another language's."""

    def __init__(self, exception: object) -> None:
        self.exception = exception


def explain(error: BaseException, pack: Callable[..., object]) -> object:
    """The host's own exception, or else: the error, its kind, its message, details and frames.

    The details are a function that renders the error, its attribute or "", the file to blame if no
    line is known or else "", and its suggestions.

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

    failure = error
    texts = (error._attribute or "", error._defined_in or "", *error._suggested())
    details = pack(lambda: _rendered(failure), *[to_readable(text) for text in texts])
    frames = [frame(f"{error.kind} error", error._position)] if error._position else []
    frames += [frame(step._text, step._position) for step in error.trace[: -_MAX_FRAMES - 1 : -1]]
    return pack(error, error.kind, to_readable(error._text), details, *frames)


def _rendered(error: NixError) -> str:
    from nixpoly.runtime.diagnostics.report import render_error

    return to_readable(render_error(error))


def misfit(path: list[str | int], complaint: str, known: Iterable[str]) -> Mistake:
    """Make a mistake from Java's text. The last name of the path may be a misspelt `known` one."""
    from nixpoly.runtime.diagnostics.suggestions import closest

    keys = [printable(key) if isinstance(key, str) else key for key in path]
    names = [printable(name) for name in known]
    return keys, printable(complaint), closest(str(keys[-1]), names) if names else []


def validation_error(root: Value, mistakes: list[Mistake]) -> NixError:
    """Make the error for a value that Java's decoder refuses, as the evaluator that made it."""
    from nixpoly.api.errors import ValidationError
    from nixpoly.api.misfits import defining_places
    from nixpoly.formats.attr_paths import extended, show_path

    paths = [path for path, _, _ in mistakes[:_MOST_MISTAKES]]
    defined = defining_places(root, paths)
    places = [defined[number] or _written_at(root, path) for number, path in enumerate(paths)]
    lines = []
    for (path, complaint, near), position in zip(mistakes, places, strict=False):
        subject = f" at '{show_path(extended(None, path))}'" if path else ""
        place = f" ({position})" if position else ""
        hint = f"; did you mean '{near[0]}'?" if near else ""
        lines.append(f"invalid value{subject}{place}: {complaint}{hint}")
    if len(mistakes) > len(lines):
        lines.append(f"and {len(mistakes) - len(lines)} more")
    if len(mistakes) > 1:
        lines = [f"{len(mistakes)} values are invalid:", *[f"- {line}" for line in lines]]
    error = ValidationError("\n".join(lines), places[0], suggestions=mistakes[0][2])
    error._attribute = show_path(extended(None, paths[0]), abridged=False) or None
    return error


def _written_at(root: Value, path: list[str | int]) -> Position | None:
    """Return the place of the last attribute on a path that has one.

    If no attribute leads to a set that lacks a member, the set's first attribute stands in for it.
    """
    from nixpoly.runtime.values.origins import attr_position

    position = None
    owner = peek(root)
    for key in path:
        if type(owner) is AttrSet:
            first = attr_position(owner, next(iter(owner.attrs), ""))
            position = attr_position(owner, str(key)) or position or first
            owner = peek(owner.attrs.get(str(key)))
        elif type(owner) is list and isinstance(key, int) and key < len(owner):
            owner = peek(owner[key])
    return position
