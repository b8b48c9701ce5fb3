"""The commands that answer questions about a system, such as `--why`, `--diff` and `--sbom`."""

from __future__ import annotations

import json
from functools import partial

from nixpoly.cli.diagnostics import report_failure
from nixpoly.formats.attr_paths import split_path
from nixpoly.modules.attempts import attempt
from nixpoly.modules.finding import hosts_of, is_bare_module, options_in
from nixpoly.modules.snapshots import as_data
from nixpoly.modules.systems import open_evaluated
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.errors import NixError, NixTypeError
from nixpoly.runtime.text import from_host
from nixpoly.tools.evaluating.inputs import Input, Selected

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.inputs import Inputs
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.values import Value

_MODULE_HINT = (
    "This looks like a module, but the command needs a whole system, such as\n"
    "  -E 'import <nixpkgs/nixos> { configuration = ./configuration.nix; }'"
)


def answer(
    interpreter: Interpreter, inputs: Inputs, colour: bool, write: Callable[[str], None]
) -> bool:
    """Return whether the command has compared two values that differ."""
    command = _Command(interpreter, inputs, colour, write)
    getattr(command, inputs.options.command.replace("-", "_"))()
    return command.differs


class _Command:
    """It has a method for each of the commands."""

    def __init__(
        self, interpreter: Interpreter, inputs: Inputs, colour: bool, write: Callable[[str], None]
    ) -> None:
        self._interpreter = interpreter
        self._inputs = inputs
        self._colour = colour
        self._write = write
        self._as_json = inputs.options.format == "json"
        self.differs = False

    def _selected(self, root: Input | None = None) -> Value:
        query, interpreter = self._inputs.query, self._interpreter
        root = root or self._inputs.roots[0]
        try:
            value = Selected(root, query, query.paths[0]).value(interpreter)
        except NixTypeError as error:
            given = query.argument_set(interpreter)
            if is_bare_module(attempt(root.value, interpreter), given):
                raise NixTypeError(f"{error._text}\n{_MODULE_HINT}", error._position) from None
            raise
        return query.applied(interpreter, value)

    def _root(self) -> str | None:
        return self._inputs.roots[0].project_root(self._interpreter)

    def _write_text(self, text: str) -> None:
        self._write(filter_escapes(text, self._colour))

    def _write_json(self, data: object) -> None:
        self._write(from_host(json.dumps(as_data(data), ensure_ascii=False, indent=2)) + "\n")

    def why(self) -> None:
        from nixpoly.tools.explaining.options.explanation import explain
        from nixpoly.tools.explaining.options.report import explanation_text

        system = open_evaluated(self._selected, self._root())
        for index, option in enumerate(self._inputs.options.explained):
            explanation = explain(system, split_path(option))
            if self._as_json:
                self._write_json(explanation)
            else:
                self._write_text("\n" * bool(index) + explanation_text(explanation, self._colour))

    def diff(self) -> None:
        from nixpoly.tools.explaining.diff.comparing import compare, side_of
        from nixpoly.tools.explaining.diff.report import diff_markdown, diff_text

        old, new = [
            side_of(self._interpreter, root, partial(self._selected, root))
            for root in self._inputs.roots
        ]
        diff = compare(old, new)
        if self._as_json:
            self._write_json(diff.fields())
        elif self._inputs.options.format == "markdown":
            self._write(diff_markdown(diff))
        else:
            self._write_text(diff_text(diff, self._colour))
        self.differs = bool(diff.changes)

    def check(self) -> None:
        from nixpoly.modules.checking import check_host
        from nixpoly.tools.explaining.check_report import search_notes, verdict_fields, verdict_text

        unsearched: list[str] = []
        root, hosts = self._root(), hosts_of(self._selected, unsearched)
        is_kept = self._interpreter.marks is not None  # Otherwise each takes the last one's memory.
        found: list[dict[str, object]] = []
        for host in hosts:
            verdict = check_host(host, root, host.name if is_kept else None)
            found.append(fields := verdict_fields(host, verdict, root))
            if not self._as_json:
                self._write_text("\n" * (len(found) > 1) + verdict_text(fields, self._colour))
            for fault in verdict.faults if self._inputs.options.show_trace else ():
                if fault.error is not None:
                    report_failure(fault.error, self._inputs.options)
        if self._as_json:
            self._write_json({"systems": found, "notes": search_notes(unsearched)})
        else:
            self._write_text("".join([f"\n{note}\n" for note in search_notes(unsearched)]))
        if failed := sum(not each["ok"] for each in found):
            which = f"{failed} of {len(found)} systems" if len(found) > 1 else "the system"
            raise NixError(f"{which} would not build")

    def list_options(self) -> None:
        from nixpoly.tools.explaining.options.listing import as_markdown, list_options

        listed = list_options(options_in(self._selected(), self._root()))
        if self._as_json:
            self._write_json(listed)
        else:
            self._write(as_markdown(listed))

    def json_schema(self) -> None:
        from nixpoly.tools.explaining.options.schema import option_schema

        self._write_json(option_schema(options_in(self._selected())))

    def sbom(self) -> None:
        from nixpoly.tools.graph.bill import bill_of_materials

        self._write_json(bill_of_materials(self._selected))

    def show_file(self) -> None:
        from nixpoly.runtime.diagnostics.warnings import warn
        from nixpoly.tools.graph.system_files import system_file

        for name in self._inputs.options.explained:
            file = system_file(self._selected(), name)
            for doubt in dict.fromkeys(file.doubts):
                warn(doubt)
            self._write(file.text)
