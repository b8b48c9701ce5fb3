"""`run_tests`, and the results that it returns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from nixpoly.api.callbacks import enter
from nixpoly.api.documents import with_evaluator
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.text import to_host
from nixpoly.runtime.values import force, make_set
from nixpoly.tools.testing.runner import PASSED, Outcome, Test, run_test, suite_of, tests_in


@dataclass(frozen=True)
class TestResult:
    """What came of one test.

    `name` is its attribute path, and `file` and `line` say where it was defined, if that is known.
    If it has not `passed`, `message` says why. If an error left it without a result, that is
    `error`.
    """

    __test__ = False  # pytest must not take this class for a group of tests.

    name: str
    passed: bool
    message: str
    error: NixError | None
    file: str | None
    line: int | None
    seconds: float


def run_tests(value: object) -> list[TestResult]:
    """Run a set of tests in the format of nix-unit, as `nixpoly --test` does.

    `value` is what an `Evaluator` gave. A function is first called with its default arguments.
    The evaluator's limits hold for each test on its own.
    """
    interpreter, lazy = with_evaluator(value)
    run = partial(enter, interpreter)
    suite = enter(interpreter, lambda: suite_of(force(lazy), make_set({})))
    return [_result(run_test(run, test)) for test in tests_in(run, Test([], None, suite))]


def _result(outcome: Outcome) -> TestResult:
    position = outcome.test.position
    return TestResult(
        name=to_host(outcome.test.name),
        passed=outcome.status == PASSED,
        message=to_host(filter_escapes(outcome.details(), False)),
        error=outcome.error,
        file=position.file if position else None,
        line=position.line if position else None,
        seconds=outcome.seconds,
    )
