"""The editable sources of one incremental evaluator."""

from __future__ import annotations

from nixpoly.compiler.editable.scopes import EditableSource, Edition, Scope
from nixpoly.compiler.editable.versions import Version
from nixpoly.compiler.loading.program import Program
from nixpoly.runtime.errors import NixError, is_hard_limit, relay
from nixpoly.runtime.incremental.name_order import EditableOrder
from nixpoly.runtime.target.catching import caught

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Mapping

    from nixpoly.compiler.options import CompileOptions
    from nixpoly.runtime.evaluation.state import EvalState
    from nixpoly.runtime.positions import Source
    from nixpoly.runtime.values import Lazy, Value


class BrokenSourceError(Exception):
    """A file that was Nix no longer is."""

    def __init__(self, file: str) -> None:
        self.file = file


class EditableSources:
    """`read` reads a file. `options` gives those for code with some variables of the host's."""

    def __init__(
        self,
        state: EvalState,
        read: Callable[[str], Source],
        options: Callable[[Mapping[str, Lazy]], CompileOptions],
    ) -> None:
        self._marks = state.marks
        self._read = read
        self._options = options
        self._order = state.name_order = EditableOrder(self._marks)
        self._roots: dict[str, Scope] = {}
        self._bits: dict[str, int] = {}  # Of the inputs that reading each file has read.
        self._uncut: dict[str, int] = {}  # The same for the files that are inputs as a whole.

    def note_uncut(self, file: str, start: int, names: str) -> None:
        """Note the names of a file that was read since `start`, and is compiled as usual."""
        if bits := self._marks.take_reads(start):
            self._marks.read(bits)
            self._uncut[file] = bits
            self._order.note_source(file, names.split("\0"))
        else:
            self._order.note(names)

    def file_value(self, file: str) -> Value:
        """Evaluate a file. That depends on the places which it runs, and not on the whole text."""
        self._marks.depend_on(file)
        if file not in self._roots:
            start = self._marks.now()
            source = self._read(file)
            edition = self._edition(source, {})  # If it fails, that depends on the whole text.
            bits = self._marks.take_reads(start)
            self._order.note_source(file, edition.names_read)
            self._roots[file] = Scope(EditableSource(edition, self._marks), None, {})
            self._bits[file] = bits
        return self._roots[file].thunk("").force()

    def text_value(self, source: Source, variables: Mapping[str, Lazy]) -> Value:
        """Evaluate the host's text. If it did so before the last edit, that work is used again."""

        def make() -> Scope:
            edition = self._edition(source, variables)
            self._order.note(edition.names_read)
            return Scope(EditableSource(edition, self._marks), None, dict(variables))

        key, given = (source.text, source.name, source.folder), [*variables, *variables.values()]
        return self._marks.reuse_for_host(key, given, make).thunk("").force()  # type: ignore[no-any-return]

    def _edition(self, source: Source, variables: Mapping[str, Lazy]) -> Edition:
        return Edition(Program(Version(source), self._options(variables), {}))

    def take_in(self, changed: int) -> list[Hashable]:
        """Read the files again that the `changed` bits concern, and return the changed inputs.

        If one raises `BrokenSourceError`, all is left as it was.
        """
        files = [file for file, bits in self._bits.items() if bits & changed]
        inputs: list[Hashable] = []
        for file, (edition, bits) in [(file, self._read_again(file)) for file in files]:
            source = self._roots[file].source
            if edition is None:
                inputs.append(file)
                del self._roots[file], self._bits[file]
                continue
            self._bits[file] = bits
            if edition is not source.edition:
                inputs += source.edit(edition)
                self._order.note_source(file, edition.names_read)
        for file in [file for file, bits in self._uncut.items() if bits & changed]:
            del self._uncut[file]
            if file not in self._roots:
                inputs += self._order.forget_source(file)
        for root in self._roots.values():
            root.source.calls.clear()
        return inputs + self._order.take_reordered()

    def _read_again(self, file: str) -> tuple[Edition | None, int]:
        """A file that cannot be read has no edition. Whatever imports it will find out why."""
        start, source, known = self._marks.now(), None, self._roots[file].source.edition
        try:
            source = self._read(file)
            bits = self._marks.take_reads(start)
            return known if source.text == known.version.text else self._edition(source, {}), bits
        except NixError:
            error = caught()
        if is_hard_limit(error):
            raise relay(error)
        if source is not None:
            raise BrokenSourceError(source.shown)
        return None, 0
