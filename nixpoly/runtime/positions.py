"""Places in source text. A place is an offset; its line and column are worked out on demand."""

from __future__ import annotations

from nixpoly.runtime.text import from_host, to_host
from nixpoly.system.platform.native import shown_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    # Of `//`: the right operand's attributes and origin, the left one's origin, and how many links.
    Link: TypeAlias = "tuple[dict[str, Any], Origin, Origin, int]"
    Origin: TypeAlias = "AttrPositions | Link | None"  # See `origins`.

STRING_ORIGIN = from_host("«string»")
STDIN_ORIGIN = from_host("«stdin»")


class Source:
    """Nix code, its name, and the folder its relative paths start from."""

    __slots__ = ("_line_starts", "folder", "name", "text")

    def __init__(self, text: str, name: str = STRING_ORIGIN, folder: str = "/") -> None:
        self.text = text
        self.name = name
        self.folder = folder
        self._line_starts: list[int] | None = None

    @property
    def shown(self) -> str:
        """The name in messages. Nix code sees `name`."""
        return self.name

    def latest(self, offset: int) -> tuple[Source, int]:
        """Return where an offset is now. Only an editable source has later versions."""
        return self, offset

    def note_lines_read(self) -> None:
        """Nix code is about to learn a line or a column, which an edit may move."""

    @property
    def is_file(self) -> bool:
        return self.name.startswith("/")

    def line_starts(self) -> list[int]:
        """The offset of each line. As in Nix, LF, CR and CRLF all end one."""
        if self._line_starts is None:
            starts = [0]
            for line in self.text.replace("\r\n", " \n").replace("\r", "\n").split("\n")[:-1]:
                starts.append(starts[-1] + len(line) + 1)
            self._line_starts = starts
        return self._line_starts

    def line_text(self, number: int) -> str | None:
        """A line without its ending, or None if the source has no such line."""
        starts = self.line_starts()
        if not 1 <= number <= len(starts):
            return None
        end = starts[number] if number < len(starts) else len(self.text)
        return self.text[starts[number - 1] : end].rstrip("\r\n")


class FetchedSource(Source):
    """A file of the virtual store, which messages name by the place that it came from."""

    __slots__ = ("place",)
    place: str

    @property
    def shown(self) -> str:
        return self.place


class Position:
    """An offset in a source. Lines and columns start at 1, and columns count bytes.

    It is made in the latest version of the source, and stays there. Whatever keeps one across an
    edit hands it out through `moved`.
    """

    __slots__ = ("offset", "source")

    def __init__(self, source: Source, offset: int) -> None:
        self.source, self.offset = source.latest(offset)

    def moved(self) -> Position:
        return Position(self.source, self.offset)

    @property
    def file_name(self) -> str:
        """The source's name, as an editor would open it."""
        return shown_path(self.source.shown)

    @property
    def file(self) -> str:
        """That name as host text."""
        return to_host(self.file_name)

    @property
    def line(self) -> int:
        from bisect import bisect_right

        self.source.note_lines_read()
        return bisect_right(self.source.line_starts(), self.offset)

    @property
    def column(self) -> int:
        return self.offset - self.source.line_starts()[self.line - 1] + 1

    def __str__(self) -> str:
        """`file:line:column` as a byte string, for use in messages."""
        return f"{self.file_name}:{self.line}:{self.column}"


class AttrPositions:
    """Knows the positions of some attributes. A builtin that makes sets may subclass it."""

    __slots__ = ()

    def find(self, name: str) -> Position | None:
        raise NotImplementedError
