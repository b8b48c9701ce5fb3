"""A Nix value evaluated in full, as dicts, lists and scalars."""

from __future__ import annotations

from nixpoly.api.strings import path_for_python
from nixpoly.api.views.lazy import force_member
from nixpoly.formats.attr_paths import MemberPath, show_path
from nixpoly.runtime.diagnostics.describe import show_function
from nixpoly.runtime.errors import InfiniteRecursionError, NixTypeError, stack_overflow
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.text import to_host
from nixpoly.runtime.values import AttrSet, Function, Path, Value, is_derivation
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.runtime.positions import Position


def plain(value: Value, where: MemberPath, position: Position | None) -> Any:
    """`where` leads to the value, and `position` is that of the last attribute on the way."""
    return _plain(value, where, position, set(), current_state().settings.max_call_depth)


def output_of(value: Value) -> Value:
    """A derivation, which holds itself, stands for its output, as it does in JSON."""
    if is_derivation(value) and "outPath" in value.attrs:
        return force_member(value, "outPath")
    return value


@recursive
def _plain(value: Any, where: MemberPath, at: Position | None, above: set[int], levels: int) -> Any:
    if type(value) is AttrSet:
        value = output_of(value)
    kind = type(value)
    if isinstance(value, str):
        return to_host(value)
    if kind is Path:
        return path_for_python(value.text)
    if isinstance(value, Function):
        place = f" at '{show_path(where)}'" if where else ""
        raise NixTypeError(
            f"cannot convert a function{place} to plain data: {show_function(value)}\n"
            "Use an Evaluator to call it.",
            at,
        )
    if kind is not AttrSet and kind is not list:
        return value

    if id(value) in above:
        text = f"cannot convert a value that contains itself at '{show_path(where)}' to plain data"
        raise InfiniteRecursionError(text, at)
    if levels < 0:
        raise stack_overflow(at)
    if alarms:
        poll()
    above.add(id(value))
    result: Any
    if kind is list:
        result = []
        for index in range(len(value)):
            result.append(_plain(force_member(value, index), (index, where), at, above, levels - 1))
    else:
        result = {}
        for name in sorted(value.attrs):
            member, place_of_member = force_member(value, name), attr_position(value, name) or at
            result[to_host(name)] = _plain(
                member, (name, where), place_of_member, above, levels - 1
            )
    above.remove(id(value))
    return result
