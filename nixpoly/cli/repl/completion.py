"""Completes commands, file names, variables and attributes."""

from __future__ import annotations

import os
import re

from nixpoly.runtime.diagnostics.report import has_controls
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import AttrSet
from nixpoly.runtime.values.literals import show_name
from nixpoly.system.platform.native import from_native, to_native
from nixpoly.tools.repl.entries import IDENTIFIER, NAME

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.cli.repl.scope import Scope
    from nixpoly.cli.repl.session import Session

_SECONDS = 10.0  # The editor holds the terminal, so Ctrl-C cannot stop an evaluation.
_COMMAND = re.compile(r"\s*(:\S*)", re.ASCII)
_FILE = re.compile(
    r"(?:^\s*:(?:l|load|lf|load-flake) +(.*)|((?<![^\s(\[{=])[\w.~+-]*/\S*))$", re.ASCII
)
_ATTRIBUTE = re.compile(rf'({IDENTIFIER}(?:\.{NAME})*)\.({IDENTIFIER}|"[^"]*|)$')
_VARIABLE = re.compile(rf"({IDENTIFIER})?$")


def complete(session: Session, line: str) -> tuple[str, list[str]]:
    """Return the unfinished word at the end of a line, and the words that it may become."""
    if match := _COMMAND.fullmatch(line):
        return _matching(match[1], session.commands())
    if match := _FILE.search(line):
        folder, slash, start = (match[1] or match[2] or "").rpartition("/")
        return _matching(start, _files(folder + slash, start))
    if match := _ATTRIBUTE.search(line):
        return _attributes(session.scope, match[1], match[2])
    return _matching(_VARIABLE.findall(line)[0], session.scope.names())


def _attributes(scope: Scope, owner: str, start: str) -> tuple[str, list[str]]:
    interpreter = scope.interpreter
    seconds = min(interpreter.settings.time_limit or _SECONDS, _SECONDS)
    try:
        with interpreter.adjusted(time_limit=seconds):
            value = interpreter.run(lambda: scope.evaluate(owner))
    except NixError:
        return start, []
    return _matching(start, map(show_name, value.attrs) if type(value) is AttrSet else ())


def _matching(start: str, words: Iterable[str]) -> tuple[str, list[str]]:
    return start, sorted(w for w in words if w.startswith(start) and not has_controls(w))


def _files(folder: str, start: str) -> list[str]:
    try:
        with os.scandir(os.path.expanduser(to_native(folder) or ".")) as entries:
            names = [from_native(entry.name) + "/" * entry.is_dir() for entry in entries]
    except OSError:
        return []
    return [name for name in names if start or not name.startswith(".")]
