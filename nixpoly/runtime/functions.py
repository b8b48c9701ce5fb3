"""What can be asked of a function value without calling it."""

from __future__ import annotations

from nixpoly.runtime.positions import Position
from nixpoly.runtime.values import Function

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.runtime.origins import LiteralPositions
    from nixpoly.runtime.values import Lazy, Value


class LambdaInfo:
    """One lambda of the source.

    `name` is that of the binding it was written in. `formals` is None unless it has a pattern, and
    then says of each name whether it has a default.
    """

    __slots__ = ("ellipsis", "formal_positions", "formals", "name", "parameter", "position")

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
        self.position = position
        self.parameter = parameter
        self.formals = formals
        self.formal_positions = formal_positions
        self.ellipsis = ellipsis


class BuiltinInfo:
    """The `env` of a function that is written in Python."""

    __slots__ = ("doc", "name")

    def __init__(self, name: str, doc: str | None = None) -> None:
        self.name = name
        self.doc = doc


def resume1(self: Function, b: Lazy, hops: int) -> Value:
    function, a = self.env
    code = function.code
    return code(function, a, b, hops)


def resume2(self: Function, b: Lazy, c: Lazy, hops: int) -> Value:
    function, a = self.env
    code = function.code
    return code(function, a, b, c, hops)


def resume3(self: Function, b: Lazy, c: Lazy, d: Lazy, hops: int) -> Value:
    function, a = self.env
    code = function.code
    return code(function, a, b, c, d, hops)


def resume_last(self: Function, c: Lazy, hops: int) -> Value:
    function, a, b = self.env
    code = function.code
    return code(function, a, b, c, hops)


_PARTIAL_CODES = (resume1, resume2, resume3, resume_last)
"""The code of a partial application, whose `env` is a function and its first arguments."""


def unapplied(function: Function) -> tuple[Function, int]:
    """The function behind a partial application, and how many arguments it has been given."""
    given = 0
    while function.code in _PARTIAL_CODES:
        given += len(function.env) - 1
        function = function.env[0]
    return function, given


def describe(function: Function) -> LambdaInfo | BuiltinInfo:
    """The builtin, or the lambda that will take the next argument."""
    function, given = unapplied(function)
    if isinstance(function.env, BuiltinInfo):
        return function.env
    # The loader gives compiled code this attribute: one entry for each curried parameter.
    lambdas: Callable[[], list[LambdaInfo]] = function.code.lambdas  # type: ignore[attr-defined]
    return lambdas()[given]
