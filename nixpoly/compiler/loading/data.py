"""Lists and sets of nothing but literals, which are kept as data and never compiled.

Generated files are mostly this. A list is encoded as a list, and a set as a pair of dictionaries:
its members and their offsets. Each level becomes a value when it is forced, as in Nix.
"""

from __future__ import annotations

from nixpoly.runtime.origins import LiteralPositions
from nixpoly.runtime.positions import Source
from nixpoly.runtime.values import Lazy, Value, make_set, make_thunk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def run_data(encoded: Any, source: Source, _: None) -> Value:
    """The code of a delayed list or set."""
    if type(encoded) is list:
        return [_member(item, source) for item in encoded]
    members, offsets = encoded
    attrs = {name: _member(item, source) for name, item in members.items()}
    return make_set(attrs, LiteralPositions(source, offsets))


def _member(encoded: Any, source: Source) -> Lazy:
    is_delayed = type(encoded) is tuple or (type(encoded) is list and encoded)
    return make_thunk(run_data, encoded, source) if is_delayed else encoded
