"""Builds the syntax tree, one method for each rule of `grammar/Nix.g4`.

A method is called when its rule ends, with the rule's context and that of the rule around it (see
`driver`). So errors and warnings come in source order, as Nix gives them. A rule that stands among
tokens gives a *part*, which is shaped like one: a type and an offset, and then its value.
"""

from __future__ import annotations

from nixpoly.generated import tokens
from nixpoly.generated.tokens import ID
from nixpoly.runtime.errors import ParseError
from nixpoly.runtime.limits.sizes import MAX_SOURCE_NESTING
from nixpoly.runtime.positions import Position, Source
from nixpoly.syntax import nodes
from nixpoly.syntax.bindings import bind, inherit
from nixpoly.syntax.driver import Mismatch, TooDeep
from nixpoly.syntax.literals import Literals
from nixpoly.syntax.nodes import Attr, Attrs, Literal, Node, Select, Var
from nixpoly.syntax.operators import PIPES, Chain, apply
from nixpoly.syntax.strings import dedent, unescape, unescape_indented

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    from nixpoly.runtime.settings import Settings
    from nixpoly.syntax.driver import Context
    from nixpoly.syntax.literals import Warn

    Part: TypeAlias = tuple[int, int, Any]

_PART = 0  # The type of a part, which no token has.
_LATE = -1


