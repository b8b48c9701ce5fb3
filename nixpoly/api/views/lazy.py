"""Nix values as Python sees them: scalars, and lazy views of sets, lists and functions.

A view belongs to the evaluator that made it, and evaluates only there. The abstract classes' own
`get`, `in` and iteration are replaced, which would swallow a callback's KeyError or IndexError.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from nixpoly.api.callbacks import enter
from nixpoly.api.strings import text_for_nix, text_for_python
from nixpoly.api.views.arguments import Converter
from nixpoly.api.views.base import View
from nixpoly.runtime.diagnostics.describe import show_function
from nixpoly.runtime.errors import stack_overflow
from nixpoly.runtime.operations.calls import call_for_host
from nixpoly.runtime.operations.deep import force_member
from nixpoly.runtime.text import to_host
from nixpoly.runtime.values import AttrSet, Function, Lazy, Path, Thunk, peek

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from nixpoly.interpreter import Interpreter


def view(interpreter: Interpreter, lazy: Lazy) -> Any:
    """A value, or a thunk that is done, for Python."""
    value: Any = peek(lazy)
    kind = type(value)
    if kind is AttrSet:
        return (_CallableSet if "__functor" in value.attrs else NixSet)(interpreter, lazy)
    if kind is list:
        return NixList(interpreter, lazy)
    if kind is Path or isinstance(value, str):
        return text_for_python(value)
    return NixFunction(interpreter, lazy) if isinstance(value, Function) else value


def from_python(interpreter: Interpreter, thing: object, role: str) -> Lazy:
    """The opposite of `view`. `role` says in messages where the thing came from."""
    return Converter(interpreter, role, view).hold(thing, None)


def _member(owner: View, lazy: Lazy, key: str | int) -> Any:
    interpreter = owner._interpreter
    if type(peek(lazy)) is not Thunk and interpreter.marks is None:
        return view(interpreter, lazy)

    def read() -> Any:
        force_member(owner._value, key)
        return view(interpreter, lazy)

    return enter(interpreter, read)


class _Callable(View):
    __slots__ = ()

    def __call__(self, /, *positional: Any, **named: Any) -> Any:
        """Apply the positional arguments one after another, then the named ones as one set.

        With no arguments at all, the function gets an empty set.
        """
        interpreter = self._interpreter
        given = [*positional, named] if named or not positional else positional
        lazies = [
            from_python(interpreter, argument, f"argument {number}")
            for number, argument in enumerate(given, 1)
        ]
        return enter(interpreter, lambda: view(interpreter, call_for_host(self._value, lazies)))


class NixFunction(_Callable):
    """A Nix function."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"<NixFunction {to_host(show_function(self._known))}>"


class NixSet(View, Mapping[str, "Any"]):
    """A read-only mapping, in Nix's order of names, that evaluates a value when it is read.

    It compares by content, and `len`, `in` and `repr` evaluate nothing. It is callable if it has
    `__functor`.
    """

    __slots__ = ()

    def _name(self, key: object) -> str | None:
        try:
            name = text_for_nix(key) if isinstance(key, str) else None
        except ValueError:
            return None
        return name if name in self._value.attrs else None

    def __getitem__(self, key: str) -> Any:
        name = self._name(key)
        if name is None:
            raise KeyError(key)
        return _member(self, self._value.attrs[name], name)

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401

    def __contains__(self, key: object) -> bool:
        return self._name(key) is not None

    def __iter__(self) -> Iterator[str]:
        return map(to_host, sorted(self._value.attrs))

    def __len__(self) -> int:
        return len(self._value.attrs)

    def __eq__(self, other: object) -> bool:
        return _equal(self, other) if isinstance(other, Mapping) else NotImplemented


class _CallableSet(NixSet, _Callable):
    """A set with `__functor`."""

    __slots__ = ()


class NixList(View, Sequence["Any"]):
    """A read-only sequence that evaluates an element when it is read. A slice is lazy too.

    It compares by content, and `len` and `repr` evaluate nothing.
    """

    __slots__ = ()

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return NixList(self._interpreter, self._value[index])
        return _member(self, self._value[index], index.__index__() % len(self._value))

    def __iter__(self) -> Iterator[Any]:
        """A generator turns a callback's StopIteration into an error, which `map` would not."""
        for index in range(len(self._value)):
            yield self[index]

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        for index in range(len(self._value))[start:stop]:
            if self[index] == value:
                return index
        raise ValueError(f"{value!r} is not in the list")

    def __len__(self) -> int:
        return len(self._value)

    def __eq__(self, other: object) -> bool:
        return _equal(self, other) if isinstance(other, list | NixList) else NotImplemented


def _equal(ours: NixSet | NixList, theirs: object) -> bool:
    """Python's `==` on the contents, without recursion, since they may be deep or cyclic."""
    deepest = ours._interpreter.settings.max_call_depth
    seen: dict[tuple[int, int], object] = {}  # It keeps the objects alive, and so their ids apart.
    pending: list[tuple[Any, Any, int]] = [(ours, theirs, 0)]
    while pending:
        left, right, depth = pending.pop()
        keys: Any
        if isinstance(left, NixSet) and isinstance(right, Mapping):
            keys = list(left)
            if len(left) != len(right) or not all(key in right for key in keys):
                return False
        elif isinstance(left, NixList) and isinstance(right, list | NixList):
            keys = range(len(left))
            if len(left) != len(right):
                return False
        elif left == right:
            continue
        else:
            return False
        pair = id(left._value), id(right._value if isinstance(right, View) else right)
        if pair not in seen:
            if depth > deepest:
                raise stack_overflow()
            seen[pair] = left, right
            pending += [(left[key], right[key], depth + 1) for key in keys]
    return True
