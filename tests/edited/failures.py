"""An error as plain data, which equals another if they differ only as the documentation allows."""

import re
from dataclasses import dataclass, field

from nixpoly.runtime.diagnostics.report import excerpt

_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|«[^»]*»|[^\s\[\]{};"«]+|\S')
_UNKNOWN = ("«thunk»", "«repeated»", "«potential infinite recursion»")
_NESTING = {"{": 1, "[": 1, "}": -1, "]": -1}


class Message(str):
    """How much of a value a message shows as evaluated depends on what was asked before."""

    def __eq__(self, other):
        if str(self) == str(other):
            return True
        ours, theirs = (_TOKEN.findall(each)[::-1] for each in (self, other))
        while ours and theirs:
            if ours[-1] in _UNKNOWN or theirs[-1] in _UNKNOWN:
                _skip_value(ours)
                _skip_value(theirs)
            elif "elided»" in ours[-1] + theirs[-1]:
                return True
            elif ours.pop() != theirs.pop():
                return False
        return ours == theirs


def _skip_value(tokens):
    depth = _NESTING.get(tokens.pop(), 0)
    while depth > 0 and tokens:
        depth += _NESTING.get(tokens.pop(), 0)


@dataclass(frozen=True)
class Failure:
    """The trace does not count, since its frames depend on the optimiser."""

    kind: str
    message: str = ""
    place: tuple = ()
    excerpt: str = ""
    trace: tuple = field(default=(), compare=False, repr=False)


def failure_of(error):
    if error.kind in ("infinite-recursion", "stack-overflow"):
        return Failure("endless")  # Where a cycle is noticed depends on where it was entered.
    position, place = error._place(), (error.file, error.line, error.column)
    shown = excerpt(position) if position else ""
    return Failure(error.kind, Message(error.message), place, shown, error.trace)
