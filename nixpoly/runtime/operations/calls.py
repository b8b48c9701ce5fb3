"""Calling functions, and keeping chains of tail calls off the stack.

`call` to `call4` apply a *value* to lazy arguments and return a value.

The last argument of all code is `hops`. An ordinary call passes 0, and a tail call passes its own
`hops + 2`. Short chains are therefore plain Python calls, which are quick and show in traces. A
function that is entered past `MAX_HOPS` goes to `bounce`, which starts a trampoline. The trampoline
counts from 1, so odd `hops` mean that one is waiting below, and the call can be handed back to it.
No ordinary caller ever sees a `TailCall`.

Like `Thunk.force`, these helpers must stay small enough for the JIT to copy them for each caller.
"""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import show_type, show_value
from nixpoly.runtime.errors import NixError, NixTypeError, stack_overflow
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import LONGEST_SPAN
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.values import (
    AttrSet,
    Function,
    Function1,
    Function2,
    Function3,
    Function4,
    Lazy,
    Thunk,
    Value,
    force,
    make_function1,
    make_function2,
    make_function3,
    make_set,
    make_thunk,
    new_slot,
)
from nixpoly.runtime.values.functions import (
    LambdaInfo,
    copy_for,
    describe,
    helper_for,
    resume1,
    resume2,
    resume3,
    resume_last,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_COPIES = TARGET.copies_helpers
MAX_HOPS = 40


# The hottest of these write `code = f.code` first: CPython looks `f.code(...)` up the slow way.


def call(f: Value, a: Lazy, hops: int = 0) -> Value:
    if type(f) is Function1:
        code = f.code
        return code(f, a, hops)
    if type(f) is Function2:
        partial = Function1()
        partial.code = (
            (getattr(f.code, "resume1", None) or copy_for(f, resume1)) if _COPIES else resume1
        )
        partial.env = f
        partial.env2 = a
        partial.env3 = None
        return partial
    return _call_other(f, a, hops)


def _call_other(f: Any, a: Lazy, hops: int) -> Value:
    kind = type(f)
    if kind is Function3:
        return make_function2(helper_for(f, resume2), f, a)
    if kind is Function4:
        return make_function3(helper_for(f, resume3), f, a)
    if kind is AttrSet and "__functor" in f.attrs:
        return call2(force(f.attrs["__functor"]), new_slot(f), a, hops)
    raise _not_callable(f)


def _not_callable(f: Value) -> NixError:
    return NixTypeError(
        f"attempt to call something which is not a function but {show_type(f)}: {show_value(f)}",
        at_site=True,
    )


def call2(f: Value, a: Lazy, b: Lazy, hops: int = 0) -> Value:
    if type(f) is Function2:
        code = f.code
        return code(f, a, b, hops)
    if type(f) is Function3:
        return make_function1(helper_for(f, resume_last), f, a, b)
    f = f.code(f, a, 0) if type(f) is Function1 else call(f, a)
    return f.code(f, b, hops) if type(f) is Function1 else call(f, b, hops)


def call3(f: Value, a: Lazy, b: Lazy, c: Lazy, hops: int = 0) -> Value:
    if type(f) is Function3:
        return f.code(f, a, b, c, hops)
    if type(f) is Function2:
        return call(f.code(f, a, b, 0), c, hops)
    return call2(call(f, a), b, c, hops)


def call4(f: Value, a: Lazy, b: Lazy, c: Lazy, d: Lazy, hops: int = 0) -> Value:
    if type(f) is Function4:
        return f.code(f, a, b, c, d, hops)
    return call3(call(f, a), b, c, d, hops)


def call_all(f: Value, arguments: Sequence[Lazy], hops: int = 0) -> Value:
    """Apply any number of arguments. `f(*arguments)` is avoided, since it uses the C stack."""
    count = len(arguments)
    if count == 1:
        return call(f, arguments[0], hops)
    if count == 2:
        return call2(f, arguments[0], arguments[1], hops)
    if count == 3:
        return call3(f, arguments[0], arguments[1], arguments[2], hops)
    if count == 4:
        return call4(f, arguments[0], arguments[1], arguments[2], arguments[3], hops)
    return call_all(call_all(f, arguments[:4]), arguments[4:], hops) if count else f


def run_call(f: Lazy, a: Lazy, _: object) -> Value:
    """The code of a delayed call, `make_thunk(run_call, f, a)`, where `f` may be lazy too."""
    return call(f.force() if type(f) is Thunk else f, a)


def run_call2(f: Lazy, a: Lazy, b: Lazy) -> Value:
    """The code of a delayed call with two arguments."""
    if type(f) is not Function2:
        return call2(f.force() if type(f) is Thunk else f, a, b)
    code = f.code
    return code(f, a, b, 0)


class TailCall:
    """A call that is being returned to the trampoline, with the number of calls before it."""

    __slots__ = ("arguments", "calls", "function")

    def __init__(self, function: Function, arguments: tuple[Lazy, ...], calls: int) -> None:
        self.function = function
        self.arguments = arguments
        self.calls = calls


def bounce(function: Function, arguments: tuple[Lazy, ...], hops: int) -> Value:
    result: Any = TailCall(function, arguments, hops >> 1)
    if hops & 1:
        return result
    allowed = current_state().settings.max_tail_calls
    while type(result) is TailCall:
        allowed -= result.calls
        if allowed < 0:
            raise stack_overflow()
        result = call_all(result.function, result.arguments, 1)
    return result


def next_span(iterations: int) -> int:
    """Check the limits of a loop made from self tail calls, and return its next span's length."""
    if alarms:
        poll()
    allowed = current_state().settings.max_tail_calls
    if iterations > allowed:
        raise stack_overflow()
    return min(LONGEST_SPAN, allowed + 1 - iterations)


def bad_arguments(function: Function, argument: Any) -> NixError:
    """Return the error for a set that does not match a function's pattern."""
    from nixpoly.runtime.diagnostics.suggestions import closest

    info: LambdaInfo = function.code.lambdas()[-1]  # type: ignore[attr-defined]
    formals = info.formals or {}
    given = argument.attrs
    called = f"function '{info.name or 'anonymous lambda'}' called"
    in_order = current_state().name_order.sort
    for name in in_order(formals):
        if not formals[name] and name not in given:
            return NixTypeError(f"{called} without required argument '{name}'", info.position)
    name = next(name for name in in_order(given) if name not in formals)
    return NixTypeError(
        f"{called} with unexpected argument '{name}'",
        info.position,
        suggestions=closest(name, formals),
    )


def auto_call(value: Value, arguments: AttrSet) -> Value:
    """Call a function that has a pattern with those of `arguments` it takes, as `--arg` does."""
    if type(value) is AttrSet and "__functor" in value.attrs:
        return auto_call(call(force(value.attrs["__functor"]), value), arguments)
    info = describe(value) if isinstance(value, Function) else None
    if not isinstance(info, LambdaInfo) or info.formals is None:
        return value
    given = arguments.attrs
    if info.ellipsis:
        return call_for_host(value, [arguments])
    for name in current_state().name_order.sort(info.formals):
        if not info.formals[name] and name not in given:
            raise NixTypeError(
                f"cannot evaluate a function that has an argument without a value ('{name}')\n"
                "Give the argument a default, or pass it with '--arg' or '--argstr'.",
                info.formal_positions.find(name) if info.formal_positions else None,
            )
    taken = {name: given[name] for name in info.formals if name in given}
    return call_for_host(value, [make_set(taken)])


def call_for_host(function: Value, arguments: list[Lazy]) -> Value:
    """Make a call that is in no thunk. An incremental evaluator keeps its work across an edit."""
    marks = current_state().marks
    if marks is None or not isinstance(function, Function):
        return call_all(function, arguments)
    kept: Thunk = marks.reuse_for_host(
        function, arguments, lambda: make_thunk(_run_call_all, function, arguments)
    )
    return kept.force()


def _run_call_all(function: Value, arguments: list[Lazy], _: None) -> Value:
    return call_all(function, arguments)
