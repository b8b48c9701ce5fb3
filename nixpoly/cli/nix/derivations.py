"""`nix derivation show`."""

from __future__ import annotations

from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.formats.json.writer import to_json
from nixpoly.runtime.diagnostics.describe import show_type, show_value
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import context_of, is_derivation
from nixpoly.store.paths import is_store_path
from nixpoly.store.show import show_derivations
from nixpoly.store.store import split_output
from nixpoly.tools.derivations import derivation_path, derivations_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings


def run(options: NixOptions, settings: Settings) -> None:
    installables = Installables(options)

    def show(call: Invocation) -> None:
        store = call.interpreter.resources.store
        paths = set()
        for name in installables.names or ["."]:
            paths.update(_derivation_paths(call, installables, name))
        for path in list(paths) if options.recursive else ():
            paths.update([each for each in store.requisites(path) if each.endswith(".drv")])
        call.print_json(to_json(show_derivations([store.derivation(path) for path in paths])))

    invoke(options, settings, show)


def _derivation_paths(call: Invocation, installables: Installables, name: str) -> list[str]:
    if installables.root is None and is_store_path(path := name.partition("^")[0]):
        if not path.endswith(".drv"):
            raise NixError(f"'{path}' does not have a known deriver")
        return [path]
    value = installables.one(call, name)
    if isinstance(value, str) and len(context := context_of(value)) == 1:
        [element] = context
        path = split_output(element)[0] if element[0] == "!" else element.removeprefix("=")
        if path.endswith(".drv"):
            return [path]
    if installables.root is None and not is_derivation(value):
        raise NixError(
            f"expected flake output attribute '{name}' to be a derivation "
            f"but found {show_type(value)}: {show_value(value)}"
        )
    found = derivations_in(value, installables.arguments(call.interpreter))
    return [derivation_path(each) for each in found]
