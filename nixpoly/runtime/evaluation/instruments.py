"""Wraps compiled lambdas, for tools that must see every call."""

from __future__ import annotations

from nixpoly.runtime.errors import stack_overflow
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import Function, Lazy, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias

    from nixpoly.runtime.values.functions import LambdaInfo

    Code: TypeAlias = Callable[..., Value]
    Instrument: TypeAlias = Callable[[Code, LambdaInfo], Code]


def around(
    code: Code, enter: Callable[[], object], leave: Callable[[], object], tail_calls: bool = True
) -> Code:
    """Wrap `code` in calls of `enter` and `leave`. Without `tail_calls`, those are not wrapped."""

    def wrapper(self: Function, *rest: Lazy) -> Value:
        is_counted = tail_calls or not rest[-1]
        if is_counted:
            enter()
        try:
            # Spelt out, since `code(*rest)` would use CPython's C stack.
            if len(rest) == 2:
                return code(self, rest[0], rest[1])
            if len(rest) == 3:
                return code(self, rest[0], rest[1], rest[2])
            if len(rest) == 4:
                return code(self, rest[0], rest[1], rest[2], rest[3])
            return code(self, rest[0], rest[1], rest[2], rest[3], rest[4])
        finally:
            if is_counted:
                leave()

    return wrapper


class DepthCounter:
    """An instrument that holds calls to an exact depth.

    The usual depth is only guarded by the size of the stack, which costs nothing but allows more.
    """

    def __init__(self, limit: int, inner: Instrument | None) -> None:
        self.left = limit
        self.inner = inner

    def __call__(self, code: Code, info: LambdaInfo) -> Code:
        if self.inner is not None:
            code = self.inner(code, info)
        return recursive(around(code, self._enter, self._leave, tail_calls=False))

    def _enter(self) -> None:
        if self.left < 0:
            raise stack_overflow()
        self.left -= 1

    def _leave(self) -> None:
        self.left += 1
