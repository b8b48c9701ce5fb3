"""Runs the generated parser, which calls the listener as each rule ends.

The generated rules call the runtime several times a token, for services that cost most of the
time and that an LL(1) grammar without error recovery does not need. `Driver` overrides those with
the least that will do, and is its own token stream and error strategy. It builds no parse tree.
"""

from __future__ import annotations

from nixpoly.generated.Nix import Nix
from nixpoly.runtime.limits import MAX_SOURCE_NESTING
from nixpoly.syntax.context import Context

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import NoReturn

    from nixpoly.syntax.context import Token
    from nixpoly.syntax.listener import TreeBuilder
    from nixpoly.syntax.nodes import Node

# A set in a set takes four rules: expression, selection, bindings and binding.
_MAX_RULE_DEPTH = 4 * MAX_SOURCE_NESTING + 4
_LISTENER_METHODS = [f"exit{name[0].upper()}{name[1:]}" for name in Nix.ruleNames]


class Mismatch(Exception):
    """The grammar has no place for `token`. `expected` holds types that would have done."""

    def __init__(self, token: Token, expected: list[int]) -> None:
        self.token = token
        self.expected = expected


class TooDeep(Exception):
    """The source nests too deeply at `offset`."""

    def __init__(self, offset: int) -> None:
        self.offset = offset


class Driver(Nix):  # type: ignore[misc]
    """Parses one source. Nothing that it changes is shared, so threads need no lock."""

    state = -1  # A plain attribute in place of the runtime's property.

    def __init__(self, tokens: Iterator[Token], listener: TreeBuilder) -> None:
        super().__init__(None)
        self._input = self._errHandler = self
        self._ctx = Context(None, -1)  # type: ignore[arg-type]
        self._tokens = tokens
        self._token = next(tokens)
        self._methods = [getattr(listener, name) for name in _LISTENER_METHODS]
        self._open_rules: list[int] = []
        self._failed = False
        self.deepest = 0  # The most rules that were open at once.

    def run(self) -> Node:
        try:
            tree: Node = self.source().value
        except Exception as error:
            # Rules end in a `finally`, so the listener can meet a rule that was cut short.
            cause = error.__context__
            if isinstance(cause, KeyboardInterrupt | RecursionError | MemoryError):
                raise cause from None
            raise
        finally:
            del self._input, self._errHandler, self._interp, self._ctx  # They are cycles.
        return tree

    # As a parser.

    def enterRule(self, context: Context, state: int, rule: int) -> None:
        self._ctx = context
        context.offset = self._token[1]
        self._open_rules.append(rule)
        if len(self._open_rules) > self.deepest:
            self.deepest += 1
            if self.deepest > _MAX_RULE_DEPTH:
                self._failed = True
                raise TooDeep(context.offset)

    def enterOuterAlt(self, context: Context, alternative: int) -> None:
        pass

    def exitRule(self) -> None:
        if self._failed:
            return
        context = self._ctx
        try:
            context.value = self._methods[self._open_rules.pop()](context)
        except BaseException:
            self._failed = True
            raise
        del context.children
        self._ctx = parent = context.parentCtx
        parent.children.append(context)

    def match(self, kind: int) -> None:
        token = self._token
        if token[0] != kind:
            self.recoverInline(self)
        self._ctx.children.append(token)
        try:
            self._token = next(self._tokens)
        except BaseException:  # The scanner polls the limits.
            self._failed = True
            raise

    def consume(self) -> None:
        self.match(self._token[0])

    def getCurrentToken(self) -> Token:
        return self._token

    # As a token stream.

    def LA(self, distance: int) -> int:
        return self._token[0]

    # As an error strategy.

    def sync(self, parser: Nix) -> None:
        pass

    def reportMatch(self, parser: Nix) -> None:
        pass

    def recoverInline(self, parser: Nix) -> NoReturn:
        self._failed = True
        raise Mismatch(self._token, list(self.getExpectedTokens()))

    def reportError(self, parser: Nix, error: Exception) -> NoReturn:
        self.recoverInline(parser)
