"""The least and the greatest value of an integer, which show where it cannot overflow."""

from __future__ import annotations

from nixpoly.runtime.values import MAX_INT, MIN_INT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    Interval: TypeAlias = tuple[int, int]

ANY_INTEGER = (MIN_INT, MAX_INT)
ANY_LENGTH = (0, 1 << 40)
OPPOSITES = {"<": ">=", ">=": "<", "==": "!=", "!=": "=="}


def of_result(sign: str, a: Interval, b: Interval) -> Interval:
    """Return the interval of `a sign b` before overflow. `//` and `%` assume `a >= 0`, `b > 0`."""
    if sign == "+":
        return a[0] + b[0], a[1] + b[1]
    if sign == "-":
        return a[0] - b[1], a[1] - b[0]
    if sign == "*":
        products = [x * y for x in a for y in b]
        return min(products), max(products)
    if sign == "&":
        masks = [high for low, high in (a, b) if low >= 0]
        return (0, min(masks)) if masks else ANY_INTEGER
    return 0, max(a[1] // max(b[0], 1) if sign == "//" else b[1] - 1, 0)


def of_nix_result(sign: str, a: Interval, b: Interval) -> Interval:
    """Return the interval of Nix's result for any signs. Nix rounds a quotient toward zero."""
    if sign == "//" and b[0] > 0:
        return -(-min(a[0], 0) // b[0]), max(a[1], 0) // b[0]
    return ANY_INTEGER if sign in ("//", "%") else of_result(sign, a, b)


def narrowed(sign: str, a: Interval, b: Interval) -> tuple[Interval, Interval]:
    """Return the two intervals as they are once `a sign b` is known to hold."""
    if sign == "<":
        return (a[0], min(a[1], b[1] - 1)), (max(b[0], a[0] + 1), b[1])
    if sign == ">=":
        return (max(a[0], b[0]), a[1]), (b[0], min(b[1], a[1]))
    return a, b
