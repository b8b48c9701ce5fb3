"""`--test`: prints each test's outcome as it comes, and then a summary.

A function is first called with the `--arg`s and its defaults. With `--flake`, the attribute is one
of the flake's top-level outputs, as in nix-unit.
"""

from __future__ import annotations

import sys
from contextlib import ExitStack

from nixpoly.cli.inputs import Inputs, make_interpreter
from nixpoly.cli.streams import wants_colour, working_folder, write_output
from nixpoly.files.user_files import replacing
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.text import from_host
from nixpoly.tools.testing.runner import BROKEN, FAILED, PASSED, Outcome, run_test, selected_tests

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.options import Options
    from nixpoly.runtime.settings import Settings

_MARKS = {PASSED: from_host("✅"), FAILED: from_host("❌"), BROKEN: from_host("☢️")}
_HAPPY, _SAD = from_host("🎉"), from_host("😢")


def run_tests(options: Options, settings: Settings) -> None:
    with ExitStack() as files:
        write, write_junit = [
            None if name is None else files.enter_context(replacing(name))
            for name in (options.output, options.junit)
        ]
        write = write or write_output
        suites = _run_suites(options, settings, write)
        statuses = [outcome.status for suite in suites.values() for outcome in suite]
        passed, total = statuses.count(PASSED), len(statuses)
        write(f"\n{_HAPPY if 0 < passed == total else _SAD} {passed}/{total} successful\n")
        if write_junit is not None:
            from nixpoly.tools.testing.junit import to_junit

            write_junit(to_junit(suites, working_folder(), show_trace=options.show_trace))
    if not total:
        raise NixError("no tests were found; the name of a test starts with 'test'")
    if passed < total:
        raise NixError(f"{total - passed} of {total} tests failed")


def _run_suites(
    options: Options, settings: Settings, write: Callable[[str], None]
) -> dict[str, list[Outcome]]:
    inputs, interpreter = Inputs(options), make_interpreter(options, settings)
    colour = options.output is None and wants_colour(sys.stdout)
    suites: dict[str, list[Outcome]] = {}
    for root in dict.fromkeys(inputs.roots):
        outcomes = suites[root.name] = []
        for test in selected_tests(interpreter, root, inputs.query):
            outcomes.append(run_test(interpreter.run, test))
            report = _report(outcomes[-1], options.show_trace, colour)
            write(filter_escapes(interpreter.answer_for_host(report), colour))
    return suites


def _report(outcome: Outcome, show_trace: bool, colour: bool) -> str:
    test = outcome.test
    lines = [f"{_MARKS[outcome.status]} {test.name}"]
    if outcome.status != PASSED:
        details = outcome.details(show_trace=show_trace, colour=colour)
        lines += [f"   at {test.position}"] if test.position else []
        lines += [f"   {line}".rstrip(" ") for line in details.split("\n")] + [""]
    return "\n".join(lines) + "\n"
