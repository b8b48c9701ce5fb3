"""`nix flake init` and `nix flake new`."""

from __future__ import annotations

from nixpoly.cli.diagnostics import report_step
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.cli.nix.locks import lock_flake
from nixpoly.runtime.errors import NixError
from nixpoly.tools.flakes.templates import IDENTICAL, WRITTEN, copy_template

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings


def run(options: NixOptions, settings: Settings) -> None:
    options.write_lock = False
    invoke(options, settings, _copy)


def _copy(call: Invocation) -> None:
    def report(fate: str, origin: str, path: str) -> None:
        if fate == WRITTEN:
            call.say(f'wrote: "{path}"')
        elif fate == IDENTICAL:
            call.say(f"skipping identical file: {origin}")
        else:
            text = f'refusing to overwrite existing file "{path}"\n please merge it manually with '
            report_step(f"{text}'{origin}'", call.options)

    reference, _, attribute = call.options.template.partition("#")
    outputs = lock_flake(call, reference, configure=True).outputs()
    folder = (call.options.operands or ["."])[0]
    copied = copy_template(outputs, reference, attribute, folder, report)
    if copied.welcome is not None:
        call.say("\n" + copied.welcome.rstrip("\n"))
    if copied.conflicts:
        raise NixError(f"encountered {len(copied.conflicts)} conflicts - see above")
