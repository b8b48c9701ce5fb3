"""Declares each builtin once, and finds it by name.

    @builtin("elemAt")
    def elem_at(items: NixList, index: int) -> Value:
        '''Return the element at a zero-based index.'''

The signature gives the arity. Each annotation says what is done to that argument before the
function runs, from left to right unless `order` says otherwise:

| Annotation | The argument is |
| --- | --- |
| `Lazy` | passed as it is, perhaps a thunk |
| `Slot` | the same, but it may end up as a member, or be compared with one |
| `Value` | forced |
| `int`, `bool`, `NixList`, `AttrSet` | forced, and must have that type |
| `float` | forced, must be a number, and is made a float |
| `str`, `PlainString` | forced, and must be a string; a plain one may have no context |
| `NixCallable` | forced, and must be a function or a set with `__functor` |
| `Interpolated` | coerced to a string as `"${x}"` does |

The compiler reads the same annotations, and makes no thunk for an argument that is forced. A
builtin returns a value, never a thunk. Its docstring is its entry in the manual. Modules that
declare builtins need `from __future__ import annotations`.
"""

from __future__ import annotations

from nixpoly.runtime.operations.signatures import Builtin
from nixpoly.runtime.values import Lazy, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias, TypeVar

    Implementation = TypeVar("Implementation", bound=Callable[..., Value])

Slot: TypeAlias = Lazy
PlainString: TypeAlias = str
Interpolated: TypeAlias = str
NixCallable: TypeAlias = Value

TOPICS = (
    "control",
    "types",
    "numbers",
    "lists",
    "attrsets",
    "strings",
    "regexes",
    "versions",
    "contexts",
    "conversions",
    "constants",
    "hashes",
    "files",
    "derivations",
    "fetchers",
    "flakes",
)

_declared: dict[str, Builtin] = {}
_complete = False


def builtin(
    name: str,
    *,
    is_global: bool = False,
    extension: bool = False,
    impure: bool = False,
    order: tuple[int, ...] | None = None,
) -> Callable[[Implementation], Implementation]:
    """Declare `builtins.NAME`.

    It is in scope as `NAME` if `is_global`, and else as `__NAME`. An `extension` is nixpoly's own
    and never in scope. An `impure` one is absent in pure mode. A function without parameters
    declares a constant, which each evaluator computes when it is first needed.
    """

    def declare(function: Implementation) -> Implementation:
        _declared[name] = Builtin(name, function, is_global, extension, impure, order)
        return function

    return declare


def builtins_with(module: str) -> dict[str, Builtin]:
    """The builtins that are declared so far, with those of one module among them."""
    if not _complete:
        __import__(module)
    return _declared


def all_builtins() -> dict[str, Builtin]:
    global _complete
    if not _complete:
        for topic in TOPICS:
            __import__(f"nixpoly.builtins.{topic}")
        _complete = True
    return _declared


def global_names() -> list[str]:
    """Return the names that are in scope everywhere, except those that start with `__`."""
    names = [name for name, builtin in all_builtins().items() if builtin.is_global]
    return sorted({*names, "builtins", "true", "false", "null"})
