"""Builtins that make, search and fold lists.

These loops are the hot path of real evaluations. So they spell out the common case of `call` and
`make_thunk`, and fill lists that were made at full size, because `append` is slow under GraalPy's
JIT. They poll in every iteration, since a function that makes no calls does not.
"""

from __future__ import annotations

from nixpoly.builtins.registry import NixCallable, Slot, builtin
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import MAX_LIST_LENGTH, check_list_length
from nixpoly.runtime.operations.calls import call, call2
from nixpoly.runtime.operations.checks import (
    force_bool,
    force_callable,
    force_list,
    force_plain_string,
)
from nixpoly.runtime.operations.compare import members_equal
from nixpoly.runtime.values import (
    AttrSet,
    Function1,
    Function2,
    Lazy,
    NixList,
    Thunk,
    Value,
    force,
    make_set,
    new_slot,
)
from nixpoly.runtime.values.functions import real_code


@builtin("length")
def length(items: NixList) -> int:
    """Return the number of elements in a list, evaluating none of them."""
    return len(items)


@builtin("elemAt", order=(1, 0))
def elem_at(items: NixList, index: int) -> Value:
    """Return the element at `index`, counting from 0. It is an error if there is none."""
    if not 0 <= index < len(items):
        raise EvalError(
            f"'builtins.elemAt' called with index {index} on a list of size {len(items)}"
        )
    item = items[index]
    return item.force() if type(item) is Thunk else item


@builtin("head")
def head(items: NixList) -> Value:
    """Return the first element of a list, which must not be empty."""
    if not items:
        raise EvalError("'builtins.head' called on an empty list")
    item = items[0]
    return item.force() if type(item) is Thunk else item


@builtin("tail")
def tail(items: NixList) -> NixList:
    """Return a list without its first element. The list must not be empty.

    This copies the list, so prefer `foldl'` or `elemAt` for walking through a long one.
    """
    if not items:
        raise EvalError("'builtins.tail' called on an empty list")
    return items[1:]


@builtin("elem")
def elem(value: Slot, items: NixList) -> bool:
    """Say whether any element of a list equals `value`."""
    if not items:
        return False
    wanted = value.force() if type(value) is Thunk else value
    if isinstance(wanted, str):
        for item in items:
            if alarms:
                poll()
            if (item.force() if type(item) is Thunk else item) == wanted:
                return True
        return False
    for item in items:
        if alarms:
            poll()
        if members_equal(value, item):
            return True
    return False


@builtin("map", is_global=True)
def map_(function: Lazy, items: NixList) -> NixList:
    """Apply `function` to each element of a list. Each call waits until its result is needed.

    For example:

        map (n: n * n) [ 1 2 3 ]
        => [ 1 4 9 ]
    """
    if not items:
        return items
    return _delay_calls(
        function if type(function) is Function1 else force_callable(function), items
    )


@builtin("genList")
def gen_list(function: Lazy, length: int) -> NixList:
    """Make a list of `length` elements, each of them `function` applied to its index.

    For example:

        builtins.genList (index: index * 10) 3
        => [ 0 10 20 ]
    """
    if length < 0:
        raise EvalError(f"cannot create list of size {length}")
    check_list_length(length)
    return _delay_calls(force_callable(function), range(length))


def _delay_calls(function: Value, arguments: NixList | range) -> NixList:
    results: NixList = [None] * len(arguments)
    # A function of one parameter has code that suits a thunk as it is: `code(function, a, hops)`.
    code = real_code(function) if type(function) is Function1 else call
    for index, argument in enumerate(arguments):
        if alarms:
            poll()
        thunk = Thunk()
        thunk.code = code
        thunk.data = function
        thunk.data2 = argument
        thunk.data3 = 0
        results[index] = thunk
    return results


@builtin("filter")
def filter_(predicate: Lazy, items: NixList) -> NixList:
    """Return the elements of a list for which `predicate` gives `true`."""
    if not items:
        return items
    f = predicate if type(predicate) is Function1 else force_callable(predicate)
    code = real_code(f) if type(f) is Function1 else call
    kept: NixList = [None] * len(items)
    count = 0
    for item in items:
        if alarms:
            poll()
        verdict = code(f, item, 0)
        if verdict is True:
            kept[count] = item
            count += 1
        elif verdict is not False:
            force_bool(verdict)
    return items if count == len(items) else kept[:count]


