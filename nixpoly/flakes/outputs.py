"""Finds the output that `--flake PATH#attribute` names, where `nix eval` looks for it."""

from __future__ import annotations

from nixpoly.builtins.constants import current_system
from nixpoly.builtins.flakes import get_flake
from nixpoly.cli.selection import join_path, split_path
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import MissingAttributeError
from nixpoly.runtime.values import AttrSet, Value, force

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping


def flake_output(installable: str, overrides: Mapping[str, str]) -> Value:
    """Without an attribute, all the outputs. A dot before the attribute stops the search."""
    reference, _, attribute = installable.partition("#")
    outputs = force(get_flake(reference or ".", overrides).attrs["outputs"])
    steps = split_path(attribute.removeprefix("."))
    if not steps:
        return outputs
    sets = () if attribute.startswith(".") else ("packages", "legacyPackages")
    paths = [*[[name, current_system(), *steps] for name in sets], steps]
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
