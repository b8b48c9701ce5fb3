"""The globals of compiled code: the runtime's names, and the constants that each unit asks for."""

from __future__ import annotations

from nixpoly.runtime import values
from nixpoly.runtime.evaluation import accumulators
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits import alarms
from nixpoly.runtime.limits.depth import headroom, last_stretch
from nixpoly.runtime.operations import (
    arithmetic,
    calls,
    checks,
    coerce,
    compare,
    operators,
)
from nixpoly.runtime.operations.assertions import assertion_failed, equality_failed
from nixpoly.runtime.operations.paths import resolve_literal
from nixpoly.runtime.operations.templates import run_template
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.values.functions import LambdaInfo, is_self_applied
from nixpoly.runtime.values.origins import FixedPosition, LiteralPositions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.compiler.emit.lines import Recipe
    from nixpoly.compiler.options import CompileOptions

_EXPORTS = {
    arithmetic: "addend make_path plus",
    calls: "bad_arguments bounce call call2 call3 call4 next_span run_call",
    accumulators: "settle",
    checks: "force_attrs force_bool force_callable force_float force_int force_list "
    "force_plain_string force_string",
    coerce: "coerce_to_string join_strings",
    compare: "equal",
    alarms: "alarms poll",
    operators: "MISSING NO_MEMBER alias apply_overrides concatenate define delay_selections find "
    "look_up look_up_member member not_selectable peek_path position_value run_force run_select "
    "run_select_path select update",
    values: "AttrSet Function Function1 Function2 Function3 Function4 Path Thunk count_literal "
    "force make_function1 make_function2 make_function3 make_function4 make_set make_thunk "
    "new_slot peek",
}

RUNTIME: dict[str, Any] = {
    **{name: getattr(module, name) for module, names in _EXPORTS.items() for name in names.split()},
    # As globals, Python's own builtins are found sooner, and are constants to the JIT.
    **{each.__name__: each for each in (bool, dict, float, int, list, range, str, type, zip)},
    **{each.__name__: each for each in (KeyError, isinstance, len)},
    "NoneType": type(None),
    "Position": Position,
    "assertion_failed": assertion_failed,
    "current_state": current_state,
    "equality_failed": equality_failed,
    "is_self_applied": is_self_applied,
    "headroom": headroom,
    "last_stretch": last_stretch,
    "resolve_literal": resolve_literal,
    "run_template": run_template,
}


def make_constant(recipe: Recipe, source: Source, options: CompileOptions) -> object:
    """Recipes are plain data, so that they can be cached, and do not say where the source lies."""
    match recipe:
        case ("selection", path, offset):
            return (path, source, offset)
        case ("selections", selections):
            return [(path, source, offset) for path, offset in selections]
        case ("origin", offsets):
            return LiteralPositions(source, offsets)
        case ("builtin", name, module):
            return options.declared(module)[name].function
        case ("builtin value", name, module):
            return options.declared(module)[name].value
        case ("path", text):
            return values.Path(resolve_literal(source, text))
        case ("plain" | "template", value):
            return value
        case ("counters", size):
            from nixpoly.runtime.probes.counting import Counters

            return Counters(size)
        case ("for debuggers", name):
            from nixpoly.runtime.probes import debugging

            return getattr(debugging, name)
        case ("names", names):
            return frozenset(names)
        case ("place", offset):
            return FixedPosition(Position(source, offset))
        case ("assertion", condition, offset):
            return (condition, Position(source, offset))
    raise AssertionError(f"unknown recipe {recipe!r}")


def make_lambda_info(description: tuple[Any, ...], source: Source) -> LambdaInfo:
    name, offset, parameter, formals, ellipsis = description
    defaults = positions = None
    if formals is not None:
        defaults = {formal: has_default for formal, _, has_default in formals}
        positions = LiteralPositions(source, {formal: at for formal, at, _ in formals})
    return LambdaInfo(name, Position(source, offset), parameter, defaults, positions, ellipsis)
