"""Follows an attribute path into a value, and finds the path at which printing a value failed."""

from __future__ import annotations

from nixpoly.formats.attr_paths import is_index, join_path, split_path
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import (
    Frame,
    MemberFrame,
    MissingAttributeError,
    NixError,
    NixTypeError,
)
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.values import AttrSet, Lazy, Value, force, peek
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.runtime.positions import Position

_LONGEST_PATH = 24


class Selection:
    """Where an attribute path leads: the `member`, not yet forced, and the `keys` on the way."""

    def __init__(self, root: Lazy) -> None:
        self.member = root
        self.keys: list[str | int] = []
        self.owner: Value = None  # The set or list that holds the member.

    def position(self) -> Position | None:
        """Return where the member was defined, if it is an attribute and that is known."""
        owner = self.owner
        return attr_position(owner, str(self.keys[-1])) if type(owner) is AttrSet else None


def select(root: Lazy, path: str, arguments: AttrSet) -> Value:
    """Return the value that `follow` leads to."""
    return force(follow(root, path, arguments).member)


def follow(root: Lazy, path: str, arguments: AttrSet) -> Selection:
    """Follow a path such as `a.b.0`. A function on the way is called with the `arguments`."""
    selection = Selection(root)
    for step in split_path(path):
        owner = selection.owner = auto_call(force(selection.member), arguments)
        if type(owner) is list and is_index(step):
            if int(step) >= len(owner):
                raise NixError(f"list index {int(step)} in selection path '{path}' is out of range")
            selection.keys.append(int(step))
            selection.member = owner[int(step)]
        elif type(owner) is not AttrSet or (is_index(step) and step not in owner.attrs):
            raise NixTypeError(
                f"the expression selected by the selection path '{path}' should be "
                f"{'a list' if is_index(step) else 'a set'} but is {show_type(owner)}"
            )
        elif not step:
            raise NixError(f"empty attribute name in selection path '{path}'")
        elif step not in owner.attrs:
            from nixpoly.runtime.diagnostics.suggestions import closest

            raise MissingAttributeError(
                f"attribute '{step}' in selection path '{path}' not found",
                suggestions=closest(step, owner.attrs),
            )
        else:
            selection.keys.append(step)
            selection.member = owner.attrs[step]
    return selection


def note_printed_path(
    error: NixError, value: Value, selected: Sequence[str], show_trace: bool
) -> NixError:
    """Record in a finished error which member of `value` could not be printed.

    A printer adds a `MemberFrame` for each step down. Those frames are followed for as long as
    they lead through evaluated members, since any further ones come from the member's own code.
    `selected` is the path that led to `value`.
    """
    steps = list(selected)
    chain = from_last_step = error._frames
    member: Lazy = value
    while chain is not None and isinstance(frame := chain[0], MemberFrame):
        owner, key = peek(member), frame._key
        if type(owner) is AttrSet and isinstance(key, str) and key in owner.attrs:
            member = owner.attrs[key]
        elif type(owner) is list and isinstance(key, int) and key < len(owner):
            member = owner[key]
        else:
            break
        steps.append(str(key))
        from_last_step, chain = chain, chain[1]
    is_cut = len(steps) > _LONGEST_PATH
    path = error._printed_path = join_path(steps[:_LONGEST_PATH]) + "..." * is_cut or None
    # A single step needs no frame, since the printer's own frame or the command line names it.
    if len(steps) > 1:
        # In a short trace the path replaces the steps' frames, which would crowd out the cause.
        rest = error._frames if show_trace or is_cut else from_last_step
        error._frames = (Frame(f"while printing the attribute path '{path}'", always=True), rest)
    return error
