"""What the command writes to standard error: errors, warnings and traces, as text or as JSON."""

from __future__ import annotations

import sys

from nixpoly.cli.options import Options, UsageError
from nixpoly.cli.streams import wants_colour, write_message
from nixpoly.formats.json.lines import json_line
from nixpoly.runtime.diagnostics.report import (
    MAGENTA,
    excerpt,
    filter_escapes,
    paint,
    render_error,
    shown_trace,
)
from nixpoly.runtime.errors import Frame, NixError
from nixpoly.runtime.text import to_readable
from nixpoly.tools.evaluating.failures import blame

_WARNING_LABELS = ("warning:", "evaluation warning:")


def report_failure(failure: BaseException, options: Options) -> None:
    error = blame(failure, options.wants_traceback())
    if options.error_format == "json":
        write_message(json_line(_error_fields(error, options.show_trace)))
        return
    colour = wants_colour(sys.stderr)
    text = render_error(error, show_trace=options.show_trace, colour=colour) + "\n"
    if isinstance(error, UsageError):
        text += f"Try '{options.program} --help' for more information.\n"
    write_message(text)


def report_entry(entry: str, options: Options) -> None:
    """Write a trace or a warning that the evaluator has laid out."""
    colour = options.error_format == "text" and wants_colour(sys.stderr)
    entry = filter_escapes(entry, colour)
    label = next((label for label in _WARNING_LABELS if entry.startswith(label)), "")
    if options.error_format == "json":
        message = entry.removeprefix(label or "trace:").removeprefix(" ")
        if label:
            message = message.replace("\n" + " " * (len(label) + 1), "\n")
        fields = {"level": "warning" if label else "trace", "message": to_readable(message)}
        write_message(json_line(fields))
    else:
        write_message(f"{label and paint(label, MAGENTA, colour)}{entry[len(label) :]}\n")


def report_step(text: str, options: Options) -> None:
    """Say what a command is doing."""
    text = filter_escapes(text, False)
    as_json = options.error_format == "json"
    write_message(
        json_line({"level": "info", "message": to_readable(text)}) if as_json else text + "\n"
    )


def _error_fields(error: NixError, show_trace: bool) -> dict[str, object]:
    steps, truncated = shown_trace(error, show_trace)
    place, path = error._place(), error._printed_path
    return {
        "level": "error",
        "kind": error.kind,
        **_located(error),
        "excerpt": place and to_readable(excerpt(place)),
        "suggestions": [to_readable(name) for name in error._suggested()],
        "attribute": path and to_readable(path),
        "trace": [
            {**_located(Frame(f"({step} duplicate frames omitted)")), "omitted": step}
            if isinstance(step, int)
            else _located(step)
            for step in steps
        ],
        "truncated": truncated,
    }


def _located(subject: NixError | Frame) -> dict[str, object]:
    place, file = subject._place(), subject._file_name()
    return {
        "message": to_readable(filter_escapes(subject._text, False)),
        "file": file and to_readable(file),
        "line": place and place.line,
        "column": place and place.column,
    }
