"""Answers the requests about one stop: its stack, scopes and variables, and evaluation.

Showing a variable forces nothing. A thunk has one child, and asking for that forces it.
"""

from __future__ import annotations

from nixpoly.cli.dap.wire import Message, RequestError, field
from nixpoly.runtime.diagnostics.describe import marked, show_value
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.positions import Position
from nixpoly.runtime.text import from_host, to_readable
from nixpoly.runtime.tracing import NOWHERE
from nixpoly.runtime.values import TYPE_NAMES, AttrSet, Lazy, Thunk, force, peek
from nixpoly.runtime.values.literals import show_name
from nixpoly.tools.debugging import places

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.probes.debugging import Activation

_LONGEST_VALUE = 200
_MOST_FRAMES = 1000  # One reply holds no more than this.


def message_of(error: NixError) -> str:
    """The result is never empty, since a response without a message counts as a success."""
    return to_readable(filter_escapes(error._text, False)) or "error"


class Inspection:
    """`bases` are the numbers of the client's first line and first column."""

    def __init__(
        self, interpreter: Interpreter, stack: list[Activation], bases: tuple[int, int]
    ) -> None:
        self._interpreter = interpreter
        self._stack = stack
        self._bases = bases
        # A variable reference, less one, is an index into this list.
        self._owners: list[Lazy | dict[str, Lazy]] = []
        self.place: Position | None = None  # An error's own place is more exact than the stack's.

    def stack_trace(self, arguments: Message) -> Message:
        start = max(field(arguments, "startFrame", int, 0), 0)
        end = start + (field(arguments, "levels", int, 0) or _MOST_FRAMES)
        frames = [self._frame(index) for index in range(start, min(end, len(self._stack)))]
        return {"stackFrames": frames, "totalFrames": len(self._stack)}

    def _frame(self, index: int) -> Message:
        here = self._stack[index]
        offsets = [offset for _, offset, _ in here.trail if offset != NOWHERE]
        place = Position(here.source, offsets[-1] if offsets else 0)
        if index == 0 and self.place is not None and self.place.source is here.source:
            place = self.place
        before = here.source.text[place.offset - place.column + 1 : place.offset]
        path = to_readable(here.source.shown)
        source: Message = {"name": path.rpartition("/")[2]}
        source.update(
            {"path": to_readable(place.file_name)}
            if path.startswith("/")
            else {"sourceReference": index + 1}
        )
        return {
            "id": index + 1,
            "name": to_readable(here.name or "(thunk)"),
            "source": source,
            "line": place.line - 1 + self._bases[0],
            "column": len(to_readable(before).encode("utf-16-le")) // 2 + self._bases[1],
        }

    def source(self, arguments: Message) -> Message:
        return {"content": to_readable(self._activation(arguments, "sourceReference").source.text)}

    def _activation(self, arguments: Message, name: str = "frameId") -> Activation:
        number: int = field(arguments, name, int, 1)
        if not 0 < number <= len(self._stack):
            raise RequestError(f"there is no frame {number}")
        return self._stack[number - 1]

    def scopes(self, arguments: Message) -> Message:
        environment = self._activation(arguments).trail[-1][2]
        owners = {"Locals": places.variables(environment)}
        if sets := places.with_sets(environment):
            owners["With"] = {str(index): each for index, each in enumerate(sets)}
        return {
            "scopes": [
                {"name": name, "variablesReference": self._refer(owner), "expensive": False}
                for name, owner in owners.items()
            ]
        }

    def _refer(self, owner: Lazy | dict[str, Lazy]) -> int:
        self._owners.append(owner)
        return len(self._owners)

    def variables(self, arguments: Message) -> Message:
        number = field(arguments, "variablesReference", int)
        if not 0 < number <= len(self._owners):
            raise RequestError(f"there is no variable {number}")
        owner = self._owners[number - 1]
        if type(owner) is Thunk:
            return {"variables": [{"name": "value", **self._forced(owner)}]}
        start = max(field(arguments, "start", int, 0), 0)
        end = start + count if (count := field(arguments, "count", int, 0)) else None
        if type(owner) is list:
            members = [(str(index), owner[index]) for index in range(len(owner))[start:end]]
        elif type(owner) is AttrSet:
            members = [(show_name(name), owner.attrs[name]) for name in sorted(owner.attrs)]
            members = members[start:end]
        else:
            members = list(owner.items())
        if field(arguments, "filter", str, "") == ("named" if type(owner) is list else "indexed"):
            members = []
        shown = [{"name": to_readable(name), **self._show(lazy)} for name, lazy in members]
        return {"variables": shown}

    def _forced(self, thunk: Thunk) -> Message:
        try:
            return self._show(places.evaluate_briefly(self._interpreter, lambda: force(thunk)))
        except NixError as error:
            text = marked(f"error: {filter_escapes(error._text, False)}")
            return {"value": to_readable(text), "variablesReference": 0}

    def _show(self, lazy: Lazy) -> Message:
        value = peek(lazy)
        text = to_readable(show_value(value)).replace("«potential infinite recursion»", "«running»")
        is_thunk = type(value) is Thunk
        has_members = bool(value.attrs) if type(value) is AttrSet else type(value) is list and value
        if has_members and len(text) > _LONGEST_VALUE:
            text = text[:_LONGEST_VALUE] + "…"
        shown = {
            "value": text,
            "type": TYPE_NAMES.get(type(value), "thunk"),
            "variablesReference": self._refer(value) if is_thunk or has_members else 0,
        }
        if is_thunk:
            shown["presentationHint"] = {"lazy": True}
        elif type(value) is list:
            shown["indexedVariables"] = len(value)
        return shown

    def evaluate(self, arguments: Message) -> Message:
        here, text = self._activation(arguments), from_host(field(arguments, "expression", str))
        try:
            if field(arguments, "context", str, "") == "hover":
                shown = self._show(places.known_value(here, text))
            else:
                shown = self._show(places.evaluate_in(self._interpreter, here, text))
        except NixError as error:
            raise RequestError(message_of(error)) from None
        return {"result": shown.pop("value"), **shown}
