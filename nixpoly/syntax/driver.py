"""Runs the table that is generated from `grammar/Nix.g4`, and calls the listener as each rule ends.

A rule's *context* is a list: the token at which the rule began, and then all that it has matched,
which is tokens and the values of other rules. No parse tree is built, and nothing recurses.
"""

from __future__ import annotations

from nixpoly.generated.rules import ACTIONS, EXPECTED, RULES, STEPS
from nixpoly.runtime.limits.sizes import MAX_SOURCE_NESTING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any, TypeAlias

    from nixpoly.syntax.nodes import Node
    from nixpoly.syntax.scanner import Token

    Context: TypeAlias = list[Any]

# A set in a set takes four rules: expression, selection, bindings and binding.
MAX_RULE_DEPTH = 4 * MAX_SOURCE_NESTING + 4
_LISTENER_METHODS = [f"exit{name[0].upper()}{name[1:]}" for name in RULES]
# When one of these has matched a single rule, it has that rule's value, and the listener is spared.
TRANSPARENT = {RULES.index("expression"), RULES.index("selection")}


class Mismatch(Exception):
    """The grammar has no place for `token`. `expected` holds types that would have done."""

    def __init__(self, token: Token, expected: tuple[int, ...]) -> None:
        self.token = token
        self.expected = expected


class TooDeep(Exception):
    """The source nests too deeply at `offset`."""

    def __init__(self, offset: int) -> None:
        self.offset = offset


def listener_methods(listener: object) -> list[Any]:
    """The method for each rule, by its number."""
    return [getattr(listener, name) for name in _LISTENER_METHODS]


def drive(batches: Iterable[list[Token]], listener: object) -> tuple[Node, int]:
    """The value of the first rule, and the most rules that were open at once."""
    actions, steps, transparent = ACTIONS, STEPS, TRANSPARENT
    methods = listener_methods(listener)
    context: Context = [None]
    outer: Any = None  # The state to go on in, the context and the `outer` of the rule around.
    state = 0
    depth = deepest = 1
    for batch in batches:
        for token in batch:
            kind = token[0]
            while True:
                returns, target, rule, alone = steps[actions[state][kind]]
                if returns:
                    for state in returns:
                        outer = (state, context, outer)
                        context = [token]
                        depth += 1
                    if depth > deepest:
                        deepest = depth
                        if deepest > MAX_RULE_DEPTH:
                            raise TooDeep(token[1])
                if target is not None:
                    break
                if rule is None:
                    raise Mismatch(token, EXPECTED[state])
                if outer is None:
                    return methods[rule](context, None), deepest
                state, parent, outer = outer
                is_plain = alone and rule in transparent
                parent.append(context[1] if is_plain else methods[rule](context, parent))
                context = parent
                depth -= 1
            context.append(token)
            state = target
    raise AssertionError("the scanner's last token ends the first rule")
