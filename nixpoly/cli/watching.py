"""`--watch`: runs a command again whenever something that it observed has changed."""

from __future__ import annotations

import sys

from nixpoly.cli.configuration import configure
from nixpoly.cli.diagnostics import report_failure
from nixpoly.cli.options import Options, UsageError
from nixpoly.cli.streams import write_message
from nixpoly.files.policy import absolute, disk_link, follow_links
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.system.process.console import is_terminal
from nixpoly.tools.caching.staleness import wait_for_change

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.runtime.settings import Settings


def run_watched(options: Options, command: Callable[[Options, Settings], None]) -> None:
    """Go on after any error in Nix code, until the user interrupts or the output is closed."""
    outputs = (
        options.output,
        options.output_tree,
        options.junit,
        options.coverage,
        options.profile,
    )
    written = [follow_links(absolute(name), disk_link) for name in outputs if name]
    while True:
        settings = configure(options)
        record = Record()
        options.hooks = Hooks(record=record)
        try:
            command(options, settings)
        except (BrokenPipeError, UsageError):
            raise
        except Exception as error:
            report_failure(error, options)
        if is_terminal(sys.stderr) and options.error_format == "text":
            write_message("Waiting for changes; press Ctrl-C to stop.\n\n")
        wait_for_change(record, settings, written)
