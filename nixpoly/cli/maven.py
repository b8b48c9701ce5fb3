"""The goals of the Maven plugin, which runs them in a JVM of its own (see `NixProcess.java`).

The request is a JSON object on standard input. It has the `goal`, Java's `options` and a list of
`jobs`, each of which names a Nix `file` and an `output`. The working folder is the project's.
Every line of the answer is a JSON object with a `message` and a `level`: `info`, `warning`,
`error`, or `failure` for a test that did not pass. The plugin decides whether the build goes on.
"""

from __future__ import annotations

import json
import os
import sys

from nixpoly.cli.configuration import command_settings
from nixpoly.cli.options import Options, UsageError
from nixpoly.cli.streams import working_folder, write_raw
from nixpoly.files.user_files import replacing
from nixpoly.formats.attr_paths import split_path
from nixpoly.formats.json.lines import json_line
from nixpoly.formats.rendering import render
from nixpoly.interpreter import Interpreter
from nixpoly.modules.tracking import tracking
from nixpoly.runtime.declared_settings import COMMAND, JAVA
from nixpoly.runtime.diagnostics.report import filter_escapes, render_error
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.boundary import as_nix_error
from nixpoly.runtime.settings import Settings, offered_by
from nixpoly.runtime.text import from_bytes, from_host, to_bytes, to_readable
from nixpoly.system.platform.native import path_to_native
from nixpoly.tools.evaluating.failures import blame
from nixpoly.tools.evaluating.inputs import File, Query, Selected
from nixpoly.tools.evaluating.selection import note_printed_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    Job: TypeAlias = dict[str, Any]

_FORMATS = {".json": "json", ".properties": "properties", ".yaml": "yaml", ".yml": "yaml"}


def main() -> int:
    """Do every job, also after one has failed, so that a build shows all of its mistakes."""
    request = _as_byte_strings(json.loads(sys.stdin.buffer.read()))
    goal = {"evaluate": _evaluate, "precompile": _precompile, "test": _test}[request["goal"]]

    def do_jobs() -> None:
        settings = _settings(request["options"])
        for job in request["jobs"]:
            root = File(job["file"], working_folder())
            _reporting(root.name, goal, settings, root, job)

    _reporting("<options>", do_jobs)
    return 0


def _as_byte_strings(data: Any) -> Any:
    if isinstance(data, dict):
        return {from_host(name): _as_byte_strings(each) for name, each in data.items()}
    return [_as_byte_strings(each) for each in data] if isinstance(data, list) else from_host(data)


def _say(level: str, message: str) -> None:
    write_raw(json_line({"level": level, "message": to_readable(filter_escapes(message, False))}))


def _reporting(subject: str, action: Callable[..., None], *arguments: object) -> None:
    """Run an action. Its error starts with the place, or else with the `subject`."""
    try:
        action(*arguments)
    except Exception as failure:
        error = blame(failure, with_traceback=True)
        place = error._defined_in or error._place() or subject
        _say("error", f"{place}: {render_error(error)}")


def _settings(options: dict[str, str]) -> Settings:
    """The options have Java's names. The command's variables, such as `NIX_CONFIG`, are not read,
    since they would give code that the application cannot use."""
    offered = offered_by(JAVA)
    given = Options()
    for name, text in options.items():
        if name not in offered:
            from nixpoly.runtime.diagnostics.suggestions import closest

            raise UsageError(f"there is no option '{name}'", suggestions=closest(name, offered))
        spelling = offered[name].spelling(COMMAND) or "code-cache"  # That is for `nix.DiskCache`.
        if spelling.startswith("--"):
            raise UsageError(f"the option '{name}' cannot be used in a build")
        if name == "nix.SearchPath":
            spelling = "NIX_PATH"  # As in Java, colons separate the entries.
        given.settings.append(
            (spelling, text.replace(",", " ") if name == "nix.Features" else text)
        )
    settings = command_settings(given, [], is_pure=False)
    return settings.changed(log=lambda entry: _say("warning", entry))


def _evaluate(settings: Settings, root: File, job: Job) -> None:
    output, attribute = job["output"], job["attribute"]
    format = _FORMATS.get(os.path.splitext(output)[1])
    if format is None:
        raise UsageError(f"the name of '{output}' must end in one of {', '.join(_FORMATS)}")
    interpreter = Interpreter(settings, tracking(keeps_all=True))

    def document() -> str:
        query = Query([attribute], job["arguments"], None)
        value = Selected(root, query, attribute).value(interpreter)
        try:
            return render(value, format) + "\n" * (format == "json")
        except (NixError, RecursionError) as failure:
            error = as_nix_error(failure)
            raise note_printed_path(error, value, split_path(attribute), False) from None

    is_new = _write(output, interpreter.run(document))
    _say("info", f"Wrote {output}" if is_new else f"{output} is up to date")


def _precompile(settings: Settings, root: File, job: Job) -> None:
    from nixpoly.tools.caching.precompiling import precompile

    interpreter = Interpreter(settings)
    _write(job["output"], from_bytes(interpreter.run(lambda: precompile(interpreter, [root]))))


def _test(settings: Settings, root: File, job: Job) -> None:
    from nixpoly.tools.testing.junit import to_surefire
    from nixpoly.tools.testing.runner import BROKEN, FAILED, PASSED, run_test, selected_tests

    interpreter = Interpreter(settings, tracking(keeps_all=True))
    tests = selected_tests(interpreter, root, Query([], job["arguments"], None))
    outcomes = [run_test(interpreter.run, test) for test in tests]
    if not outcomes:
        raise NixError("no tests were found; the name of a test starts with 'test'")
    _write(job["output"], to_surefire(job["suite"], outcomes, working_folder()))
    statuses = [outcome.status for outcome in outcomes]
    counts = f"Failures: {statuses.count(FAILED)}, Errors: {statuses.count(BROKEN)}, Skipped: 0"
    _say("info", f"Tests run: {len(outcomes)}, {counts} -- in {job['suite']}")
    for outcome in outcomes:
        if outcome.status != PASSED:
            test, error = outcome.test, outcome.error
            place = test.position or (error and error._place()) or root.name
            _say("failure", f"{place}: {test.name}: {outcome.details()}")


def _write(name: str, content: str) -> bool:
    """Give a file this content, and tell whether it had another. If not, it keeps its date."""
    path = path_to_native(name)
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if file.read() == to_bytes(content):
                return False
    with replacing(name) as write:
        write(content)
    return True
