"""Python callables as Nix functions.

One takes as many curried arguments as it has required positional parameters, and at least one. If
it has required keyword-only parameters, or only keywords, a last argument supplies them as a set.
"""

from __future__ import annotations

from nixpoly.api.callbacks import leave
from nixpoly.api.views.base import View
from nixpoly.runtime.evaluation.state import cannot_be_repeated
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.text import printable, to_host
from nixpoly.runtime.tracing import enters_builtin
from nixpoly.runtime.values import Function, Lazy, Value, make_function1
from nixpoly.runtime.values.functions import BuiltinInfo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    Argument: TypeAlias = Callable[[Lazy], Any]  # Forces one, and converts it for Python.
    Result: TypeAlias = Callable[[object, str], Value]  # Converts one, given its role in messages.


class _Callback:
    def __init__(self, target: Callable[..., Any], argument: Argument, result: Result) -> None:
        self.target = target
        self.argument = argument
        self.result = result
        self.name = printable(str(getattr(target, "__name__", type(target).__name__)))
        self.positional, self.takes_names = _shape(target)
        self.arity = max(self.positional + self.takes_names, 1)

    def function(self, given: tuple[Lazy, ...]) -> Function:
        return make_function1(enter_builtin, _Partial(self, given))

    def call(self, given: tuple[Lazy, ...]) -> Value:
        positional = [self.argument(lazy) for lazy in given[: self.positional]]
        attrs = force_attrs(given[-1]).attrs if self.takes_names else {}
        named = {to_host(name): self.argument(attrs[name]) for name in attrs}
        result = leave(lambda: self.target(*positional, **named))
        return self.result(result, f"the result of '{self.name}'")


class _Partial(BuiltinInfo):
    """A callback and the arguments that it has so far."""

    __slots__ = ("callback", "given")

    def __init__(self, callback: _Callback, given: tuple[Lazy, ...]) -> None:
        super().__init__(callback.name)
        self.callback = callback
        self.given = given


@enters_builtin
def enter_builtin(self: Function, argument: Lazy, hops: int) -> Any:
    """The code of every callback."""
    cannot_be_repeated()
    callback, given = self.env.callback, (*self.env.given, argument)
    return callback.function(given) if len(given) < callback.arity else callback.call(given)


def make_callback(target: Callable[..., Any], argument: Argument, result: Result) -> Function:
    return leave(lambda: _Callback(target, argument, result)).function(())


def _shape(target: Callable[..., Any]) -> tuple[int, bool]:
    """How many positional arguments to pass, and whether named ones follow."""
    if isinstance(target, View):
        return 1, False
    from inspect import Parameter, signature

    try:
        parameters = list(signature(target).parameters.values())
    except (TypeError, ValueError):  # Some of Python's builtins do not tell.
        return 1, False
    named = [p for p in parameters if p.kind in (Parameter.KEYWORD_ONLY, Parameter.VAR_KEYWORD)]
    positional = parameters[: len(parameters) - len(named)]
    required = sum(p.default is p.empty and p.kind != p.VAR_POSITIONAL for p in positional)
    if any(p.default is p.empty and p.kind == p.KEYWORD_ONLY for p in named):
        return required, True
    return (max(required, 1), False) if positional else (0, bool(named))
