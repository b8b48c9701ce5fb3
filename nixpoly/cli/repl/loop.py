"""The REPL's loop, and its reading of entries where there is no line editor."""

from __future__ import annotations

import io
import os
import sys

from nixpoly import __version__
from nixpoly.cli.inputs import Inputs
from nixpoly.cli.repl.scope import LiveScope
from nixpoly.cli.repl.session import Session
from nixpoly.cli.streams import write_message, write_output
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES
from nixpoly.runtime.text import decode_source, from_bytes, to_bytes
from nixpoly.system.process.console import is_terminal
from nixpoly.tools.repl.entries import is_complete

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import BinaryIO

    from nixpoly.runtime.settings import Settings

PROMPT = "nix-repl> "


def run_repl(inputs: Inputs, settings: Settings, insists: bool = False) -> None:
    session = Session(LiveScope(inputs, settings))
    greet("")
    session.start(insists)
    converse(session)


def greet(role: str) -> None:
    if is_terminal(sys.stdin):
        write_message(f"nixpoly {__version__}{role}\nType :? for help.\n")


def converse(session: Session) -> None:
    """Carry out entries until one ends the session, or the input ends."""
    interactive = is_terminal(sys.stdin)
    read = _editor(session) or _PlainReader(session.scope.interpreter.settings, interactive).read
    while not session.over:
        try:
            session.enter(read())
            if interactive and not session.over:
                write_output("\n")
        except EOFError:
            return
        except KeyboardInterrupt:
            if not interactive:
                raise


def _editor(session: Session) -> Callable[[], str] | None:
    if not (is_terminal(sys.stdin) and is_terminal(sys.stdout)) or os.environ.get("TERM") == "dumb":
        return None
    try:
        from nixpoly.cli.repl.editor import Editor
    except ImportError as error:
        write_message(f"Line editing is off, since Python's module '{error.name}' is missing.\n")
        return None
    return Editor(session, PROMPT).read


class _PlainReader:
    """Reads from a pipe, a file or a terminal that cannot edit."""

    def __init__(self, settings: Settings, prompts: bool) -> None:
        self.settings = settings
        self.prompts = prompts
        self.stream: BinaryIO = sys.stdin.buffer if sys.stdin else io.BytesIO()
        self.started = False

    def read(self) -> str:
        entry = ""
        while True:
            if self.prompts:
                write_message(" " * len(PROMPT) if entry else PROMPT)
            line = self.line()
            if not line and not entry:
                raise EOFError
            entry += line
            if not line or is_complete(entry, self.settings):
                return entry

    def line(self) -> str:
        line = self.stream.readline(MAX_SOURCE_BYTES + 1)
        if self.started:
            return from_bytes(line)
        self.started = True
        if line[:2] in (b"\xff\xfe", b"\xfe\xff"):  # UTF-16 cannot be cut into lines as it comes.
            text = decode_source(from_bytes(line + self.stream.read(MAX_SOURCE_BYTES)))
            self.stream = io.BytesIO(to_bytes(text))
            return self.line()
        return decode_source(from_bytes(line))
