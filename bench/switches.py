"""Switches each optimisation off, by replacing the compiler's function that decides on it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any
from unittest import mock

from nixpoly.compiler.analysis.callees import Callees
from nixpoly.compiler.analysis.demand import Demand
from nixpoly.compiler.emit import builtins, lazy, loops, operands, recursion, units


def _returning(result: object) -> Callable[..., object]:
    return lambda *_: result


SWITCHES: dict[str, tuple[object, str, Callable[..., object]]] = {
    "Nothing": (Demand, "is_acyclic", Demand.is_acyclic),
    "Strict arguments": (Demand, "strict_parameters", lambda *_: []),
    "Bindings in place": (Demand, "is_acyclic", _returning(False)),
    "Arithmetic at once": (lazy, "cheap_term", _returning(None)),
    "Intervals": (operands.Operand, "within", lambda operand, _: operand),
    "Small literals at once": (lazy, "is_small_literal", _returning(False)),
    "Partial calls at once": (Callees, "is_partial_call", _returning(False)),
    "Guessed builtins": (Callees, "likely_builtin", _returning(None)),
    "Loops for `filter` and folds": (builtins, "inline_loop", _returning(None)),
    "Loops for `map`": (loops, "integer_term", _returning(None)),
    "Bodies for integers": (recursion, "integer_guess", lambda *_: []),
    "Integer versions": (recursion, "plan_integer_version", _returning(None)),
    "Base cases": (recursion, "base_case", _returning(None)),
    "Recursion through a value": (units, "self_reference", _returning(None)),
    "Templates": (units.Translator, "runs_once", _returning(False)),
    "Literals as data": (lazy, "as_template", _returning(None)),
    "Selections as data": (lazy, "selected_variable", _returning(None)),
}


def without(rule: str) -> AbstractContextManager[Any]:
    """While this is entered, whatever is compiled lacks the rule."""
    return mock.patch.object(*SWITCHES[rule])
