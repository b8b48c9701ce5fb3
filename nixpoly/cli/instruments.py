"""Runs a command under coverage, or under the debugger, if the options ask for those."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.options import Options
    from nixpoly.runtime.settings import Settings


def with_instruments(options: Options, settings: Settings, command: Callable[[], None]) -> None:
    settings.coverage = options.coverage is not None
    settings.debugging = options.debugger or options.dap
    if settings.debugging:  # The time limit would run out while the user thinks.
        settings.time_limit = None

    def debugged() -> None:
        if options.debugger:
            from nixpoly.cli.debugger.terminal import run_debugged

            run_debugged(options, command)
        else:
            command()

    if options.coverage is None:
        debugged()
    else:
        from nixpoly.cli.coverage import run_covered

        run_covered(options, options.coverage, debugged)
