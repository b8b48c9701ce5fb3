"""Shows values as `nix repl` and `nix eval` do, with a member's error in its place."""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import marked, show_function, show_scalar
from nixpoly.runtime.diagnostics.report import (
    BLUE,
    CYAN,
    GREEN,
    MAGENTA,
    RED,
    filter_escapes,
    paint,
)
from nixpoly.runtime.errors import LimitError, NixError, relay, stack_overflow
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.limits.sizes import BoundedText
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import AttrSet, Function, Lazy, Path, Value, force, is_derivation
from nixpoly.runtime.values.literals import show_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_INDENT = "  "


def display(value: Value, *, whole: bool, colour: bool, indent: bool = True) -> str:
    """Return a value as text with its own members, or if `whole` with all that it holds."""
    printer = _Printer(whole, colour, indent)
    printer.show(value, 0)
    return printer.output.joined()


class _Printer:
    def __init__(self, whole: bool, colour: bool, indent: bool) -> None:
        self.whole = whole
        self.indent = indent
        self.colour = colour
        self.output = BoundedText()
        self.seen: dict[int, object] = {}
        self.deepest = current_state().settings.max_call_depth

    def write(self, text: str, style: str) -> None:
        self.output.append(paint(text, style, self.colour))

    def is_repeated(self, lazy: Lazy, value: Value) -> bool:
        """Nix identifies a list by its slot, and a set by its storage, which empty sets share."""
        owner: object
        if type(value) is AttrSet:
            owner = value if value.attrs else None
        elif type(value) is list and value:
            owner = lazy
        else:
            return False
        was_seen = id(owner) in self.seen
        self.seen[id(owner)] = owner
        return was_seen

    def show(self, lazy: Lazy, depth: int) -> None:
        value = force(lazy)
        if self.is_repeated(lazy, value):
            self.write(marked("repeated"), MAGENTA)
        elif type(value) is list:
            self.members("[]", [("", item, "") for item in value], depth)
        elif type(value) is AttrSet and is_derivation(value):
            path = coerce_to_string(value.attrs.get("drvPath", ""))
            self.write(marked(f"derivation {path}" if path else "derivation"), GREEN)
        elif type(value) is AttrSet:
            names = sorted(value.attrs)
            members = [(f"{show_name(name)} = ", value.attrs[name], ";") for name in names]
            self.members("{}", members, depth)
        elif isinstance(value, Function):
            self.write(show_function(value), BLUE)
        else:
            style = MAGENTA if isinstance(value, str) else GREEN if type(value) is Path else CYAN
            self.write(show_scalar(value), style)

    @recursive
    def members(self, brackets: str, members: list[tuple[str, Lazy, str]], depth: int) -> None:
        if depth > self.deepest:
            raise stack_overflow()
        if depth and not self.whole:
            self.output.append(f"{brackets[0]} ... {brackets[1]}")
            return
        self.output.append(brackets[0])
        spread = self.indent and members and (len(members) > 1 or _is_nested(members[0][1]))
        for before, member, after in members:
            if alarms:
                poll()
            self.output.append(("\n" + _INDENT * (depth + 1) if spread else " ") + before)
            if (error := _error_of(self.show, member, depth + 1)) is not None:
                self.write(marked(f"error: {filter_escapes(error._text, False)}"), RED)
            self.output.append(after)
        self.output.append(("\n" + _INDENT * depth if spread else " ") + brackets[1])


def _is_nested(member: Lazy) -> bool:
    error = _error_of(lambda lazy, _: force(lazy), member, 0)
    return error is None and type(force(member)) in (AttrSet, list)


def _error_of(action: Callable[[Lazy, int], object], member: Lazy, depth: int) -> NixError | None:
    """Return the error that is shown in a member's place, if any. A limit ends the printing."""
    try:
        action(member, depth)
        return None
    except NixError:
        error: NixError = caught()
    if isinstance(error, LimitError):
        raise relay(error)
    return error
