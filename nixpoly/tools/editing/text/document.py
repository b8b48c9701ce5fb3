"""One file's text with its tokens, its syntax tree and the meaning of its names."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

from nixpoly.builtins.registry import all_builtins
from nixpoly.compiler.analysis.names import Binding, Resolution
from nixpoly.compiler.options import CompileOptions
from nixpoly.formats.reading import BYTE_ORDER_MARK
from nixpoly.generated import tokens
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.settings import Settings
from nixpoly.syntax import nodes
from nixpoly.syntax.driver import Mismatch, TooDeep, drive
from nixpoly.syntax.errors import syntax_error
from nixpoly.syntax.nodes import Attrs, Lambda, Let, Node, Select, Var
from nixpoly.syntax.parser import checked_depth, too_deep
from nixpoly.syntax.repair import repaired
from nixpoly.syntax.scanner import scan
from nixpoly.tools.editing.text.recording import LOST, Assignment, RecordingBuilder

if TYPE_CHECKING:
    from nixpoly.syntax.scanner import Token
    from nixpoly.tools.editing.findings import Span

_MOST_ERRORS = 100


class Name(NamedTuple):
    """A name in the text, and what it is a part of. An inherited name has several roles at once."""

    span: Span
    text: str
    variable: Var | None = None  # It is read as this variable.
    defined: Binding | None = None  # It binds this variable.
    selection: Select | nodes.HasAttr | None = None  # It is that `step` of this one's path.
    assignment: Assignment | None = None  # Or of this one's.
    step: int = 0


class Document:
    """Make one inside `Interpreter.run`, which provides the stack for a deep tree."""

    def __init__(self, source: Source, settings: Settings) -> None:
        self.source = source
        self.text = source.text
        self._settings = Settings(features=settings.features, optimise=False)
        self.syntax_errors: list[NixError] = []
        self.undefined: list[NixError] = []
        try:
            self.root = self._parse(source)
        except NixError as error:
            self.syntax_errors.append(error)
            self.root = self._parse(Source("null", source.name, source.folder))
        options = CompileOptions(self._settings, lambda module=None: all_builtins())
        self.nodes = Resolution(self.root, source, options, undefined=self.undefined).nodes

    def _parse(self, source: Source) -> Node:
        text = source.text
        if len(text) > MAX_SOURCE_BYTES:
            raise NixError("the file is too large", Position(source, 0))
        if text.startswith(BYTE_ORDER_MARK):
            text = "   " + text[len(BYTE_ORDER_MARK) :]
        self.tokens, faults = repaired(list(chain.from_iterable(scan(text))), text)
        self.recorded = builder = RecordingBuilder(source, self._settings)
        try:
            tree = checked_depth(*drive([self.tokens], builder), builder)
        except TooDeep as excess:
            raise too_deep(source, excess) from None
        self.syntax_errors += [
            syntax_error(source, self._settings, each.token, each.expected)
            if isinstance(each, Mismatch)
            else each
            for each in [*faults, *builder.errors][:_MOST_ERRORS]
        ]
        builder.spans[tree] = 0, len(text)
        return tree

    def token_index(self, start: int) -> int:
        """Return the index of the first token that starts at or after an offset and has a width."""
        index = bisect_left(self.tokens, start, key=itemgetter(1))
        while index < len(self.tokens) - 1 and self.tokens[index][1] == self.tokens[index][2]:
            index += 1
        return min(index, len(self.tokens) - 1)

    def token_around(self, offset: int) -> Token | None:
        """Return the token that holds the byte at an offset."""
        index = bisect_right(self.tokens, offset, key=itemgetter(1)) - 1
        return self.tokens[index] if index >= 0 and offset < self.tokens[index][2] else None

    def span_from(self, start: int) -> Span:
        """Return the extent of the token at an offset, or of the whole name if it is quoted."""
        index = self.token_index(start)
        kinds = [token[0] for token in self.tokens[index : index + 3]]
        if self.tokens[index][1] != start:
            return start, start
        is_quoted = kinds == [tokens.QUOTE, tokens.TEXT, tokens.QUOTE]
        return start, self.tokens[index + 2 * is_quoted][2]

    def spans_of(self, path: list[str | Node]) -> list[Span]:
        """Return the extent of each step of an attribute path, if it is written as one."""
        return [self.span_from(part[1]) for part in self.recorded.steps.get(id(path), (0, ()))[1]]

    def around(self, node: Node) -> list[Node]:
        """Return the nodes that hold a node, the innermost first."""
        first = node.first
        return [
            each
            for number, each in enumerate(self.nodes[:first])
            if each.first == number and first < each.end
        ][::-1]

    def binders_seen_from(self, node: Node) -> list[Node]:
        """Return the functions, `let`s, `rec` sets and `with`s in whose scope a node is."""
        found = []
        for outer in self.around(node):
            if type(outer) is nodes.With:
                is_seen = node.first >= outer.body.first
            elif (bindings := bindings_of(outer)) is not None:
                is_seen = not any(a.inherited and a.value is node for a in bindings.attrs.values())
            else:
                is_seen = type(outer) is Lambda
            found += [outer] if is_seen else []
        return found

    def definitions(self, binding: Binding) -> list[int]:
        """Return the offsets at which a variable is bound. `a.b = 1; a.c = 2;` has two."""
        home, name = self.nodes[binding.home], binding.name
        if type(home) is Lambda:
            formals = [formal.offset for formal in home.formals or () if formal.name == name]
            return formals or [self.recorded.parameters.get(home, home.offset)]
        bindings = bindings_of(home)
        assert bindings is not None
        return self._assigned.get((bindings, name)) or [bindings.attrs[name].offset]

    @cached_property
    def _assigned(self) -> dict[tuple[Attrs, str | Node], list[int]]:
        starts: dict[tuple[Attrs, str | Node], list[int]] = {}
        for each in self.recorded.assignments:
            starts.setdefault((each.owner, each.path[0]), []).append(each.start)
        return starts

    def variables(self) -> list[Binding]:
        """Return every variable that the text binds."""
        binders = [
            n for number, n in enumerate(self.nodes) if type(n) in _BINDERS and n.first == number
        ]
        return [each for node in binders for each in variables_of(node).values()]

    def uses(self, binding: Binding) -> list[Var]:
        home = self.nodes[binding.home]
        inside = self.nodes[home.first : home.end]
        return [node for node in inside if type(node) is Var and node.target is binding]

    def name_at(self, offset: int) -> Name | None:
        """Return the name that a cursor is in, or just behind."""
        for place in (offset, offset - 1):
            if (token := self.token_around(place)) is not None:
                starts = [token[1]] + [token[1] - 1] * (token[0] == tokens.TEXT)
                if found := next(
                    (self._names[each] for each in starts if each in self._names), None
                ):
                    return found
        return None

    def names_spelt(self, text: str) -> list[Name]:
        return [each for each in self._names.values() if each.text == text]

    @cached_property
    def _names(self) -> dict[int, Name]:
        names: dict[int, Name] = {}

        def note(start: int, text: str | Node, **roles: object) -> None:
            span = self.span_from(start)
            if isinstance(text, str) and text and self.text[slice(*span)].strip('"') == text:
                names[start] = names.get(start, Name(span, text))._replace(**roles)  # type: ignore[arg-type]

        steps = self.recorded.steps
        for node in dict.fromkeys(self.nodes):
            if type(node) is Var:
                note(node.offset, node.name, variable=node)
            elif isinstance(node, Select | nodes.HasAttr):
                # The path of `inherit (source) name` is not written as one.
                parts = steps[id(node.path)][1] if id(node.path) in steps else [(0, node.offset)]
                for index, part in enumerate(parts):
                    note(part[1], node.path[index], selection=node, step=index)
        for each in self.recorded.assignments:
            for index, part in enumerate(steps[id(each.path)][1]):
                note(part[1], each.path[index], assignment=each, step=index)
        for binding in self.variables():
            for start in self.definitions(binding):
                note(start, binding.name, defined=binding)
        return names


_BINDERS = (Lambda, Let, Attrs)


def bindings_of(node: Node) -> Attrs | None:
    """Return the bindings of a `let` or a `rec` set."""
    if type(node) is Let:
        return node.bindings
    return node if type(node) is Attrs and node.recursive else None


def variables_of(node: Node) -> dict[str, Binding]:
    """Return the variables that a node binds."""
    owner = node if type(node) is Lambda else bindings_of(node)
    names: dict[str, Binding] = {} if owner is None else owner.scope.names
    return {name: each for name, each in names.items() if name and not name.startswith(LOST)}
