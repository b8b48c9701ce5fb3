"""Turning values into strings and paths, as interpolation, `toString` and file builtins do."""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import show_type, show_value
from nixpoly.runtime.errors import EvalError, NixError, NixTypeError, stack_overflow, within
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.limits.sizes import MAX_STRING_BYTES, check_string_length
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.operations.witnesses import show_witnesses, witnesses
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import (
    AttrSet,
    ContextString,
    Lazy,
    Path,
    Thunk,
    Value,
    canonical,
    context_of,
    force,
    new_slot,
    store_string,
    with_context,
)
from nixpoly.runtime.values.literals import show_float
from nixpoly.runtime.values.origins import attr_position
from nixpoly.system.platform.native import typed_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.runtime.positions import Position


def coerce_to_string(lazy: Lazy, more: bool = False, copy: bool = True) -> str:
    """Convert a value to a string, which keeps its context.

    `more` also takes null, Booleans, numbers and lists, as `toString` does. `copy` puts a path in
    the store and gives its store path; otherwise a path gives its own text.
    """
    value = lazy if type(lazy) is not Thunk else lazy.data if lazy.code is None else lazy.force()
    if isinstance(value, str):
        return value
    kind = type(value)
    if kind is AttrSet:
        peeled, _ = peel(value)
        if type(peeled) is not AttrSet:
            return peeled if isinstance(peeled, str) else coerce_to_string(peeled, more, copy)
        value = peeled
    elif kind is Path:
        if not copy:
            return str(value.text)
        return store_string(current_state().resources.copy_to_store(value.text))
    elif more:
        if kind is int:
            return str(value)
        if kind is list:
            return _list_to_string(value, copy)
        if kind is bool or value is None:
            return "1" if value else ""
        if kind is float:
            return show_float(value, "f")
    raise NixTypeError(f"cannot coerce {show_type(value)} to a string: {show_value(value)}")


@recursive
def _list_to_string(items: list[Lazy], copy: bool) -> str:
    if alarms:
        poll()
    parts = []
    for item in items:
        if alarms:
            poll()
        item = force(item)
        parts.append(item if type(item) is str else coerce_to_string(item, True, copy))
        # Nix puts no space after an empty list.
        parts.append("" if type(item) is list and not item else " ")
    return join_strings(parts[:-1])


def _call_to_string(owner: AttrSet) -> Value:
    try:
        return call(force(owner.attrs["__toString"]), new_slot(owner))
    except NixError:
        error = caught()
    text = "while calling the `__toString` attribute"
    raise within(error, text, attr_position(owner, "__toString"), is_site=True)


def peel(value: Value) -> tuple[Value, Position | None]:
    """Follow `__toString` and `outPath` as far as they lead.

    The second result is the position of the last of them, if a `__toString` was called on the way.
    """
    called = False
    owner, name = value, ""
    steps = 0
    while type(value) is AttrSet:
        if "__toString" in value.attrs:
            owner, name, called = value, "__toString", True
            value = _call_to_string(owner)
        elif "outPath" in value.attrs:
            owner, name = value, "outPath"
            if witnesses:
                show_witnesses(owner, True)
            value = force(owner.attrs[name])
        else:
            break
        steps += 1
        if steps > 8 and steps > current_state().settings.max_call_depth:
            raise stack_overflow(attr_position(owner, name))
    return value, attr_position(owner, name) if called else None


def coerce_to_path(lazy: Lazy) -> tuple[str, frozenset[str]]:
    """Return a canonical absolute path, and the context of the string that it came from."""
    value = force(lazy)
    if type(value) is Path:
        return value.text, frozenset()
    text = coerce_to_string(value, copy=False)
    path = text if text.startswith("/") else typed_path(text)
    if not path.startswith("/"):
        raise EvalError(f"string '{text}' doesn't represent an absolute path")
    return canonical(path), context_of(text)


def join_strings(parts: Sequence[str], separator: str = "") -> str:
    """Join strings and unite their contexts, including the separator's."""
    context = separator.context if type(separator) is ContextString else None
    more: set[str] | None = None
    length = len(separator) * len(parts)
    for part in parts:
        if alarms:
            poll()
        length += len(part)
        if type(part) is ContextString:
            if context is None:
                context = part.context
            elif more is None:
                more = {*context, *part.context}
            else:
                more.update(part.context)
    if length > MAX_STRING_BYTES:
        check_string_length(length)
    text = separator.join(parts)
    return text if context is None else with_context(text, more or context)
