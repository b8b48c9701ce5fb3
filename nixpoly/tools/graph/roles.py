"""Tells which derivations are only needed to build another, as far as that needs no build.

An output may refer to anything that its builder could see, so a compiler among the build tools can
still end up in what runs. Only a few things rule that out for certain.
"""

from __future__ import annotations

from nixpoly.outputs.written import output_checks, written_output
from nixpoly.runtime.errors import EvalError
from nixpoly.store.paths import hash_part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.outputs.attributes import Attributes
    from nixpoly.store.store import Store

_NATIVE = ("nativeBuildInputs", "depsBuildBuild", "depsBuildTarget")


def certainly_build_tools(store: Store, recipes: dict[str, Attributes], top: str) -> set[str]:
    """Return those of which no output can be in the closure of an output of `top`.

    `recipes` has each derivation after its inputs. A set of them is a number with a bit for each.
    """
    bits = {path: 1 << index for index, path in enumerate(recipes)}
    owners: dict[str, list[str]] = {}  # Several derivations may have one fixed output.
    for path, recipe in recipes.items():
        for name in [path, *filter(None, recipe.derivation.outputs.values())]:
            owners.setdefault(name, []).append(path)
    possible: dict[str, int] = {}

    def closure(paths: Iterable[str]) -> int:
        found = 0
        for path in paths:
            found |= bits[path] | possible.get(path, 0)
        return found

    def making(outputs: Iterable[str]) -> list[str]:
        return [path for output in outputs for path in owners.get(output, ())]

    for path, recipe in recipes.items():
        possible[path] = 0
        for name, output in () if recipe.is_fixed else recipe.derivation.outputs.items():
            references = _written_references(store, recipe, output)
            checks = output_checks(recipe, name)
            found = closure(recipe.fields.inputs if references is None else making(references))
            if isinstance(allowed := checks.get("allowedRequisites"), list):
                found &= sum({bits[each] for each in making(map(str, allowed))})
            if isinstance(refused := checks.get("disallowedRequisites"), list):
                for each in making(map(str, refused)):
                    if all(it in refused for it in recipes[each].derivation.outputs.values()):
                        found &= ~bits[each]
            possible[path] |= found
    running = closure([top])
    return {path for path, bit in bits.items() if not bit & running}


def _written_references(store: Store, recipe: Attributes, output: str | None) -> set[str] | None:
    if output is None or "buildCommand" not in recipe.values:
        return None
    try:
        return written_output(recipe, output, store)[1]
    except EvalError:
        return None


def only_native_inputs(recipes: dict[str, Attributes], top: str) -> set[str]:
    """Return those that `top` reaches only by way of what some package lists as a build tool."""
    reached, pending = {top}, [top]
    while pending:
        recipe = recipes[pending.pop()]
        native = " ".join([word for name in _NATIVE for word in recipe.words(name)])
        for path, uses in recipe.fields.inputs.items():
            if path in reached:
                continue
            outputs = recipes[path].derivation.outputs
            hashes = [hash_part(outputs.get(use) or path) for use in uses]
            if not all(it in native and not _is_named_elsewhere(recipe, it) for it in hashes):
                reached.add(path)
                pending.append(path)
    return recipes.keys() - reached


def _is_named_elsewhere(recipe: Attributes, text: str) -> bool:
    return any(text in str(it) for name, it in recipe.values.items() if name not in _NATIVE)
