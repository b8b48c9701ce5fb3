"""`nix derivation show`."""

from __future__ import annotations

from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.runtime.diagnostics.describe import show_type, show_value
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import is_derivation
from nixpoly.store.paths import is_store_path
from nixpoly.tools.evaluating.derivations import (
    derivation_behind,
    derivation_path,
    derivations_as_json,
    derivations_in,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings


def run(options: NixOptions, settings: Settings) -> None:
    installables = Installables(options)

    def show(call: Invocation) -> None:
        paths = []
        for name in installables.names or ["."]:
            paths += _derivation_paths(call, installables, name)
        call.print_json(derivations_as_json(paths, recursive=options.recursive))

    invoke(options, settings, show)


def _derivation_paths(call: Invocation, installables: Installables, name: str) -> list[str]:
    if installables.root is None and is_store_path(path := name.partition("^")[0]):
        if not path.endswith(".drv"):
            raise NixError(f"'{path}' does not have a known deriver")
        return [path]
    value = installables.one(call, name)
    if (behind := derivation_behind(value)) is not None:
        return [behind]
    if installables.root is None and not is_derivation(value):
        raise NixError(
            f"expected flake output attribute '{name}' to be a derivation "
            f"but found {show_type(value)}: {show_value(value)}"
        )
    found = derivations_in(value, installables.query.argument_set(call.interpreter))
    return [derivation_path(each) for each in found]
