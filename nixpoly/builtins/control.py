"""Builtins that force values, raise and catch errors, and write to the log."""

from __future__ import annotations

from nixpoly.builtins.registry import Interpolated, Slot, builtin
from nixpoly.runtime.diagnostics.describe import show_value
from nixpoly.runtime.errors import (
    AbortError,
    CatchableError,
    NixAssertionError,
    NixError,
    ThrownError,
    is_hard_limit,
    relay,
    within,
)
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.operations.deep import force_deep
from nixpoly.runtime.target.catching import caught, note_handled
from nixpoly.runtime.values import AttrSet, Lazy, Thunk, Value, force, make_set, without_context


@builtin("seq")
def seq(first: Value, second: Value) -> Value:
    """Evaluate `first`, though not its members, and return `second`."""
    return second


@builtin("deepSeq")
def deep_seq(first: Value, second: Lazy) -> Value:
    """Evaluate `first` with all its elements and attributes, at any depth, and return `second`."""
    force_deep(first)
    return force(second)


@builtin("throw", is_global=True)
def throw(message: Interpolated) -> Value:
    """Fail with `message`. `tryEval` catches this."""
    raise ThrownError(without_context(message))


@builtin("abort", is_global=True)
def abort(message: Interpolated) -> Value:
    """Stop the evaluation with `message`. `tryEval` does not catch this."""
    raise AbortError(f"evaluation aborted with the following error message: '{message}'")


@builtin("assert", extension=True)
def assert_(condition: bool, value: Lazy) -> Value:
    """Return `value` if `condition` is true, and else fail as the `assert` keyword does.

    The name is a keyword, so it needs quotes.

        builtins."assert" (1 < 2) "fine"
        => "fine"
    """
    if not condition:
        raise NixAssertionError("assertion failed")
    return force(value)


@builtin("tryEval")
def try_eval(value: Slot) -> AttrSet:
    """Evaluate `value`, though not its members, and say whether that worked.

    Only `throw` and failed assertions are caught. Other errors, `abort` and limits pass through.

        builtins.tryEval 1
        => { success = true; value = 1; }
        builtins.tryEval (throw "no")
        => { success = false; value = false; }
    """
    try:
        force(value)
    except CatchableError:
        note_handled()
        return make_set({"success": False, "value": False})
    return make_set({"success": True, "value": value})


@builtin("addErrorContext")
def add_error_context(message: Lazy, value: Lazy) -> Value:
    """Return `value`. If evaluating it fails, `message` becomes a line of the error's trace."""
    try:
        return value.force() if type(value) is Thunk else value
    except NixError:
        error = caught()
    # Past a limit, no more Nix code may run, not even to make the message.
    if is_hard_limit(error):
        raise relay(error)
    text = without_context(coerce_to_string(message, copy=False))
    raise within(error, text, always=True)


@builtin("trace")
def trace(message: Value, value: Lazy) -> Value:
    """Write `message` to standard error, and return `value`.

    The message may be any value. Members that have not been evaluated yet show as `«thunk»`.
    """
    text = message if isinstance(message, str) else show_value(message, abridged=False)
    state = current_state()
    state.log(f"trace: {text}", may_hold=False)
    state.tell_debugger("trace")
    return force(value)


@builtin("traceVerbose")
def trace_verbose(message: Lazy, value: Lazy) -> Value:
    """Act as `trace` under `--trace-verbose`. Otherwise just return `value`."""
    if current_state().settings.trace_verbose:
        return trace(force(message), value)
    return force(value)


@builtin("warn")
def warn(message: str, value: Lazy) -> Value:
    """Write the string `message` to standard error as a warning, and return `value`.

    With the option `abort-on-warn`, the evaluation then fails, which shows where it came from.
    """
    from nixpoly.runtime.diagnostics.report import render_warning

    state = current_state()
    state.log(render_warning(state.with_real_places(without_context(message)), from_code=True))
    if state.settings.abort_on_warn:
        raise AbortError("aborting to reveal stack trace of warning, as abort-on-warn is set")
    state.tell_debugger("warn")
    return force(value)


@builtin("break", is_global=True)
def break_(value: Lazy) -> Value:
    """Return `value`. Under `--debugger` or `--dap`, stop here first."""
    current_state().tell_debugger("break")
    return force(value)
