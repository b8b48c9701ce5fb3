"""`nix flake check`."""

from __future__ import annotations

from nixpoly.cli.diagnostics import report_failure
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.cli.nix.locks import lock_flake, named_flake
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import NixError
from nixpoly.tools.flakes.check import check_outputs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings


def run(options: NixOptions, settings: Settings) -> None:
    invoke(options, settings, _check)


def _check(call: Invocation) -> None:
    options = call.options

    def print_error(error: NixError) -> None:
        call.progress.clear()
        report_failure(error, options)

    flake = lock_flake(call, named_flake(options), configure=True)
    is_chosen = call.interpreter.settings.is_given("allow_import_from_derivation")
    call.log("evaluating flake...")
    with call.interpreter.adjusted(only_built_outputs=not (options.build or is_chosen)):
        report = check_outputs(
            flake.outputs(),
            all_systems=options.all_systems,
            on_step=call.log,
            on_error=print_error if options.keep_going else None,
        )
    if report.has_errors:
        raise NixError("some errors were encountered during the evaluation")
    if report.omitted_systems:
        systems = ", ".join(sorted(report.omitted_systems))
        warn(
            f"The check omitted these incompatible systems: {systems}\n"
            "Use '--all-systems' to check all."
        )
    if options.build and (unbuilt := report.unbuilt_checks()):
        lines = "".join([f"  {name} ({path})\n" for name, path in unbuilt.items()])
        raise NixError(
            "the flake evaluates, but nixpoly never builds, and these checks are left to build:\n"
            f"{lines}Pass '--no-build' to check only that the flake evaluates."
        )
    call.say("all checks evaluate; nothing was built")
