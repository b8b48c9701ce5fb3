"""`--why`, `--diff`, `--list-options` and `--json-schema`."""

from __future__ import annotations

import json

from nixpoly.formats.attr_paths import split_path
from nixpoly.modules.snapshots import as_data
from nixpoly.modules.systems import open_evaluated, open_system
from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.text import from_host
from nixpoly.tools.evaluating.inputs import Input, Selected

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.inputs import Inputs
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.values import Value


def answer(interpreter: Interpreter, inputs: Inputs, colour: bool) -> str:
    options, query = inputs.options, inputs.query
    as_json = options.format == "json"

    def selected(root: Input = inputs.roots[0]) -> Value:
        return query.applied(interpreter, Selected(root, query, query.paths[0]).value(interpreter))

    if options.command == "why":
        from nixpoly.tools.explaining.options.explanation import explain
        from nixpoly.tools.explaining.options.report import explanation_text

        path = split_path(options.explained)
        explanation = explain(open_evaluated(selected, "".join(path[:1])), path)
        if as_json:
            return _json(explanation)
        return filter_escapes(explanation_text(explanation, colour), colour)
    if options.command == "diff":
        from nixpoly.tools.explaining.diff.changes import Side
        from nixpoly.tools.explaining.diff.comparing import as_fields, compare
        from nixpoly.tools.explaining.diff.report import changes_text

        changes = compare(*[Side(selected(root), lambda action: action()) for root in inputs.roots])
        if as_json:
            return _json(as_fields(changes))
        return filter_escapes(changes_text(changes, colour), colour)
    if options.command == "list-options":
        from nixpoly.tools.explaining.options.listing import as_markdown, list_options

        listed = list_options(open_system(selected()))
        return _json(listed) if as_json else as_markdown(listed)
    from nixpoly.tools.explaining.options.schema import option_schema

    return _json(option_schema(open_system(selected())))


def _json(data: object) -> str:
    return from_host(json.dumps(as_data(data), ensure_ascii=False, indent=2)) + "\n"
