"""Finds the tests in a set, and runs them.

Each test runs in a call of its own, so it has the whole of each limit and fails alone. The
functions here therefore start outside the evaluator, and take a `run` that makes such a call, as
`Interpreter.run` does.
"""

from __future__ import annotations

import time

from nixpoly.formats.attr_paths import join_path, split_path
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.diagnostics.report import render_error
from nixpoly.runtime.errors import CancelledError, NixError, NixTypeError, StackOverflowError
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.operations.checks import force_string
from nixpoly.runtime.values import AttrSet, Lazy, Value, delay, force, is_derivation
from nixpoly.runtime.values.origins import attr_position
from nixpoly.tools.evaluating.selection import follow
from nixpoly.tools.testing.expectations import judge

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any, TypeAlias

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.positions import Position
    from nixpoly.tools.evaluating.inputs import Input, Query

    Run: TypeAlias = Callable[[Callable[[], Any]], Any]

PASSED, FAILED, BROKEN = "passed", "failure", "error"  # JUnit uses the last two names.
_TEST_ATTRIBUTES = ("expr", "expected", "expectedError")
_DEEPEST = 100  # A lazy set can nest without end.


class Test:
    """A test that has not run yet. A group that could not be evaluated is one with an `error`."""

    def __init__(self, path: list[str], position: Position | None, definition: Lazy) -> None:
        self.path = path
        self.position = position
        self.definition = definition
        self.error: NixError | None = None

    @property
    def name(self) -> str:
        return join_path(self.path) or "(top level)"


class Outcome:
    """A test has `FAILED` if its result was wrong, and is `BROKEN` if an error left it none."""

    def __init__(self, test: Test) -> None:
        self.test = test
        self.error = test.error
        self.complaint = ""  # It says how the result was wrong.
        self.seconds = 0.0

    @property
    def status(self) -> str:
        return BROKEN if self.error else FAILED if self.complaint else PASSED

    def headline(self) -> str:
        return (self.error._text if self.error else self.complaint).partition("\n")[0]

    def details(self, *, show_trace: bool = False, colour: bool = False) -> str:
        """Return the complaint or the whole error. It is empty if the test has passed."""
        if self.error is None:
            return self.complaint
        return render_error(self.error, show_trace=show_trace, colour=colour)


def run_test(run: Run, test: Test) -> Outcome:
    outcome = Outcome(test)
    if test.error is None:
        start = time.perf_counter()
        try:
            outcome.complaint = run(lambda: judge(force(test.definition)))
        except CancelledError:
            raise
        except NixError as error:
            outcome.error = error
        outcome.seconds = time.perf_counter() - start
    return outcome


def selected_tests(interpreter: Interpreter, root: Input, query: Query) -> Iterator[Test]:
    """Yield the tests that a query selects from an input."""

    def load(_: None) -> Value:
        return auto_call(root.value(interpreter), query.argument_set(interpreter))

    def select(test: Test, path: str) -> AttrSet:
        arguments = query.argument_set(interpreter)
        selection = follow(whole, path, arguments)
        test.position = selection.position()
        return suite_of(query.applied(interpreter, force(selection.member)), arguments)

    whole = delay(load, None)
    for path in query.paths:
        top = Test(split_path(path), None, None)
        top.definition = delay(lambda pair: select(*pair), (top, path))
        yield from tests_in(interpreter.run, top)


def suite_of(value: Value, arguments: AttrSet) -> AttrSet:
    """Return a set of tests, which a function may first have to make from the `arguments`."""
    suite = auto_call(value, arguments)
    if type(suite) is not AttrSet:
        raise NixTypeError(f"expected a set of tests but found {show_type(suite)}")
    return suite


def tests_in(run: Run, top: Test) -> Iterator[Test]:
    """Yield `top` if it is a test, and otherwise the tests in that group, in order of name."""
    return _search(run, top, [])


def _search(run: Run, member: Test, above: list[AttrSet]) -> Generator[Test, None, bool]:
    """The result is false if the member nests without end. Then its groups are given up too."""
    has_end = len(member.path) <= _DEEPEST
    has_test_name = bool(member.path) and member.path[-1].startswith("test")
    if not has_end:
        member.error = StackOverflowError(f"sets of tests nest more than {_DEEPEST} deep")
    if not has_end or (has_test_name and above):
        yield member
        return has_end
    try:
        group: AttrSet | None = run(lambda: _as_group(member.definition))
    except CancelledError:
        raise
    except NixError as error:
        member.error = error
        yield member
        return True
    # What the user selects may be a group whatever its name, since that is so often `tests`.
    if has_test_name and (group is None or not group.attrs.keys().isdisjoint(_TEST_ATTRIBUTES)):
        yield member
    elif group is not None and group not in above:
        chosen = _chosen_names(run, group)
        for name in sorted(group.attrs):
            inner = Test([*member.path, name], attr_position(group, name), group.attrs[name])
            if chosen is not None and (name == "tests" or chosen):
                if name in chosen:
                    yield inner
            elif not (yield from _search(run, inner, [*above, group])) and above:
                return False
    return True


def _chosen_names(run: Run, group: AttrSet) -> set[str] | None:
    """In `lib.runTests`, a list named `tests` says which tests to run. An empty one means all."""

    def read() -> set[str] | None:
        names = force(group.attrs["tests"])
        return {force_string(name) for name in names} if type(names) is list else None

    try:
        return run(read) if "tests" in group.attrs else None
    except CancelledError:
        raise
    except NixError:  # Then it counts as a test, which will report the error.
        return None


def _as_group(lazy: Lazy) -> AttrSet | None:
    value = force(lazy)
    return value if type(value) is AttrSet and not is_derivation(value) else None
