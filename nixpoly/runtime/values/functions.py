"""What can be asked of a function value without calling it."""

from __future__ import annotations

from nixpoly.runtime.positions import Position
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.target.jit import out_of_line, own_copy
from nixpoly.runtime.values import Function, Thunk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.runtime.values import Lazy, Value
    from nixpoly.runtime.values.origins import LiteralPositions


class LambdaInfo:
    """One lambda of the source.

    `name` is that of the binding it was written in. `formals` is None unless it has a pattern, and
    then says of each name whether it has a default.
    """

    __slots__ = ("_position", "ellipsis", "formal_positions", "formals", "name", "parameter")

    def __init__(
        self,
        name: str | None,
        position: Position,
        parameter: str | None,
        formals: dict[str, bool] | None,
        formal_positions: LiteralPositions | None,
        ellipsis: bool,
    ) -> None:
        self.name = name
        self._position = position
        self.parameter = parameter
        self.formals = formals
        self.formal_positions = formal_positions
        self.ellipsis = ellipsis

    @property
    def position(self) -> Position:
        return self._position.moved()


class BuiltinInfo:
    """The `env` of a function that is written in Python."""

    __slots__ = ("doc", "name")

    def __init__(self, name: str, doc: str | None = None) -> None:
        self.name = name
        self.doc = doc


def resume1(self: Function, b: Lazy, hops: int) -> Value:
    function = self.env
    code = function.code
    return code(function, self.env2, b, hops)


def resume2(self: Function, b: Lazy, c: Lazy, hops: int) -> Value:
    function = self.env
    code = function.code
    return code(function, self.env2, b, c, hops)


def resume3(self: Function, b: Lazy, c: Lazy, d: Lazy, hops: int) -> Value:
    function = self.env
    code = function.code
    return code(function, self.env2, b, c, d, hops)


def resume_last(self: Function, c: Lazy, hops: int) -> Value:
    function = self.env
    code = function.code
    return code(function, self.env2, self.env3, c, hops)


# The code of a partial application says how many arguments it has captured.
for _code, _held in ((resume1, 1), (resume2, 1), (resume3, 1), (resume_last, 2)):
    setattr(_code, "arguments_held", _held)  # noqa: B010


def real_code(function: Function) -> Callable[..., Value]:
    """Return a function's code, and compile it now if it is still a stub (see `loading.linking`).

    Call this before a loop that calls the function. Otherwise the JIT keeps the call of the stub in
    the loop, which then takes half as long again.
    """
    link = getattr(function.code, "link", None)
    if link is not None:
        function.code = out_of_line(link)
    return function.code


def helper_for(function: Function, helper: Callable[..., Value]) -> Callable[..., Value]:
    """Return the code to use for a helper that does nothing but call `function`.

    The JIT learns whom each call site calls, and gives up after four callees. So under the JIT each
    function's code gets its own copy of the helper, as an attribute, and that has only one callee.
    """
    if not TARGET.copies_helpers:
        return helper
    return getattr(function.code, helper.__name__, None) or copy_for(function, helper)


def copy_for(function: Function, helper: Callable[..., Value]) -> Callable[..., Value]:
    """Make the copy that `helper_for` looks for."""
    copy: Callable[..., Value] = out_of_line(lambda: own_copy(helper))
    setattr(real_code(function), helper.__name__, copy)
    return copy


def unapplied(function: Function) -> tuple[Function, int]:
    """Return the function behind a partial application, and how many arguments it already has."""
    given = 0
    while held := getattr(function.code, "arguments_held", 0):
        given += held
        function = function.env
    return function, given


def is_self_applied(lazy: Lazy, function: Function) -> bool:
    """Tell whether a lazy value is known to be `function` applied to that same lazy value."""
    if type(lazy) is not Thunk or lazy.code is not None:
        return False
    partial = lazy.data
    return (
        isinstance(partial, Function)
        and partial.arity == function.arity - 1
        and hasattr(partial.code, "arguments_held")
        and partial.env is function
        and partial.env2 is lazy
    )


def describe(function: Function) -> LambdaInfo | BuiltinInfo:
    """Describe the builtin, or the lambda that will take the next argument."""
    function, given = unapplied(function)
    if isinstance(info := getattr(function, "env", None), BuiltinInfo):
        return info
    # The loader gives compiled code this attribute: one entry for each curried parameter.
    lambdas: Callable[[], list[LambdaInfo]] = real_code(function).lambdas  # type: ignore[attr-defined]
    return lambdas()[given]
