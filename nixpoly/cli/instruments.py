"""Runs a command under coverage, or under the debugger, if the options ask for those."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.options import Options
    from nixpoly.runtime.settings import Settings


def with_instruments(
    options: Options, settings: Settings, command: Callable[[Options, Settings], None]
) -> None:
    settings = settings.changed(coverage=options.coverage is not None)
    if options.debugger or options.dap:  # The time limit would run out while the user thinks.
        settings = settings.changed(debugging=True, time_limit=None)

    def debugged() -> None:
        if options.debugger:
            from nixpoly.cli.debugger.terminal import run_debugged

            run_debugged(options, lambda: command(options, settings))
        else:
            command(options, settings)

    if options.coverage is None:
        debugged()
    else:
        from nixpoly.cli.coverage import run_covered

        run_covered(options, options.coverage, debugged)