class TreeBuilder:
    def __init__(self, source: Source, settings: Settings, warn: Warn) -> None:
        self._source = source
        self._text = source.text
        self._warn = warn
        self._literals = Literals(source, settings, warn)
        self._pipes = "pipe-operators" in settings.features
        self._bare_ors: dict[Node, int] = {}  # Selections that end in `or`, and where.
        self._first_read: dict[str, int] = {}
        self.links = 0  # How many levels operators and attribute paths have added, in all.

    def names_read(self) -> list[str]:
        """The names in the order in which Nix reads them (see `runtime.values.name_order`).

        That is by offset, but a parameter comes after its body, and a formal after its default.
        """
        times, latest = {}, 0
        for name, offset in self._first_read.items():
            if offset > latest:
                latest = offset
            times[name] = latest if offset == _LATE else offset
        return sorted(times, key=times.__getitem__)

    def _error(self, text: str, offset: int) -> ParseError:
        return ParseError(text, Position(self._source, offset))

    def exitSource(self, context: Context, parent: Context) -> Any:
        return context[1]

    # Operators. The first one makes its expression a chain, and each of these rules adds to that.

    def exitExpression(self, context: Context, parent: Context) -> Node:
        first = context[1]
        return first.finish() if type(first) is Chain else self._application(context)

    def exitOperand(self, context: Context, parent: Context) -> Chain:
        chain: Chain = parent.pop()
        chain.add_operand(context[0][1], self._application(context))
        return chain

    def exitPrefix(self, context: Context, parent: Context) -> Chain:
        chain = self._take_chain(context, parent)
        chain.add_prefix(context[1])
        return chain

    def exitInfix(self, context: Context, parent: Context) -> Chain:
        token = context[1]
        chain = self._take_chain(context, parent)
        if (token[0] in PIPES and not self._pipes) or not chain.add_infix(token):
            raise Mismatch(token, ())
        return chain

    def exitHasAttr(self, context: Context, parent: Context) -> Chain:
        chain = self._take_chain(context, parent)
        chain.add_test(context[2])
        return chain

    def _take_chain(self, operator: Context, expression: Context) -> Chain:
        """Remove what an expression has matched before an operator, and return it as a chain."""
        if type(expression[-1]) is Chain:
            chain: Chain = expression.pop()
        else:
            chain = Chain()
            if len(expression) > 1:
                chain.add_operand(expression[0][1], self._application(expression))
                del expression[1:]
        self.links += 2  # `a <= b` is a call in a negation.
        chain.length += 1
        if chain.length > 10 * MAX_SOURCE_NESTING:  # Hopeless; the tree is measured later.
            raise TooDeep(operator[0][1])
        return chain

    def _application(self, selections: Context) -> Node:
        function: Node = selections[1]
        arguments = selections[2:]
        if not arguments:
            return function
        if self._bare_ors:
            self._check_ors(arguments)
        return apply(selections[0][1], function, arguments)

    def _check_ors(self, selections: list[Node]) -> None:
        """These stand where a bare `or` is going to change meaning."""
        for selection in selections:
            if selection in self._bare_ors:
                self._warn_of_or(selection.offset, self._bare_ors.pop(selection))

    def _warn_of_or(self, start: int, end: int) -> None:
        self._warn(
            f"at {Position(self._source, start)}: This expression uses `or` as an identifier in a "
            "way that will change in a future Nix release.\n"
            "Wrap this entire expression in parentheses to preserve its current meaning:\n"
            f"    ({self._text[start:end]})\n"
            "Give feedback at https://github.com/NixOS/nix/pull/11121",
            None,
        )

    # Functions and keywords.

    def exitFunction(self, context: Context, parent: Context) -> Node:
        kind, offset, end = context[0]
        if kind == tokens.PARAMETER and context[2][0] == tokens.COLON:
            self._first_read.setdefault(self._text[offset:end], _LATE)
            return nodes.Lambda(offset, self._text[offset:end], None, False, context[3])
        if kind == tokens.PARAMETER:
            name, (formals, ellipsis) = context[1], context[4]
        else:
            name, (formals, ellipsis) = context[4] if len(context) > 5 else None, context[2]
        parameter = name and self._text[name[1] : name[2]]
        offsets: dict[str | None, int] = {}
        for formal in formals:
            if offsets.setdefault(formal.name, formal.offset) != formal.offset:
                raise self._duplicate_formal(formal.name, formal.offset)
        if parameter:
            self._first_read.setdefault(parameter, _LATE)
        if parameter in offsets:
            raise self._duplicate_formal(parameter, offset)
        return nodes.Lambda(offset, parameter, formals, ellipsis, context[-1])

    def _duplicate_formal(self, name: str | None, offset: int) -> ParseError:
        return self._error(f"duplicate formal function argument '{name}'", offset)

    def exitFormals(self, context: Context, parent: Context) -> tuple[list[nodes.Formal], bool]:
        formals = context[1:-1:2]
        if formals and type(formals[-1]) is tuple:  # After a comma or nothing, it is the `...`.
            return formals[:-1], True
        return formals, False

    def exitFormal(self, context: Context, parent: Context) -> nodes.Formal:
        _, start, end = context[1]
        name = self._text[start:end]
        self._first_read.setdefault(name, _LATE)
        return nodes.Formal(start, name, context[3] if len(context) > 2 else None)

    def exitConditional(self, context: Context, parent: Context) -> Node:
        first, _, condition, _, then, _, otherwise = context
        return nodes.If(first[1], condition, then, otherwise)

    def exitLetIn(self, context: Context, parent: Context) -> Node:
        first, _, bindings, _, body = context
        if bindings.dynamic:
            raise self._error("dynamic attributes not allowed in let", first[1])
        return nodes.Let(first[1], bindings, body)

    def exitWithIn(self, context: Context, parent: Context) -> Node:
        first, _, subject, _, body = context
        return nodes.With(first[1], subject, body)

    def exitAssertion(self, context: Context, parent: Context) -> Node:
        first, _, condition, _, body = context
        return nodes.Assert(first[1], condition, body)

    # Operands.

    def exitSelection(self, context: Context, parent: Context) -> Node:
        kind, offset, end = context[0]
        node: Node
        if kind == ID:
            name = self._text[offset:end]
            self._first_read.setdefault(name, offset)
            node = nodes.CurPos(offset) if name == "__curPos" else Var(offset, name)
            used = 2
        else:
            node, used = self._subject(context)
        rest = len(context) - used
        if not rest:
            return node
        if rest == 2:
            return Select(offset, node, context[-1])
        if rest == 1:
            node = nodes.Call(offset, node, [Var(offset, "or")])
            self._bare_ors[node] = context[-1][2]
            return node
        if self._bare_ors:
            self._check_ors(context[-1:])
        return Select(offset, node, context[-3], context[-1])

    def _subject(self, context: Context) -> tuple[Node, int]:
        """What a selection starts with, and where the rest of its context begins."""
        kind, offset, end = context[0]
        if kind == tokens.LPAREN:
            if self._bare_ors:
                self._bare_ors.pop(context[2], None)
            return context[2], 4
        if kind == tokens.LBRACE:
            context[2].offset = offset
            return context[2], 4
        if kind == tokens.LBRACKET:
            close = 2
            while type(context[close]) is not tuple:
                close += 1
            items = context[2:close]
            if self._bare_ors:
                self._check_ors(items)
            return nodes.List(offset, items), close + 1
        if kind == tokens.REC or kind == tokens.OLD_LET:
            attrs = context[3]
            attrs.offset = offset
            attrs.recursive = True
            return attrs if kind == tokens.REC else Select(offset, attrs, ["body"]), 5
        if type(context[1]) is not tuple:
            return context[1], 2
        text = self._text[offset:end]
        if kind == tokens.INT:
            return self._literals.integer(offset, text), 2
        if kind == tokens.FLOAT:
            return self._literals.floating(offset, text), 2
        if kind == tokens.URI:
            return self._literals.uri(offset, text), 2
        arguments = [Var(offset, "__nixPath"), Literal(offset, text[1:-1])]
        return nodes.Call(offset, Var(offset, "__findFile"), arguments), 2

    # Sets. Each binding goes into its set at once, which the first one creates.

    def exitBindings(self, context: Context, parent: Context) -> Any:
        return context[1] if len(context) > 1 else Attrs(context[0][1])

    def exitBinding(self, context: Context, parent: Context) -> Attrs:
        (_, offset, _), path, equals, value, semicolon = context
        attrs: Attrs = parent.pop() if len(parent) > 1 else Attrs(offset)
        if len(path) > 1:
            self.links += len(path)
            if len(path) > MAX_SOURCE_NESTING:
                raise TooDeep(offset)
        bind(self._source, attrs, offset, path, value, (equals[2], semicolon[1]))
        return attrs

    def exitInheritance(self, context: Context, parent: Context) -> Attrs:
        attrs: Attrs = parent.pop() if len(parent) > 1 else Attrs(context[0][1])
        source = None
        if context[2][0] == tokens.LPAREN:
            _, source_offset, source = context[3]
            attrs.sources.append(source)
        given = context[2:-1] if source is None else context[5:-1]
        names = self._names(given)
        for part, name in zip(given, names, strict=True):
            if part[0] == _PART and type(name) is not str:
                raise self._error("dynamic attributes not allowed in inherit", part[1])
        for (_, offset, _), name in zip(given, names, strict=True):
            if source is None:
                attr = Attr(offset, Var(offset, name), True)
            else:
                subject = nodes.InheritSource(source_offset, source)
                attr = Attr(offset, Select(offset, subject, [name]))
            inherit(self._source, attrs, name, attr)
        return attrs

    def exitInheritSource(self, context: Context, parent: Context) -> Part:
        return _PART, context[0][1], context[1]

    def exitAttrPath(self, context: Context, parent: Context) -> list[str | Node]:
        if len(context) == 2 and context[0][0] == ID:
            _, start, end = context[0]
            name = self._text[start:end]
            self._first_read.setdefault(name, start)
            return [name]
        return self._names(context[1::2])

    def _names(self, given: list[Part]) -> list[Any]:
        names = []
        for kind, start, last in given:
            name = last if kind == _PART else self._text[start:last]
            if type(name) is str:
                self._first_read.setdefault(name, start)
            names.append(name)
        return names

    def exitComputedName(self, context: Context, parent: Context) -> Part:
        (kind, offset, _), name = context
        if kind == tokens.DOLLAR_BRACE:
            name = name[2]
        is_fixed = type(name) is Literal and type(name.value) is str
        return _PART, offset, name.value if is_fixed else name

    # Strings and paths.

    def exitInterpolation(self, context: Context, parent: Context) -> Part:
        return _PART, context[0][1], context[2]

    def exitString(self, context: Context, parent: Context) -> Node:
        _, opening, start = context[0]
        parts: list[tuple[int, Node]] = []
        if len(context) > 4 or context[2][0] == _PART:
            # Text runs from one interpolation to the next, since a last `$` is a token by itself.
            text_start = None
            for kind, offset, value in context[2:]:
                if kind == tokens.TEXT:
                    text_start = text_start or offset
                    continue
                if text_start:
                    parts.append((text_start, self._quoted(text_start, text_start, offset)))
                    text_start = None
                if kind == _PART:
                    parts.append((offset, value))
            if len(parts) > 1 or context[2][0] == _PART:
                return nodes.Interpolation(start, parts, False)
        return self._quoted(opening, start, context[-1][1])

    def _quoted(self, offset: int, start: int, end: int) -> Literal:
        text = self._text[start:end]
        if "\\" in text or "\r" in text:
            text = unescape(text)
        if "\0" in text:
            raise self._literals.refuse_nul(start, text)
        return Literal(offset, text)

    def exitIndentedString(self, context: Context, parent: Context) -> Node:
        parts: list[tuple[int, str | Node, bool]] = []
        for kind, start, end in context[2:-1]:
            if kind == _PART:
                parts.append((start, end, False))
                continue
            plain = kind == tokens.INDENTED_TEXT
            text = self._text[start:end] if plain else unescape_indented(self._text[start:end])
            if "\0" in text:
                raise self._literals.refuse_nul(start, text)
            parts.append((start, text, plain))
        return dedent(context[0][1], parts)

    def exitPath(self, context: Context, parent: Context) -> Node:
        kind, start, end = context[0]
        rest = context[2:-1]
        parts: list[tuple[int, Node]] = []
        if kind == tokens.PATH_DOLLAR_BRACE:
            end -= len("${")
            parts.append((end, rest[0]))
            del rest[:2]
        for kind, offset, last in rest:
            node = last if kind == _PART else Literal(offset, self._text[offset:last])
            parts.append((offset, node))
        first = self._literals.path(start, self._text[start:end])
        return nodes.Interpolation(start, [(start, first), *parts], True) if parts else first
