"""The class path and single jars as volumes, which `ResourceTree.java` lists and reads."""

from __future__ import annotations

import os

from nixpoly.files.disk import REGULAR
from nixpoly.files.volumes import Volume
from nixpoly.runtime.errors import AccessError, EvalError
from nixpoly.runtime.text import from_host, printable, to_bytes, to_readable
from nixpoly.system.platform.native import path_to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from nixpoly.compiler.loading.precompiled import Precompiled
    from nixpoly.runtime.positions import Source

    Ask = Callable[[str, str], Any]

CLASS_PATH = "/__classpath__"
CLASS_PATH_LABEL = "classpath:"
_PRECOMPILED = "META-INF/precompiled-nix/"


class _ResourceTree(Volume):
    """`ask` takes a question and a name. It gives a string, or in an array why it cannot."""

    def __init__(self, ask: Ask, root: str, label: str | None = None) -> None:
        super().__init__(root, label)
        self._ask = ask

    def _answer(self, question: str, name: str) -> str:
        text = to_readable(name)
        if from_host(text) != name:  # Java has no such name, since it is not UTF-8.
            return ""
        answer = self._ask(question, text)
        if not isinstance(answer, str):
            raise EvalError(f"cannot read '{self.label}{name}': {printable(answer[0])}")
        return answer

    def look(self, name: str) -> str:
        return self._answer("look", name)

    def names(self, folder: str) -> list[str]:
        return [name for name in printable(self._answer("list", folder)).split("/") if name]

    def content(self, name: str) -> str:
        return self._answer("read", name)


class ClassPath(_ResourceTree):
    def __init__(self, ask: Ask) -> None:
        super().__init__(ask, CLASS_PATH, CLASS_PATH_LABEL)

    def precompiled(self, source: Source) -> list[Precompiled]:
        """Return the code that a build has put on the class path for a source, if it has."""
        name = f"{_PRECOMPILED}{self.name_of(source.name)}c"
        if not self.holds(source.name) or self.look(name) != REGULAR:
            return []
        from nixpoly.compiler.loading.precompiled import Precompiled

        return [Precompiled(self.label + name, to_bytes(self.content(name)))]


class ObservedClassPath(ClassPath):
    """It keeps Java's answers, since an evaluation's record has no facts about a volume."""

    def __init__(self, ask: Ask) -> None:
        super().__init__(self._ask_and_note)
        self._ask_java = ask
        self._answers: dict[tuple[str, str], str | None] = {}  # A failure is None.
        self._fixed: set[tuple[str, str]] = set()  # A jar has answered these questions.
        self._is_torn = False  # One question has had two answers.

    def _ask_and_note(self, question: str, name: str) -> Any:
        was_fixed = self._ask_java("fixed", name) == "yes"
        answer = self._ask_java(question, name)
        key = question, name
        if was_fixed and key not in self._answers and question != "list":
            self._fixed.add(key)
        self._is_torn |= self._answers.setdefault(key, _text_of(answer)) != _text_of(answer)
        return answer

    def has_changed(self) -> bool:
        """Ask again. A jar is not opened for that, but a new file may hide one of its entries."""
        return self._is_torn or not all(self._holds(*key) for key in list(self._answers))

    def _holds(self, question: str, name: str) -> bool:
        if (question, name) in self._fixed and self._ask_java("fixed", name) == "yes":
            return True
        return _text_of(self._ask_java(question, name)) == self._answers[question, name]


def _text_of(answer: object) -> str | None:
    return answer if isinstance(answer, str) else None


class Jar(_ResourceTree):
    """Java reads a jar with the host's rights, so this first checks that the context has them."""

    _is_readable = False

    def _answer(self, question: str, name: str) -> str:
        if not self._is_readable and not _is_in_readable_file(self.root):
            raise AccessError(
                f"access to '{self.label}{name}' is forbidden in this context "
                "(allow it with Context.Builder.allowIO, for the host's files)"
            )
        self._is_readable = True
        return super()._answer(question, name)


def _is_in_readable_file(root: str) -> bool:
    """A root is like `/app.jar!`. For a nested jar, more follows the name of the outer one."""
    path = root
    while path:
        file = path_to_native(path[:-1] if path[-1] == "!" else path)
        if os.path.isfile(file):
            try:
                os.close(os.open(file, os.O_RDONLY))
            except OSError:
                return False
            return True
        path = path[: path.rfind("/")]
    return False
