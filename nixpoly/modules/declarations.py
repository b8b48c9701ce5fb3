"""Looks an option path up among the declarations alone, so that it need not be defined."""

from __future__ import annotations

from nixpoly.modules.attempts import member, members, text
from nixpoly.modules.option_types import SETS_OF, enum_values, nested, sub_options
from nixpoly.modules.systems import System, is_option
from nixpoly.modules.wording import entry_index
from nixpoly.runtime.values import Lazy, Value, make_set

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.modules.snapshots import Snapshot

# In the source, an element of a list has the path of the list.
_SAME_PATH = {
    **dict.fromkeys(("nullOr", "unique", "uniq", "listOf"), ("elemType",)),
    "either": ("left", "right"),
    "coercedTo": ("coercedType", "finalType"),
}
_MOST_TYPES = 50


class Declared:
    """The `option` at a path, if one is; the type there; and the options and groups just below."""

    def __init__(self, option: Value, kind: Value, below: dict[str, Lazy]) -> None:
        self.option = option
        self.kind = kind
        self.members = below


def declared_at(system: System, path: Sequence[str]) -> Declared:
    here = Declared(None, None, system.options.attrs)
    for length, step in enumerate(path, 1):
        if entry_index(step) is not None:
            continue
        option = member(here.members[step]) if step in here.members else None
        if option is not None and not is_option(option):
            here = Declared(None, None, members(option))
            continue
        if option is not None:
            kind = member(option, "type")
        else:
            sets = [each for each in _variants(here.kind) if text(each, "name") in SETS_OF]
            kind = nested(sets[0]) if sets else None
        below: dict[str, Lazy] = {}
        for each in _variants(kind):
            if text(each, "name") in ("submodule", "attrTag"):
                below |= sub_options(make_set({"type": each}), path[:length])
        here = Declared(option, kind, below)
    return here


def takes_modules(kind: Value) -> bool:
    return any(text(each, "name") == "submodule" for each in _variants(kind))


def allowed_values(kind: Value) -> list[Snapshot]:
    """Return the values that a type names one by one: those of its enums, and the Booleans."""
    found: list[Snapshot] = []
    for each in _variants(kind):
        found += [True, False] if text(each, "name") == "bool" else enum_values(each) or []
    return found


def _variants(kind: Value) -> list[Value]:
    """Return a type, and those inside it that stand at the same path."""
    found: list[Value] = [] if kind is None else [kind]
    for each in found:
        inner = [nested(each, role) for role in _SAME_PATH.get(text(each, "name"), ())]
        if len(found) < _MOST_TYPES:
            found += [one for one in inner if one is not None and one not in found]
    return found
