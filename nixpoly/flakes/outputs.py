"""Finds the output that `--flake PATH#attribute` names, where `nix eval` looks for it."""

from __future__ import annotations

from nixpoly.fetch.urls import decode
from nixpoly.flakes.calling import Caller
from nixpoly.flakes.lock_file import parse_route
from nixpoly.flakes.locking import Locker
from nixpoly.flakes.references import parse_typed
from nixpoly.formats.attr_paths import join_path, split_path
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import MissingAttributeError
from nixpoly.runtime.state import current_state
from nixpoly.runtime.values import AttrSet, Value, force

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping


def get_flake(reference: str, overrides: Mapping[str, str]) -> Value:
    """A flake that the host names, as on Nix's command line. It need not be locked.

    Paths start from the working folder. `overrides` has references by input, such as `a/b`.
    """
    policy = current_resources().policy
    typed = {
        parse_route(name): parse_typed(text, policy, search=False)
        for name, text in overrides.items()
    }
    locker = Locker(typed, allow_unlocked=True)
    root = locker.lock_reference(parse_typed(reference, policy))
    return Caller(root, locker.is_modified).result(root).force()


def flake_output(installable: str, overrides: Mapping[str, str]) -> Value:
    """Without an attribute, all the outputs. A dot before the attribute stops the search."""
    reference, _, attribute = installable.partition("#")
    attribute = decode(attribute)
    outputs = force(get_flake(reference or ".", overrides).attrs["outputs"])
    steps = split_path(attribute.removeprefix("."))
    if not steps:
        return outputs
    sets = () if attribute.startswith(".") else ("packages", "legacyPackages")
    paths = [*[[name, current_state().system(), *steps] for name in sets], steps]
    suggestions: list[str] = []
    for path in paths:
        value = outputs
        for index, step in enumerate(path):
            attrs = value.attrs if type(value) is AttrSet else {}
            if step not in attrs:
                if index >= len(path) - len(steps):
                    suggestions += closest(step, attrs)
                break
            value = force(attrs[step])
        else:
            return value
    *others, last = [f"'{join_path(path)}'" for path in paths]
    tried = f"{', '.join(others)} or {last}" if others else last
    raise MissingAttributeError(
        f"flake '{reference}' does not provide attribute {tried}",
        suggestions=dict.fromkeys(suggestions),
    )
