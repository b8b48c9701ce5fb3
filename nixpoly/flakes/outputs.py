"""Finds the flake and the output that `PATH#attribute` names, where Nix looks for them."""

from __future__ import annotations

from nixpoly.fetch.urls import decode
from nixpoly.flakes.lock_file import parse_route
from nixpoly.flakes.locked import LockedFlake
from nixpoly.flakes.locking import Locker, LockRequest
from nixpoly.flakes.references import parse_typed
from nixpoly.formats.attr_paths import join_path, split_path, without_outputs
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import EvalError, MissingAttributeError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.values import AttrSet, Thunk, Value, force

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Mapping
    from typing import Any, TypeAlias

    from nixpoly.flakes.lock_file import Route

    Prefixes: TypeAlias = list[list[str]] | None  # None stands for the package sets, as in Nix.


def get_flake(reference: str, overrides: Mapping[str, str]) -> AttrSet:
    """Return a flake that the host names, as on Nix's command line. It need not be locked."""

    def lock() -> LockedFlake:
        locker = Locker(typed_request(overrides))
        flake = locker.open(parse_typed(reference, current_resources().policy))
        return locker.lock(flake).leave_unwritten()

    return kept_flake((reference, *overrides.items()), lock)[1]


def kept_flake(key: Hashable, lock: Callable[[], LockedFlake]) -> tuple[LockedFlake, AttrSet]:
    """Return a flake of the host's, and its value. Both outlast an edit that keeps the lock."""

    def lock_and_call() -> tuple[LockedFlake, Thunk]:
        flake = lock()
        return flake, flake.lazy_value()

    kept: Any = current_state().kept((LockedFlake, key), lock_and_call).force()
    return kept[0], force_attrs(kept[1])


def typed_request(overrides: Mapping[str, str]) -> LockRequest:
    """`overrides` has references by input, such as `a/b`. Paths start from the working folder."""
    request = LockRequest()
    for name, text in overrides.items():
        reference = parse_typed(text, current_resources().policy, search=False)
        request.overrides[parse_input(name)] = reference
    return request


def parse_input(name: str) -> Route:
    if not (route := parse_route(name)):
        raise EvalError("a zero-length input path would refer to the flake itself, not an input")
    return route


def flake_output(
    installable: str, overrides: Mapping[str, str], prefixes: Prefixes = None
) -> Value:
    """Return the output that `REFERENCE#ATTRIBUTE` names."""
    reference, _, attribute = without_outputs(installable).partition("#")
    outputs = force_attrs(get_flake(reference or ".", overrides).attrs["outputs"])
    return output_at(outputs, attribute, reference, prefixes)


def output_at(
    outputs: AttrSet, attribute: str, flake_name: str, prefixes: Prefixes = None
) -> Value:
    """Look for an attribute under each prefix, then at the top. An empty one means all outputs."""
    paths = candidates(decode(attribute), package_sets() if prefixes is None else prefixes, [[]])
    return find_outputs(outputs, paths, flake_name, only_first=True)[0][1]


def package_sets() -> list[list[str]]:
    return [[name, current_state().system()] for name in ("packages", "legacyPackages")]


def candidates(
    attribute: str, prefixes: list[list[str]], defaults: list[list[str]]
) -> list[list[str]]:
    """Where an attribute is looked for, in order. A dot before it stops the search."""
    if not attribute:
        return defaults
    steps = split_path(attribute.removeprefix("."))
    return [steps] if attribute[0] == "." else [[*prefix, *steps] for prefix in [*prefixes, []]]


def find_outputs(
    outputs: AttrSet, paths: list[list[str]], flake_name: str, *, only_first: bool
) -> list[tuple[list[str], Value]]:
    """The paths that exist, with their values. It is an error if none does."""
    found = []
    suggestions: list[str] = []
    for path in paths:
        value: Value = outputs
        for index, step in enumerate(path):
            attrs = value.attrs if type(value) is AttrSet else {}
            if step not in attrs:
                if index >= len(path) - len(paths[-1]):
                    suggestions += closest(step, attrs)
                break
            value = force(attrs[step])
        else:
            found.append((path, value))
            if only_first:
                break
    if found:
        return found
    *others, last = [f"'{join_path(path)}'" for path in paths]
    tried = f"{', '.join(others)} or {last}" if others else last
    raise MissingAttributeError(
        f"flake '{flake_name}' does not provide attribute {tried}",
        suggestions=dict.fromkeys(suggestions),
    )
