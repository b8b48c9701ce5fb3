"""`nix derivation show`."""

from __future__ import annotations

from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.cli.nix.store_paths import derivation_paths
from nixpoly.tools.evaluating.derivations import derivations_as_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings


def run(options: NixOptions, settings: Settings) -> None:
    installables = Installables(options)

    def show(call: Invocation) -> None:
        paths = []
        for name in installables.names or ["."]:
            paths += derivation_paths(call, installables, name)
        call.print_json(derivations_as_json(paths, recursive=options.recursive))

    invoke(options, settings, show)
