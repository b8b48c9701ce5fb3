"""Turns compiled code into functions with globals, and makes stubs for code that has not run yet.

GraalPy's JIT takes a global for a constant only if it is written once, in a module that gains no
names afterwards. So under the JIT each function has a module of its own. Elsewhere that would only
cost time, and the functions of a source share one dictionary.
"""

from __future__ import annotations

import builtins
import sys

from nixpoly.compiler.loading.namespace import RUNTIME
from nixpoly.compiler.roles import FUNCTION, THUNK
from nixpoly.runtime.operations.calls import call_all
from nixpoly.runtime.tracing import SITES_GLOBAL, leaves_stub
from nixpoly.runtime.values import Function, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from types import CodeType
    from typing import Any, TypeAlias

    from nixpoly.compiler.emit.lines import Recipe
    from nixpoly.compiler.roles import UnitId
    from nixpoly.runtime.evaluation.instruments import Code

    Recipes: TypeAlias = Mapping[str, Recipe]
    Load: TypeAlias = Callable[[str, UnitId], Code]

_FunctionType: Any = type(call_all)
_ModuleType = type(sys)


class Linker:
    """Links the functions of one source. `known` holds all their globals, by name.

    `load` returns the function of a unit, and compiles it if need be. `make` makes a constant.
    The stub of a lambda has an attribute `link`, which returns the real function.
    """

    def __init__(
        self, own: dict[str, object], load: Load, make: Callable[[Recipe], object]
    ) -> None:
        self.known: dict[str, Any] = {**RUNTIME, **own}
        self.known["linked"] = self.known  # Templates find their globals here.
        self._load = load
        self._make = make

    def provide(self, recipes: Recipes) -> None:
        """Make those globals of a function that no other has asked for yet."""
        known = self.known
        for name, recipe in recipes.items():
            if name not in known:
                is_code = recipe[0] == "code"
                known[name] = self._stub(name, recipe[1]) if is_code else self._make(recipe)

    def function(self, name: str, unit: UnitId, code: CodeType) -> Code:
        """Return the Python function for a code object."""
        raise NotImplementedError

    def _stub(self, name: str, unit: UnitId) -> Code:
        raise NotImplementedError


class SharedGlobals(Linker):
    """All functions have `known` as their globals, where each takes the place of its stub."""

    def function(self, name: str, unit: UnitId, code: CodeType) -> Code:
        self.known["__builtins__"] = builtins
        return _FunctionType(code, self.known)  # type: ignore[no-any-return]

    def _stub(self, name: str, unit: UnitId) -> Code:
        load = self._load
        if unit[0] == THUNK:  # These nest deeply, and `*arguments` uses the C stack.
            return lambda data, data2, data3: load(name, unit)(data, data2, data3)
        if unit[0] != FUNCTION:
            return lambda *arguments: load(name, unit)(*arguments)

        def stub(function: Function, *rest: Any) -> Value:
            function.code = load(name, unit)
            return call_all(function, rest[:-1], rest[-1])

        stub.link = lambda: load(name, unit)  # type: ignore[attr-defined]
        return stub


@leaves_stub
def _leave_stub(load: Callable[[], Code], arguments: tuple[Any, ...]) -> Value:
    return load()(*arguments)


def _run_stub(*arguments: Any) -> Any:
    """The code of every stub of `OwnGlobals`, whose module defines these names."""
    return __leave__(__load__, arguments)  # type: ignore[name-defined]  # noqa: F821


_STUB = _run_stub.__code__


class OwnGlobals(Linker):
    """Each function has a module of its own, which is complete before the function first runs.

    A stub is the very function that it stands for, and only has its code replaced. So whatever
    holds a stub holds the real function afterwards, and no global ever changes.
    """

    def function(self, name: str, unit: UnitId, code: CodeType) -> Code:
        known = self.known
        function: Any = known.get(name) or self._stub(name, unit)
        known[name] = function
        own = function.__globals__
        for used in code.co_names:
            if used in known:
                own[used] = known[used]
        own[SITES_GLOBAL] = known[SITES_GLOBAL]
        function.__code__ = code
        if unit[0] == FUNCTION:
            function.link = None
        return function  # type: ignore[no-any-return]

    def _stub(self, name: str, unit: UnitId) -> Code:
        own = _ModuleType.__new__(_ModuleType).__dict__
        load = self._load
        own["__name__"] = name
        own["__leave__"] = _leave_stub
        own["__load__"] = link = lambda: load(name, unit)
        stub = _FunctionType(_STUB, own)
        if unit[0] == FUNCTION:
            stub.link = link
        return stub  # type: ignore[no-any-return]
