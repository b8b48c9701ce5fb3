"""Values in Nix syntax, as `nix-instantiate --eval` prints them. Nothing here evaluates."""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import marked, show_scalar
from nixpoly.runtime.errors import stack_overflow
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.limits.sizes import BoundedText
from nixpoly.runtime.values import AttrSet, Function, Lazy, Thunk, is_running, peek
from nixpoly.runtime.values.functions import LambdaInfo, describe, unapplied
from nixpoly.runtime.values.literals import show_name


def to_nix(lazy: Lazy, *, brief: bool = False) -> str:
    """A value in its present state, with `<CODE>` for what has not been evaluated.

    If `brief`, a derivation is shown by its path, as `nix eval` does.
    """
    output = BoundedText()
    _write(lazy, output, set(), current_state().settings.max_call_depth, brief)
    return output.joined()


@recursive
def _write(lazy: Lazy, output: BoundedText, seen: set[int], levels: int, brief: bool) -> None:
    if levels < 0:
        raise stack_overflow()
    if alarms:
        poll()
    value = peek(lazy)
    if brief and type(value) is AttrSet and peek(value.attrs.get("type")) == "derivation":
        path = peek(value.attrs.get("drvPath"))
        output.append(marked(f"derivation {path}" if isinstance(path, str) else "derivation"))
    elif type(value) is AttrSet:
        if value.attrs and _is_repeated(value, seen):
            output.append(marked("repeated"))
            return
        output.append("{ ")
        for name in sorted(value.attrs):
            output.append(show_name(name) + " = ")
            _write(value.attrs[name], output, seen, levels - 1, brief)
            output.append("; ")
        output.append("}")
    elif type(value) is list:
        # Nix knows a set by its contents' address, but a list by the slot that holds it.
        if value and _is_repeated(lazy, seen):
            output.append(marked("repeated"))
            return
        output.append("[ ")
        for item in value:
            _write(item, output, seen, levels - 1, brief)
            output.append(" ")
        output.append("]")
    elif type(value) is Thunk:
        output.append(marked("potential infinite recursion") if is_running(value) else "<CODE>")
    elif isinstance(value, Function):
        output.append(_function_name(value))
    else:
        output.append(show_scalar(value))


def _is_repeated(owner: Lazy, seen: set[int]) -> bool:
    if id(owner) in seen:
        return True
    seen.add(id(owner))
    return False


def _function_name(function: Function) -> str:
    if isinstance(describe(function), LambdaInfo):
        return "<LAMBDA>"
    return "<PRIMOP-APP>" if unapplied(function)[1] else "<PRIMOP>"
