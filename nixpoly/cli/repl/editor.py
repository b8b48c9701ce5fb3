"""Reads entries with prompt_toolkit: editing, history, completion and highlighting."""

from __future__ import annotations

import os
import sys
from contextlib import suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import FileHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.styles import Style
from pygments.lexers.nix import NixLexer

from nixpoly.cli.repl.completion import complete
from nixpoly.cli.streams import wants_colour
from nixpoly.runtime.text import from_host, to_readable
from nixpoly.system.caches.entries import cache_folder
from nixpoly.tools.repl.entries import is_complete

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from prompt_toolkit.document import Document

    from nixpoly.cli.repl.session import Session

# The terminal's own colours, which suit its background, and the same as in printed values.
_STYLE = {
    "pygments.keyword": "ansiblue bold",
    "pygments.name.builtin": "ansiblue",
    "pygments.name.constant": "ansicyan",
    "pygments.literal": "ansigreen",
    "pygments.literal.number": "ansicyan",
    "pygments.literal.string": "ansimagenta",
    "pygments.literal.string.symbol": "ansidefault",
    "pygments.comment": "ansibrightblack",
}


class Editor:
    def __init__(self, session: Session, prompt: str) -> None:
        self.scope = session.scope
        keys = KeyBindings()
        keys.add("enter", filter=~is_searching)(self._on_enter)
        self.prompter: PromptSession[str] = PromptSession(
            prompt,
            multiline=True,
            prompt_continuation=" " * len(prompt),
            key_bindings=keys,
            history=_History(),
            completer=_Completer(session),
            complete_while_typing=False,  # Completing evaluates, which may be slow or fetch.
            lexer=PygmentsLexer(NixLexer),
            style=Style.from_dict(_STYLE),
            include_default_pygments_style=False,
            color_depth=None if wants_colour(sys.stdout) else ColorDepth.MONOCHROME,
        )

    def read(self) -> str:
        """Read one whole entry. Raises EOFError on Ctrl-D, and KeyboardInterrupt on Ctrl-C."""
        return from_host(self.prompter.prompt())

    def _on_enter(self, event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if is_complete(from_host(buffer.text), self.scope.interpreter.settings):
            buffer.validate_and_handle()
        else:
            buffer.newline(copy_margin=False)


class _Completer(Completer):
    def __init__(self, session: Session) -> None:
        self.session = session

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        start, words = complete(self.session, from_host(document.current_line_before_cursor))
        for word in words:
            yield Completion(to_readable(word), -len(to_readable(start)))


class _History(FileHistory):
    """The history file. If it cannot be read or written, only the history is lost."""

    def __init__(self) -> None:
        path = os.devnull
        with suppress(OSError):
            path = os.path.join(cache_folder("repl"), "history")
        super().__init__(path)

    def load_history_strings(self) -> list[str]:
        with suppress(OSError):
            return list(super().load_history_strings())
        return []

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            super().store_string(string)
