"""The Python functions that a source becomes, which are called *units*.

| Role | Parameters | Runs |
| --- | --- | --- |
| `main` | the variables from outside | the whole source, or a fragment (see `emit.tables`) |
| `function` | `self`, the arguments, `hops` | a chain of curried lambdas |
| `integers` | only what it needs | the same on integers (see `analysis.recursion.integers`) |
| `thunk` | three fields, with what it captured | a delayed expression |
| `part` | what it captured, `hops` | an expression that lies too deep for Python's compiler |
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    # A unit's role, the number of its node, and the offset of its fragment, or else `WHOLE`.
    UnitId: TypeAlias = tuple[str, int, int]

MAIN, FUNCTION, INTEGERS, THUNK, PART = "main", "function", "integers", "thunk", "part"
WHOLE = -1


def name_in(fragment: int, name: str) -> str:
    """Set a global of a fragment apart from those of the rest of its source."""
    return name if fragment == WHOLE else f"{name}at{fragment}"


def unit_name(unit: UnitId) -> str:
    role, number, fragment = unit
    return name_in(fragment, f"{role}{number}")
