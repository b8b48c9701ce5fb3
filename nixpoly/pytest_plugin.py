"""Lets pytest run the tests in `test_*.nix` files: `pytest -p nixpoly.pytest_plugin`.

Each file is evaluated as `nixpoly --test` would evaluate it. So it may read any file, and
`NIX_PATH` and `NIX_CONFIG` apply.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from nixpoly.api.strings import path_for_nix
from nixpoly.cli.configuration import configure
from nixpoly.cli.options import Options
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.text import to_readable
from nixpoly.tools.evaluating.inputs import File, Query
from nixpoly.tools.testing.runner import PASSED, Test, run_test, selected_tests


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    """As with Python files, one that the command line names may have any name."""
    is_wanted = file_path.name.startswith("test_") or parent.session.isinitpath(file_path)
    if file_path.suffix == ".nix" and is_wanted:
        return _NixFile.from_parent(parent, path=file_path)
    return None


class _NixFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        options = Options()
        try:
            interpreter = Interpreter(configure(options))
        except NixError as error:  # `NIX_CONFIG` is malformed.
            raise self.CollectError(error.message) from None
        file = File(path_for_nix(self.path), "/")
        for test in selected_tests(interpreter, file, Query([], {}, None)):
            yield _NixTest.from_parent(
                self,
                name=to_readable(test.name),
                interpreter=interpreter,
                test=test,
                show_trace=options.show_trace,
            )


class _NixTest(pytest.Item):
    def __init__(
        self, *, interpreter: Interpreter, test: Test, show_trace: bool, **node: Any
    ) -> None:
        super().__init__(**node)
        self.funcargs: dict[str, object] = {}  # Some plugins fail on an item that lacks this.
        self._interpreter = interpreter
        self._test = test
        self._show_trace = show_trace

    def runtest(self) -> None:
        outcome = run_test(self._interpreter.run, self._test)
        if outcome.status != PASSED:
            text = outcome.details(show_trace=self._show_trace)
            if self._test.position is not None:
                text += f"\nat {self._test.position}"
            pytest.fail(to_readable(filter_escapes(text, False)), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        """pytest counts lines from 0. A test that another file defines is put on the first."""
        position = self._test.position
        is_here = position is not None and Path(position.file) == self.path
        return self.path, position.line - 1 if position and is_here else 0, self.name