@builtin("partition")
def partition(predicate: NixCallable, items: NixList) -> AttrSet:
    """Split a list into the elements for which `predicate` gives `true`, and the rest.

    For example:

        builtins.partition (n: n > 2) [ 1 5 2 4 ]
        => { right = [ 5 4 ]; wrong = [ 1 2 ]; }
    """
    right: NixList = []
    wrong: NixList = []
    for item in items:
        if alarms:
            poll()
        force(item)
        (right if force_bool(call(predicate, item)) else wrong).append(item)
    return make_set({"right": right, "wrong": wrong})


@builtin("groupBy")
def group_by(function: NixCallable, items: NixList) -> AttrSet:
    """Sort the elements of a list into a set of lists, by the name that `function` gives each.

    For example:

        builtins.groupBy builtins.typeOf [ 1 "a" 2 ]
        => { int = [ 1 2 ]; string = [ "a" ]; }
    """
    groups: dict[str, NixList] = {}
    for item in items:
        if alarms:
            poll()
        name = force_plain_string(call(function, item))
        if name in groups:
            groups[name].append(item)
        else:
            groups[name] = [item]
    current_state().name_order.note(list(groups))
    return make_set(groups)


@builtin("any")
def any_(predicate: NixCallable, items: NixList) -> bool:
    """Say whether `predicate` gives `true` for some element. It stops at the first that does."""
    return _any_gives(True, predicate, items)


@builtin("all")
def all_(predicate: NixCallable, items: NixList) -> bool:
    """Say whether `predicate` gives `true` for every element. It stops at the first `false`."""
    return not _any_gives(False, predicate, items)


def _any_gives(wanted: bool, f: Value, items: NixList) -> bool:
    code = real_code(f) if type(f) is Function1 else call
    other = not wanted
    for item in items:
        if alarms:
            poll()
        verdict = code(f, item, 0)
        if verdict is not other:
            return force_bool(verdict) is wanted
    return False


@builtin("foldl'")
def foldl(function: NixCallable, start: Slot, items: NixList) -> Value:
    """Combine a list from the left: `function (function start first) second`, and so on.

    Each step is evaluated at once, so that long lists need no deep recursion.

        builtins.foldl' (total: n: total + n) 0 [ 1 2 3 ]
        => 6
    """
    result = start
    if type(function) is Function2:
        code = real_code(function)
        for item in items:
            if alarms:
                poll()
            result = code(function, result, item, 0)
            if type(result) is not int:
                result = new_slot(result)
    else:
        for item in items:
            if alarms:
                poll()
            result = new_slot(call2(function, result, item))
    return force(result)


@builtin("concatLists")
def concat_lists(lists: NixList) -> NixList:
    """Join a list of lists into one list."""
    joined: NixList = []
    for items in lists:
        if alarms:
            poll()
        if type(items) is Thunk:
            items = items.data if items.code is None else items.force()
        joined += items if type(items) is list else force_list(items)
        if len(joined) > MAX_LIST_LENGTH:
            check_list_length(len(joined))
    return joined


@builtin("concatMap")
def concat_map(function: NixCallable, items: NixList) -> NixList:
    """Apply `function` to each element of a list, and join the lists that it returns."""
    f = function
    code = real_code(f) if type(f) is Function1 else call
    joined: NixList = []
    for item in items:
        if alarms:
            poll()
        part = code(f, item, 0)
        if type(part) is not list:
            part = force_list(part)
        if part:
            joined += part
            if len(joined) > MAX_LIST_LENGTH:
                check_list_length(len(joined))
    return joined


@builtin("sort")
def sort(comes_before: Lazy, items: NixList) -> NixList:
    """Sort a list. `comes_before a b` says whether `a` belongs strictly before `b`.

    Elements of which neither comes before the other keep their order. If the function is no
    consistent ordering, the result still has the same elements.

        builtins.sort builtins.lessThan [ 3 1 2 ]
        => [ 1 2 3 ]
    """
    if not items:
        return items
    from nixpoly.builtins.sorting import sort_values

    function = force_callable(comes_before)
    slots = items.copy()
    for index, item in enumerate(items):
        if alarms:
            poll()
        if type(item) is Thunk and type(value := item.force()) in (int, str):
            slots[index] = value
    return sort_values(slots, function)


@builtin("genericClosure")
def generic_closure(arguments: AttrSet) -> NixList:
    """Collect all that can be reached from `startSet` by applying `operator` again and again.

    `startSet` is a list of sets that each have a `key`, and `operator` takes one such set and
    returns a list of more. The result has the first set met for each key, breadth first. The keys
    must be comparable with `<`.

        builtins.genericClosure {
          startSet = [ { key = 4; } ];
          operator = { key }: [ { key = key / 2; } ];
        }
        => [ { key = 4; } { key = 2; } { key = 1; } { key = 0; } ]
    """
    from nixpoly.builtins.generic_closure import search

    return search(arguments)
