"""Attribute paths: following the one that `-A` gives, and naming the one where printing failed."""

from __future__ import annotations

from nixpoly.formats.attr_paths import is_index, join_path, split_path
from nixpoly.runtime.calls import auto_call
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import Frame, MissingAttributeError, NixError, NixTypeError
from nixpoly.runtime.literals import show_name
from nixpoly.runtime.values import AttrSet, Lazy, Value, force, peek

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_ATTRIBUTE_FRAMES = ("while evaluating the attribute '", "while evaluating attribute '")
_ELEMENT_FRAME = "while evaluating list element at index "
_LONGEST_PATH = 24


def select(root: Lazy, path: str, arguments: AttrSet) -> Value:
    """Follow a path. Functions on the way are called with `arguments`; the last value is not."""
    value = force(root)
    for step in split_path(path):
        value = auto_call(value, arguments)
        if type(value) is list and is_index(step):
            if int(step) >= len(value):
                raise NixError(f"list index {int(step)} in selection path '{path}' is out of range")
            value = force(value[int(step)])
        elif type(value) is not AttrSet or (is_index(step) and step not in value.attrs):
            raise NixTypeError(
                f"the expression selected by the selection path '{path}' should be "
                f"{'a list' if is_index(step) else 'a set'} but is {show_type(value)}"
            )
        elif not step:
            raise NixError(f"empty attribute name in selection path '{path}'")
        elif step not in value.attrs:
            from nixpoly.runtime.diagnostics.suggestions import closest

            raise MissingAttributeError(
                f"attribute '{step}' in selection path '{path}' not found",
                suggestions=closest(step, value.attrs),
            )
        else:
            value = force(value.attrs[step])
    return value


def note_printed_path(
    error: NixError, value: Value, selected: Sequence[str], show_trace: bool
) -> NixError:
    """Add the path of the member of `value` that could not be printed to a finished error.

    Printers add a frame for each step down. Those frames are followed for as long as they lead
    through what has been evaluated, which tells them from the frames of the member's own code.
    """
    steps = list(selected)
    chain = from_last_step = error._frames
    while chain is not None and (member := _member(value, chain[0]._text)):
        steps.append(member[0])
        value, from_last_step, chain = peek(member[1]), chain, chain[1]
    if steps:
        path = join_path(steps[:_LONGEST_PATH]) + ("..." if len(steps) > _LONGEST_PATH else "")
        # A single step is named by the printer's own frame, or by the command line.
        text = f"while printing the attribute path '{path}'" if len(steps) > 1 else ""
        # In a short trace the path stands for the steps, which would crowd out the cause.
        keeps_steps = show_trace or len(steps) > _LONGEST_PATH
        error._frames = (_PathFrame(text, path), error._frames if keeps_steps else from_last_step)
    return error


def _member(owner: Lazy, frame: str) -> tuple[str, Lazy] | None:
    """The member that a frame's text names, with its name or index."""
    if type(owner) is AttrSet and frame.startswith(_ATTRIBUTE_FRAMES):
        shown = frame.partition("'")[2][:-1]
        names = (
            [shown] if shown in owner.attrs else [n for n in owner.attrs if show_name(n) == shown]
        )
        return (names[0], owner.attrs[names[0]]) if names else None
    index = frame.removeprefix(_ELEMENT_FRAME)
    if type(owner) is list and is_index(index) and int(index) < len(owner):
        return index, owner[int(index)]
    return None


def printed_path(error: NixError) -> str | None:
    first = error._frames and error._frames[0]
    return first.path if isinstance(first, _PathFrame) else None


class _PathFrame(Frame):
    __slots__ = ("path",)

    def __init__(self, text: str, path: str) -> None:
        super().__init__(text, always=True)
        self.path = path
