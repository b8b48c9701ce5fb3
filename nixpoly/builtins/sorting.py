"""The stable merge sort behind `builtins.sort`.

It is Munro and Wild's peeksort, as in Nix, and asks the same questions in the same order. That
matters because real code passes comparators such as `<=`, for which the result depends on the
algorithm. Python's own sort would also call Nix code through the C stack.
"""

from __future__ import annotations

from nixpoly.runtime.evaluation.aliases import current_aliases
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.calls import call2
from nixpoly.runtime.operations.checks import force_bool
from nixpoly.runtime.operations.signatures import Builtin
from nixpoly.runtime.values import Function2, Lazy, NixList, Value

_SHORT = 16  # Up to this length, a stretch is sorted by insertion.


def sort_values(values: NixList, function: Value) -> NixList:
    """Sort evaluated elements in place, by a Nix function, and return them."""
    is_plain = _is_less_than(function) and current_aliases() is None
    if is_plain and set(map(type, values)) in ({int}, {str}):
        values.sort()
    else:
        _sort(values, function, 0, len(values), 0, len(values))
    return values


def _is_less_than(function: Value) -> bool:
    info = getattr(function, "env", None) if type(function) is Function2 else None
    return isinstance(info, Builtin) and info.name == "lessThan"


def _before(f: Value, a: Lazy, b: Lazy) -> bool:
    if alarms:
        poll()
    verdict = f.code(f, a, b, 0) if type(f) is Function2 else call2(f, a, b)
    return verdict is True or (verdict is not False and force_bool(verdict))


def _sort(values: NixList, f: Value, start: int, end: int, head_end: int, tail_start: int) -> None:
    """Sort `start:end`, of which `start:head_end` and `tail_start:end` are each in order."""
    if head_end == end or tail_start == start:
        return
    if end - start <= _SHORT:
        _insertion_sort(values, f, start, end)
        return
    middle = (start + end) // 2
    if middle <= head_end:
        cut = head_end
        _sort(values, f, cut, end, cut + 1, tail_start)
    elif middle >= tail_start:
        cut = tail_start
        _sort(values, f, start, cut, head_end, cut - 1)
    else:
        low, high = _run_around(values, f, middle, head_end, tail_start)
        if low == start and high == end:
            return
        if middle - low < high - middle:
            cut = low
            _sort(values, f, start, cut, head_end, cut - 1)
            _sort(values, f, cut, end, high, tail_start)
        else:
            cut = high
            _sort(values, f, start, cut, head_end, low)
            _sort(values, f, cut, end, cut + 1, tail_start)
    _merge(values, f, start, cut, end)


def _insertion_sort(values: NixList, f: Value, start: int, end: int) -> None:
    for index in range(start + 1, end):
        value = values[index]
        while index > start and _before(f, value, values[index - 1]):
            values[index] = values[index - 1]
            index -= 1
        values[index] = value


def _run_around(values: NixList, f: Value, middle: int, start: int, end: int) -> tuple[int, int]:
    """The bounds of the rising or falling run across `middle`. A falling one is turned round."""
    falling = _before(f, values[middle], values[middle - 1])
    low = middle - 1
    while low > start and _before(f, values[low], values[low - 1]) is falling:
        low -= 1
    high = middle
    while high < end and _before(f, values[high], values[high - 1]) is falling:
        high += 1
    if falling:
        values[low:high] = values[low:high][::-1]
    return low, high


def _merge(values: NixList, f: Value, start: int, cut: int, end: int) -> None:
    left = values[start:cut]
    taken, right, target = 0, cut, start
    while target < right < end:
        if _before(f, values[right], left[taken]):
            values[target] = values[right]
            right += 1
        else:
            values[target] = left[taken]
            taken += 1
        target += 1
    values[target:right] = left[taken:]
