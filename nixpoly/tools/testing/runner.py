"""Finds the tests, runs each in a call of its own, and reports as it goes.

Limits hold for each call, and no error leaves anything half made, so a test fails alone.
"""

from __future__ import annotations

import sys
import time
from contextlib import ExitStack

from nixpoly.cli.inputs import Inputs, make_interpreter
from nixpoly.cli.streams import wants_colour, write_output
from nixpoly.files.user_files import replacing
from nixpoly.formats.attr_paths import join_path, split_path
from nixpoly.runtime.calls import auto_call
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.diagnostics.report import filter_escapes, render_error
from nixpoly.runtime.errors import CancelledError, NixError, NixTypeError, StackOverflowError
from nixpoly.runtime.origins import attr_position
from nixpoly.runtime.text import from_host
from nixpoly.runtime.values import AttrSet, Lazy, Value, delay, force, is_derivation
from nixpoly.tools.selection import select
from nixpoly.tools.testing.expectations import judge
from nixpoly.tools.testing.outcomes import BROKEN, FAILED, PASSED, Outcome

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.options import Options
    from nixpoly.runtime.positions import Position
    from nixpoly.runtime.settings import Settings

_MARKS = {PASSED: from_host("✅"), FAILED: from_host("❌"), BROKEN: from_host("☢️")}
_HAPPY, _SAD = from_host("🎉"), from_host("😢")
_OF_A_TEST = ("expr", "expected", "expectedError")
_DEEPEST = 100  # Sets can be made without end.


def run_tests(options: Options, settings: Settings) -> None:
    with ExitStack() as files:
        write, write_junit = [
            None if name is None else files.enter_context(replacing(name))
            for name in (options.output, options.junit)
        ]
        write = write or write_output
        runner = _Runner(Inputs(options), settings, write)
        suites = {operand: runner.run(operand) for operand in dict.fromkeys(runner.inputs.operands)}
        outcomes = [outcome for suite in suites.values() for outcome in suite]
        passed = len([outcome for outcome in outcomes if outcome.status == PASSED])
        is_success = 0 < passed == len(outcomes)
        write(f"\n{_HAPPY if is_success else _SAD} {passed}/{len(outcomes)} successful\n")
        if write_junit is not None:
            from nixpoly.tools.testing.junit import to_junit

            write_junit(to_junit(suites))
    if not outcomes:
        raise NixError("no tests were found; the name of a test starts with 'test'")
    if not is_success:
        raise NixError(f"{len(outcomes) - passed} of {len(outcomes)} tests failed")


class _Runner:
    def __init__(self, inputs: Inputs, settings: Settings, write: Callable[[str], None]) -> None:
        self.inputs = inputs
        self._options = inputs.options
        self._interpreter = make_interpreter(inputs.options, settings)
        self._write = write
        self._colour = self._options.output is None and wants_colour(sys.stdout)
        self._outcomes: list[Outcome] = []

    def run(self, operand: str) -> list[Outcome]:
        self._outcomes = []
        root = delay(self._load, operand)
        for path in self._options.attributes or [""]:
            steps = split_path(path)
            found = delay(lambda path: self._select(root, path), path)
            self._visit(found, steps, self._position(root, steps), [])
        return self._outcomes

    def _load(self, operand: str) -> Value:
        value = self.inputs.value(self._interpreter, operand)
        return auto_call(value, self.inputs.arguments(self._interpreter))

    def _select(self, root: Lazy, path: str) -> Value:
        arguments = self.inputs.arguments(self._interpreter)
        value = self.inputs.applied(self._interpreter, select(root, path, arguments))
        if type(value := auto_call(value, arguments)) is not AttrSet:
            raise NixTypeError(f"expected a set of tests but found {show_type(value)}")
        return value

    def _position(self, root: Lazy, steps: list[str]) -> Position | None:
        """That of what `-A` names. If it cannot be reached, visiting it will say why."""

        def find() -> Position | None:
            owner = select(root, join_path(steps[:-1]), self.inputs.arguments(self._interpreter))
            return attr_position(owner, steps[-1]) if type(owner) is AttrSet else None

        try:
            return self._interpreter.run(find) if steps else None
        except NixError:
            return None

    def _visit(
        self, lazy: Lazy, path: list[str], position: Position | None, above: list[AttrSet]
    ) -> bool:
        """Returns False if it has no end, and then the groups around it are given up too."""
        outcome = Outcome(path, position)
        start = time.perf_counter()
        group = None
        try:
            group = self._interpreter.run(lambda: _test_or_group(lazy, outcome, not above))
        except CancelledError:
            raise
        except NixError as error:
            text = render_error(error, show_trace=self._options.show_trace, colour=self._colour)
            outcome.set(BROKEN, text, error._text.partition("\n")[0])
        outcome.seconds = time.perf_counter() - start
        if type(group) is AttrSet and group not in above:
            for name in sorted(group.attrs):
                place = attr_position(group, name)
                has_end = self._visit(group.attrs[name], [*path, name], place, [*above, group])
                if not has_end and above:
                    return False
        elif group is None:
            self._report(outcome)
        return len(path) <= _DEEPEST

    def _report(self, outcome: Outcome) -> None:
        self._outcomes.append(outcome)
        lines = [f"{_MARKS[outcome.status]} {join_path(outcome.path) or '(top level)'}"]
        if outcome.status != PASSED:
            lines += [f"   at {outcome.position}"] if outcome.position else []
            lines += [f"   {line}".rstrip(" ") for line in outcome.details.split("\n")] + [""]
        self._write(filter_escapes("\n".join(lines) + "\n", self._colour))


def _test_or_group(lazy: Lazy, outcome: Outcome, is_selected: bool) -> AttrSet | bool | None:
    """Run a test and return None; or return a set to look into, or else False.

    What `-A` selects may be a group whatever its name, since that is so often `tests`.
    """
    if len(outcome.path) > _DEEPEST:
        raise StackOverflowError(f"sets of tests nest more than {_DEEPEST} deep")
    value = force(lazy)
    is_test = bool(outcome.path) and outcome.path[-1].startswith("test")
    if is_test and not (is_selected and value.attrs.keys().isdisjoint(_OF_A_TEST)):
        judge(value, outcome)
        return None
    return value if type(value) is AttrSet and not is_derivation(value) else False
