"""Types and abridged values as error messages show them. Nothing here evaluates anything."""

from __future__ import annotations

from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import check_string_length
from nixpoly.runtime.text import from_host
from nixpoly.runtime.values import (
    TYPE_NAMES,
    AttrSet,
    ContextString,
    Function,
    Lazy,
    Path,
    Thunk,
    Value,
    is_running,
    peek,
)
from nixpoly.runtime.values.functions import BuiltinInfo, LambdaInfo, describe, unapplied
from nixpoly.runtime.values.literals import show_float, show_name, show_string

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_TYPES = {
    "null": "null",
    "bool": "a Boolean",
    "int": "an integer",
    "float": "a float",
    "string": "a string",
    "path": "a path",
    "list": "a list",
    "set": "a set",
    "lambda": "a function",
}
_OPEN, _CLOSE = from_host("«"), from_host("»")
_MAX_ITEMS = 10  # Nix's `errorPrintOptions`: for depth, attributes and list items alike.
_MAX_STRING = 1024


def marked(text: str) -> str:
    """Text in the guillemets with which Nix marks what is not Nix syntax."""
    return _OPEN + text + _CLOSE


def lambda_info(value: Lazy) -> LambdaInfo | None:
    """Describe a lambda, which unlike other values knows where it was written."""
    info = describe(value) if isinstance(value, Function) else None
    return info if isinstance(info, LambdaInfo) else None


def show_type(value: Value) -> str:
    if type(value) is ContextString:
        return "a string with context"
    if isinstance(value, Function) and isinstance(info := describe(value), BuiltinInfo):
        partially = "partially applied " if unapplied(value)[1] else ""
        return f"the {partially}built-in function '{info.name}'"
    return _TYPES[TYPE_NAMES[type(value)]]


def show_function(function: Function) -> str:
    info = describe(function)
    if isinstance(info, BuiltinInfo):
        partially = "partially applied " if unapplied(function)[1] else ""
        return marked(f"{partially}primop {info.name}")
    return marked(f"lambda {show_name(info.name) + ' ' if info.name else ''}@ {info.position}")


def show_scalar(value: Value) -> str:
    """Null, a Boolean, a number, a string or a path in Nix syntax."""
    if isinstance(value, str):
        return show_string(value)
    if type(value) is Path:
        return value.text
    if type(value) is float:
        return show_float(value)
    if type(value) is bool:
        return "true" if value else "false"
    return "null" if value is None else str(value)


def show_context(element: str) -> str:
    """An element of a string's context as Nix names it to users."""
    if element.startswith("!"):
        _, output, derivation = element.split("!", 2)
        return f"{derivation}^{output}"
    return f"{element[1:]} (deep)" if element.startswith("=") else element


def show_value(lazy: Lazy, *, abridged: bool = True) -> str:
    """What is known of a value so far, as errors show it, or in full as `builtins.trace` does."""
    return _Printer(abridged).show(lazy, 0)


def _elided(count: int, noun: str) -> str:
    return marked(f"{count} {noun}{'' if count == 1 else 's'} elided")


class _Printer:
    def __init__(self, abridged: bool) -> None:
        self.abridged = abridged
        self.seen: set[int] = set()
        self.shown = {"attribute": 0, "item": 0}
        self.length = 0  # This counts only strings and names, which may be many copies of one.

    def show(self, lazy: Lazy, depth: int) -> str:
        value = peek(lazy)
        if type(value) is Thunk:
            return marked("potential infinite recursion" if is_running(value) else "thunk")
        if isinstance(value, Function):
            return show_function(value)
        if type(value) is AttrSet:
            names = sorted(value.attrs)
            if self.abridged:
                names.sort(key=lambda name: name not in ("type", "_type"))
            members = [(name, value.attrs[name]) for name in names]
            return self.members(value, "{}", "attribute", members, depth)
        if type(value) is list:
            return self.members(value, "[]", "item", [(None, item) for item in value], depth)
        if self.abridged and isinstance(value, str) and len(value) > _MAX_STRING:
            return f"{show_string(value[:_MAX_STRING])} {_elided(len(value) - _MAX_STRING, 'byte')}"
        self.length += len(value) if isinstance(value, str) else 0
        check_string_length(self.length)
        return show_scalar(value)

    def members(
        self,
        owner: Value,
        brackets: str,
        noun: str,
        members: Sequence[tuple[str | None, Lazy]],
        depth: int,
    ) -> str:
        if members and id(owner) in self.seen:
            return marked("repeated")
        self.seen.add(id(owner))
        if self.abridged and depth >= _MAX_ITEMS:
            return f"{brackets[0]} ... {brackets[1]}"
        parts = [brackets[0]]
        for index, (name, member) in enumerate(members):
            if self.abridged and self.shown[noun] >= _MAX_ITEMS:
                parts.append(_elided(len(members) - index, noun))
                break
            if alarms and not self.abridged:
                poll()
            self.length += len(name or "")
            shown = self.show(member, depth + 1)
            parts.append(shown if name is None else f"{show_name(name)} = {shown};")
            self.shown[noun] += 1
        return " ".join([*parts, brackets[1]])
