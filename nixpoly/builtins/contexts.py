"""Builtins that read and change the store paths that a string depends on."""

from __future__ import annotations

from nixpoly.builtins.registry import Interpolated, builtin
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.aliases import needs_real
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.checks import (
    force_attrs,
    force_list,
    force_plain_string,
    wrong_type,
)
from nixpoly.runtime.operations.deep import members_in_order
from nixpoly.runtime.values import (
    AttrSet,
    ContextString,
    Lazy,
    context_of,
    force,
    make_set,
    with_context,
    without_context,
)
from nixpoly.runtime.values.literals import show_name
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


@builtin("hasContext")
def has_context(string: str) -> bool:
    """Say whether a string depends on any store path."""
    return type(string) is ContextString


@builtin("getContext")
def get_context(string: str) -> AttrSet:
    """Return what a string depends on, as a set whose names are store paths.

    Each has one or more of `path = true` for the path itself, `outputs` for a list of a
    derivation's outputs, and `allOutputs = true` for a derivation with all that it can build.
    """
    uses: dict[str, dict[str, Any]] = {}
    for element in context_of(string):
        if alarms:
            poll()
        if element.startswith("!"):
            output, _, path = element[1:].rpartition("!")
            uses.setdefault(path, {}).setdefault("outputs", []).append(output)
        elif element.startswith("="):
            uses.setdefault(element[1:], {})["allOutputs"] = True
        else:
            uses.setdefault(element, {})["path"] = True
    needs_real(" ".join(uses))
    attrs: dict[str, Lazy] = {}
    for path in sorted(uses):
        if alarms:
            poll()
        uses[path].get("outputs", []).sort()
        attrs[path] = make_set(uses[path])
    return make_set(attrs)


@builtin("appendContext")
def append_context(string: str, context: AttrSet) -> str:
    """Make a string depend on more store paths, given in the form that `getContext` returns."""
    elements = set(context_of(string))
    for path, _ in members_in_order(context):
        if alarms:
            poll()
        elements.update(_elements_for(context, path))
    return with_context(string, elements)


def _elements_for(context: AttrSet, path: str) -> list[str]:
    from nixpoly.store.paths import is_store_path

    if not is_store_path(path):
        position = attr_position(context, path)
        raise EvalError(f"context key '{show_name(path)}' is not a store path", position)
    use = force_attrs(context.attrs[path])
    elements = [path] if _flag(use, "path") else []
    if _flag(use, "allOutputs"):
        _need_derivation(context, path, "all-outputs")
        elements.append("=" + path)
    for output in force_list(use.attrs.get("outputs", [])):
        if alarms:
            poll()
        _need_derivation(context, path, "derivation output")
        elements.append(f"!{force_plain_string(output, attr_position(use, 'outputs'))}!{path}")
    return elements


def _flag(use: AttrSet, name: str) -> bool:
    value = force(use.attrs.get(name, False))
    if type(value) is not bool:
        raise wrong_type("a Boolean", value, attr_position(use, name))
    return value


def _need_derivation(context: AttrSet, path: str, kind: str) -> None:
    if not path.endswith(".drv"):
        raise EvalError(
            f"tried to add {kind} context of {show_name(path)}, which is not a derivation, "
            "to a string",
            attr_position(context, path),
        )


@builtin("unsafeDiscardStringContext")
def unsafe_discard_string_context(string: Interpolated) -> str:
    """Return the same text, depending on nothing."""
    return without_context(string)


@builtin("unsafeDiscardOutputDependency")
def unsafe_discard_output_dependency(string: Interpolated) -> str:
    """Make a `drvPath` depend on the `.drv` file alone, and not on what it can build."""
    return with_context(string, {element.removeprefix("=") for element in context_of(string)})


@builtin("addDrvOutputDependencies")
def add_drv_output_dependencies(string: Interpolated) -> str:
    """Undo `unsafeDiscardOutputDependency`, for a string that depends on just one `.drv` file."""
    context = context_of(string)
    if len(context) != 1:
        raise EvalError(
            f"context of string '{string}' must have exactly one element, but has {len(context)}"
        )
    (element,) = context
    if element.startswith("!"):
        raise EvalError(
            "`addDrvOutputDependencies` can only act on derivations, not on a derivation output "
            f"such as '{element[1:].rpartition('!')[0]}'"
        )
    if not element.endswith(".drv"):
        raise EvalError(f"path '{element}' is not a derivation")
    return with_context(string, {"=" + element.removeprefix("=")})
