"""`nix flake show`."""

from __future__ import annotations

from nixpoly.cli.nix.invocation import Invocation, bold, branch, invoke
from nixpoly.cli.nix.locks import lock_flake, named_flake
from nixpoly.fetch.documents import write_document
from nixpoly.flakes.locked import complete
from nixpoly.runtime.diagnostics.report import GREEN, MAGENTA, paint
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.values.literals import show_name
from nixpoly.tools.flakes.listing import (
    GROUP,
    LEGACY,
    NEEDS_BUILD,
    OTHER_SYSTEM,
    Output,
    list_outputs,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings

_REASONS = {
    LEGACY: "(use '--legacy' to show)",
    OTHER_SYSTEM: "(use '--all-systems' to show)",
    NEEDS_BUILD: "due to use of import from derivation",
}


def run(options: NixOptions, settings: Settings) -> None:
    invoke(options, settings.refusing_outputs_by_default(), _show, only_prints=True)


def _show(call: Invocation) -> None:
    options = call.options
    flake = lock_flake(call, named_flake(options))
    if not options.json and "ref" not in flake.root.locked.source:
        complete([flake.root])
    are_last: list[bool] = []

    def print_line(output: Output) -> None:
        if not output.path:
            call.print_styled(bold(str(flake.root.locked)))
            return
        are_last[len(output.path) - 1 :] = [output.is_last]
        head = paint(branch(are_last), GREEN, True) + bold(show_name(output.path[-1]))
        call.print_styled(head + _label(output))

    root = list_outputs(
        flake.outputs(),
        all_systems=options.all_systems,
        legacy=options.legacy,
        describe_packages=options.json,
        on_step=call.doing,
        on_output=_warn_if_omitted if options.json else print_line,
    )
    if options.json:
        call.print_json(write_document(root.as_json()))


def _label(output: Output) -> str:
    if output.omitted:
        return f" {paint('omitted', MAGENTA, True)} {_REASONS[output.omitted]}"
    if output.package_name is not None:
        return f": {output.kind} '{output.package_name}'"
    if output.kind in ("app", "template"):
        description = "no description" if output.description is None else output.description
        return f": {output.kind}: {bold(description)}"
    return "" if output.kind == GROUP else f": {paint(str(output.kind), MAGENTA, True)}"


def _warn_if_omitted(output: Output) -> None:
    if output.omitted:
        warn(f"{'.'.join(output.path)} omitted {_REASONS[output.omitted]}")
