"""A test, and what came of running it."""

from __future__ import annotations

from nixpoly.formats.attr_paths import join_path
from nixpoly.runtime.diagnostics.report import render_error

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.errors import NixError
    from nixpoly.runtime.positions import Position
    from nixpoly.runtime.values import Lazy

PASSED, FAILED, BROKEN = "passed", "failure", "error"  # JUnit uses the last two names.


class Test:
    """A test that has not run yet. A group that could not be evaluated is one with an `error`."""

    def __init__(
        self,
        path: list[str],
        position: Position | None,
        definition: Lazy,
        error: NixError | None = None,
    ) -> None:
        self.path = path
        self.position = position
        self.definition = definition
        self.error = error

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
