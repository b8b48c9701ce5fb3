"""Finds functions that may call themselves through a value that does not change meanwhile.

    f: n: ... f f (n - 1) ...                       `f` is the function
    fix (self: n: ... self (n - 1) ...)             `self` is the function, applied to `self`
    self: { count = n: ... self.count (n - 1) ... } `self.count` is the function

The source does not prove any of these. But the value is the same at every level of the recursion,
so one test on entry settles it, and behind that test the calls are known to be recursive.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.arithmetic import operands_of, sign_of
from nixpoly.compiler.analysis.callees import Callees, SelfReference
from nixpoly.compiler.analysis.names import Binding, is_small_function, variable_of
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node


def self_reference(callees: Callees, function: nodes.Lambda) -> SelfReference | None:
    """Return the guess for a function, if it has one and does not call itself by name."""
    names = callees.names
    if not is_small_function(function) or names.is_recursive(function):
        return None
    last = callees.chain(function)[-1]
    inside = names.nodes[last.body.first : last.body.end]
    if last.formals is not None or nodes.If not in map(type, inside):  # A recursion needs an end.
        return None
    calls = [node for node in inside if type(node) is nodes.Call]
    parameters = callees.parameters(function)
    for index, parameter in enumerate(parameters):
        if own := [call for call in calls if variable_of(call.function) is parameter]:
            found = _through_parameter(callees, function, index, own)
            if found is not None:
                return found
    return _through_set(function, len(parameters), calls)


def _through_parameter(
    callees: Callees, function: nodes.Lambda, index: int, calls: list[nodes.Call]
) -> SelfReference | None:
    """`calls` are those of the parameter at `index`, which must have no other use."""
    parameters = callees.parameters(function)
    parameter, arity = parameters[index], len(parameters)
    counts = {len(call.arguments) for call in calls}
    if counts == {arity} and parameter.uses == 2 * len(calls):
        passes_it_on = all(variable_of(call.arguments[index]) is parameter for call in calls)
        own: dict[Node, list[Node]] = {call: call.arguments for call in calls}
        return SelfReference(function, parameter, own) if passes_it_on else None
    if counts != {arity - 1} or index != 0 or parameter.uses != len(calls):
        return None
    # Any function that calls its first parameter looks like this, as `foldr` does. So ask for a
    # further sign of recursion.
    if not all(_counts(callees, call, parameters[1:]) for call in calls):
        return None
    own = {call: [call.function, *call.arguments] for call in calls}
    return SelfReference(function, parameter, own, is_applied=True)


def _counts(callees: Callees, call: nodes.Call, parameters: list[Binding]) -> bool:
    """Tell whether a call passes, in the place of some parameter, arithmetic on that parameter."""
    return any(
        sign_of(callees, argument) and parameter in map(variable_of, operands_of(argument))
        for parameter, argument in zip(parameters, call.arguments, strict=True)
    )


def _through_set(
    function: nodes.Lambda, arity: int, calls: list[nodes.Call]
) -> SelfReference | None:
    """Look for calls of an attribute with the function's own name, in a captured variable."""
    found = None
    for call in calls:
        callee = call.function
        if type(callee) is not nodes.Select or callee.path[-1] != function.name:
            continue
        variable = variable_of(callee.subject)
        is_fixed = callee.end - callee.first == 2  # It has no default, and no computed name.
        if variable and variable.home < function.first and variable.static is None and is_fixed:
            path = tuple(map(str, callee.path))
            found = found or SelfReference(function, variable, {}, path)
            if (variable, path, arity) == (found.variable, found.path, len(call.arguments)):
                found.calls[call] = call.arguments
    return found if found and found.calls else None
