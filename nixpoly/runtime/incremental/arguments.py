"""Tells whether a function is being given just what it was given before."""

from __future__ import annotations

from nixpoly.runtime.values import AttrSet, ContextString, Path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_COMPARED = 10_000


def is_same_argument(old: Any, new: Any) -> bool:
    """Tell whether one lazy value can stand for another. Nothing is evaluated.

    Thunks and functions must be the very same. Where the answer would take long, it is no.
    """
    pairs = [(old, new)]
    for a, b in pairs:
        kind = type(a)
        if a is b:
            continue
        if kind is not type(b) or len(pairs) > _MOST_COMPARED:
            return False
        if kind is list and len(a) == len(b):
            pairs += zip(a, b, strict=True)
        elif kind is AttrSet and a.origin is b.origin and a.attrs.keys() == b.attrs.keys():
            pairs += [(member, b.attrs[name]) for name, member in a.attrs.items()]
        elif not _is_same_scalar(a, b):
            return False
    return True


def _is_same_scalar(a: Any, b: Any) -> bool:
    kind = type(a)
    if kind is ContextString:
        return bool(a == b and a.context == b.context)
    if kind is float:
        return repr(a) == repr(b)  # Zero has two signs.
    return bool(a.text == b.text if kind is Path else kind in (int, str) and a == b)
