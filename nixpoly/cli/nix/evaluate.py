"""`nix eval`."""

from __future__ import annotations

from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.formats.rendering import render
from nixpoly.runtime.values import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings


def run(options: NixOptions, settings: Settings) -> None:
    installables = Installables(options)

    def evaluate(call: Invocation) -> None:
        value = installables.one(call, (installables.names or ["."])[0])
        _print(call, installables.query.applied(call.interpreter, value))

    invoke(options, settings, evaluate, only_prints=options.write_to is None)


def _print(call: Invocation, value: Value) -> None:
    options = call.options
    if options.write_to is not None:
        from nixpoly.tools.files.output_files import write_tree

        write_tree(options.write_to, value)
    elif options.raw:
        call.write_raw(render(value, "raw"))
    elif options.json:
        call.print_json(render(value, "json", copy=False))
    else:
        from nixpoly.formats.display import display

        call.print(display(value, whole=True, colour=False, indent=False))
