"""Builds the syntax tree, one method for each rule of `grammar/Nix.g4`.

A method is called when its rule ends, and what it returns becomes the context's `value`. Among a
context's children, a token is a tuple and a subrule is a `Context`. So errors and warnings come in
source order, as Nix gives them.
"""

from __future__ import annotations

from nixpoly.generated.Nix import Nix
from nixpoly.generated.NixListener import NixListener
from nixpoly.runtime.errors import ParseError
from nixpoly.runtime.limits import MAX_SOURCE_NESTING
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
    from typing import Any

    from nixpoly.runtime.settings import Settings
    from nixpoly.syntax.context import Context, Token
    from nixpoly.syntax.literals import Warn

_Selection = Nix.SelectionContext
_ID = Nix.ID


class TreeBuilder(NixListener):  # type: ignore[misc]
    def __init__(self, source: Source, settings: Settings, warn: Warn) -> None:
        self._source = source
        self._text = source.text
        self._warn = warn
        self._literals = Literals(source, settings, warn)
        self._pipes = "pipe-operators" in settings.features
        self._chains: dict[Context, Chain] = {}  # Of the open expressions that have operators.
        self._bare_ors: dict[Context, int] = {}  # Selections that end in `or`, and where.
        self.links = 0  # How many levels operators and attribute paths have added, in all.

    def _error(self, text: str, offset: int) -> ParseError:
        return ParseError(text, Position(self._source, offset))

    def exitSource(self, context: Context) -> Any:
        return context.children[0].value

    # Operators. Each one hands what came before it to the expression's chain.

    def exitExpression(self, context: Context) -> Any:
        children = context.children
        if self._chains and (chain := self._chains.pop(context, None)):
            self._add_operand(chain, children)
            return chain.finish()
        return children[0].value if len(children) == 1 else self._application(children)

    def exitPrefix(self, context: Context) -> None:
        self._chain(context).add_prefix(context.children[0])

    def exitInfix(self, context: Context) -> None:
        token = context.children[0]
        chain = self._chain(context)
        self._add_operand(chain, context.parentCtx.children)
        if (token[0] in PIPES and not self._pipes) or not chain.add_infix(token):
            raise Mismatch(token, [])

    def exitHasAttr(self, context: Context) -> None:
        chain = self._chain(context)
        self._add_operand(chain, context.parentCtx.children)
        chain.add_test(context.children[1].value)

    def _chain(self, operator: Context) -> Chain:
        chain = self._chains.get(operator.parentCtx)
        if chain is None:
            chain = self._chains[operator.parentCtx] = Chain()
        self.links += 2  # `a <= b` is a call in a negation.
        chain.length += 1
        if chain.length > 10 * MAX_SOURCE_NESTING:  # Hopeless; the tree is measured later.
            raise TooDeep(operator.offset)
        return chain

    def _add_operand(self, chain: Chain, children: list[Any]) -> None:
        """Move the application among an expression's children, if there is one, to its chain."""
        if selections := [child for child in children if type(child) is _Selection]:
            chain.add_operand(selections[0].offset, self._application(selections))
        children.clear()

    def _application(self, selections: list[Context]) -> Any:
        first = selections[0]
        if len(selections) == 1:
            return first.value
        return apply(first.offset, first.value, self._operands(selections[1:]))

    def _operands(self, selections: list[Context]) -> list[Node]:
        """The values of selections that stand where a bare `or` is going to change meaning."""
        if self._bare_ors:
            for selection in selections:
                if selection in self._bare_ors:
                    self._warn_of_or(selection.offset, self._bare_ors.pop(selection))
        return [selection.value for selection in selections]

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

    def exitFunction(self, context: Context) -> Node:
        parameter = formals = None
        ellipsis = False
        for child in context.children[:-2]:
            if type(child) is not tuple:
                formals, ellipsis = child.value
            elif child[0] == Nix.PARAMETER or child[0] == _ID:
                parameter = self._text[child[1] : child[2]]
        if formals:
            offsets: dict[str | None, int] = {}
            for formal in formals:
                if offsets.setdefault(formal.name, formal.offset) != formal.offset:
                    raise self._duplicate_formal(formal.name, formal.offset)
            if parameter in offsets:
                raise self._duplicate_formal(parameter, context.offset)
        body = context.children[-1].value
        return nodes.Lambda(context.offset, parameter, formals, ellipsis, body)

    def _duplicate_formal(self, name: str | None, offset: int) -> ParseError:
        return self._error(f"duplicate formal function argument '{name}'", offset)

    def exitFormals(self, context: Context) -> tuple[list[nodes.Formal], bool]:
        children = context.children
        last = children[-1] if children else None
        formals = [child.value for child in children if type(child) is not tuple]
        return formals, type(last) is tuple and last[0] == Nix.ELLIPSIS

    def exitFormal(self, context: Context) -> nodes.Formal:
        children = context.children
        _, start, end = children[0]
        default = children[2].value if len(children) > 1 else None
        return nodes.Formal(start, self._text[start:end], default)

    def exitConditional(self, context: Context) -> Node:
        _, condition, _, then, _, otherwise = context.children
        return nodes.If(context.offset, condition.value, then.value, otherwise.value)

    def exitLetIn(self, context: Context) -> Node:
        _, bindings, _, body = context.children
        if bindings.value.dynamic:
            raise self._error("dynamic attributes not allowed in let", context.offset)
        return nodes.Let(context.offset, bindings.value, body.value)

    def exitWithIn(self, context: Context) -> Node:
        _, subject, _, body = context.children
        return nodes.With(context.offset, subject.value, body.value)

    def exitAssertion(self, context: Context) -> Node:
        _, condition, _, body = context.children
        return nodes.Assert(context.offset, condition.value, body.value)

    # Operands.

    def exitSelection(self, context: Context) -> Node:
        children = context.children
        first = children[0]
        offset = context.offset
        node: Node
        used = 1
        if type(first) is not tuple:
            node = first.value
        elif first[0] == _ID:
            name = self._text[offset : first[2]]
            node = nodes.CurPos(offset) if name == "__curPos" else Var(offset, name)
        else:
            node, used = self._operand(first, children)
        rest = len(children) - used
        if not rest:
            return node
        if rest == 1:
            self._bare_ors[context] = children[-1][2]
            return nodes.Call(offset, node, [Var(offset, "or")])
        default = self._operands(children[-1:])[0] if rest == 4 else None
        return Select(offset, node, children[used + 1].value, default)

    def _operand(self, first: Token, children: list[Any]) -> tuple[Node, int]:
        """The operand that starts with a token, and how many children it takes."""
        kind, offset, end = first
        if kind == Nix.LPAREN:
            return children[1].value, 3
        if kind == Nix.LBRACE:
            children[1].value.offset = offset
            return children[1].value, 3
        if kind == Nix.LBRACKET:
            close = 1
            while type(children[close]) is _Selection:
                close += 1
            return nodes.List(offset, self._operands(children[1:close])), close + 1
        if kind == Nix.REC or kind == Nix.OLD_LET:
            attrs = children[2].value
            attrs.offset = offset
            attrs.recursive = True
            return attrs if kind == Nix.REC else Select(offset, attrs, ["body"]), 4
        text = self._text[offset:end]
        if kind == Nix.INT:
            return self._literals.integer(offset, text), 1
        if kind == Nix.FLOAT:
            return self._literals.floating(offset, text), 1
        if kind == Nix.URI:
            return self._literals.uri(offset, text), 1
        arguments = [Var(offset, "__nixPath"), Literal(offset, text[1:-1])]
        return nodes.Call(offset, Var(offset, "__findFile"), arguments), 1

    # Sets. Each binding goes into its set at once, which the first one creates.

    def exitBindings(self, context: Context) -> Any:
        return context.children[0].value if context.children else Attrs(context.offset)

    def _enclosing_set(self, binding: Context) -> Any:
        siblings = binding.parentCtx.children
        return siblings.pop().value if siblings else Attrs(binding.offset)

    def exitBinding(self, context: Context) -> Attrs:
        attrs: Attrs = self._enclosing_set(context)
        children = context.children
        path = children[0].value
        if len(path) > 1:
            self.links += len(path)
            if len(path) > MAX_SOURCE_NESTING:
                raise TooDeep(context.offset)
        bind(self._source, attrs, context.offset, path, children[2].value)
        return attrs

    def exitInheritance(self, context: Context) -> Attrs:
        attrs: Attrs = self._enclosing_set(context)
        names = context.children[1:-1]
        origin = None
        if names and type(names[0]) is tuple and names[0][0] == Nix.LPAREN:
            origin = names[1]
            attrs.sources.append(origin.value)
            del names[:3]
        for offset, name in [self._fixed_name(child) for child in names]:
            if origin is None:
                attr = Attr(offset, Var(offset, name), True)
            else:
                subject = nodes.InheritSource(origin.offset, origin.value)
                attr = Attr(offset, Select(offset, subject, [name]))
            inherit(self._source, attrs, name, attr)
        return attrs

    def _fixed_name(self, child: Any) -> tuple[int, str]:
        offset = child[1] if type(child) is tuple else child.offset
        name = self._name(child)
        if not isinstance(name, str):
            raise self._error("dynamic attributes not allowed in inherit", offset)
        return offset, name

    def exitAttrPath(self, context: Context) -> list[str | Node]:
        children = context.children
        if len(children) == 1:
            return [self._name(children[0])]
        return [self._name(child) for child in children[::2]]

    def _name(self, child: Any) -> str | Node:
        if type(child) is tuple:
            return self._text[child[1] : child[2]]
        node: Node = child.value
        return node.value if type(node) is Literal and type(node.value) is str else node

    # Strings and paths.

    def exitInterpolation(self, context: Context) -> Any:
        return context.children[1].value

    def exitString(self, context: Context) -> Node:
        children = context.children
        start = children[0][2]
        parts: list[tuple[int, Node]] = []
        if len(children) > 3 or type(children[1]) is not tuple:
            # Text runs from one interpolation to the next, since a last `$` is a token by itself.
            text_start = None
            for child in children[1:]:
                if type(child) is tuple and child[0] == Nix.TEXT:
                    text_start = text_start or child[1]
                    continue
                offset = child[1] if type(child) is tuple else child.offset
                if text_start:
                    parts.append((text_start, self._quoted(text_start, text_start, offset)))
                    text_start = None
                if type(child) is not tuple:
                    parts.append((offset, child.value))
            if len(parts) > 1 or type(children[1]) is not tuple:
                return nodes.Interpolation(start, parts, False)
        return self._quoted(context.offset, start, children[-1][1])

    def _quoted(self, offset: int, start: int, end: int) -> Literal:
        text = self._text[start:end]
        if "\\" in text or "\r" in text:
            text = unescape(text)
        if "\0" in text:
            raise self._literals.refuse_nul(start, text)
        return Literal(offset, text)

    def exitIndentedString(self, context: Context) -> Node:
        parts: list[tuple[int, str | Node, bool]] = []
        for child in context.children[1:-1]:
            if type(child) is not tuple:
                parts.append((child.offset, child.value, False))
                continue
            kind, start, end = child
            plain = kind == Nix.INDENTED_TEXT
            text = self._text[start:end] if plain else unescape_indented(self._text[start:end])
            if "\0" in text:
                raise self._literals.refuse_nul(start, text)
            parts.append((start, text, plain))
        return dedent(context.offset, parts)

    def exitPath(self, context: Context) -> Node:
        (kind, start, end), *rest, _ = context.children
        parts: list[tuple[int, Node]] = []
        if kind == Nix.PATH_DOLLAR_BRACE:
            end -= len("${")
            parts.append((end, rest[0].value))
            del rest[:2]
        for child in rest:
            if type(child) is tuple:
                parts.append((child[1], Literal(child[1], self._text[child[1] : child[2]])))
            else:
                parts.append((child.offset, child.value))
        first = self._literals.path(start, self._text[start:end])
        return nodes.Interpolation(start, [(start, first), *parts], True) if parts else first
