"""Turns the network of ANTLR's parser into a table, for `nixpoly/syntax/driver.py` to run.

The grammar is LL(1), so the next token decides each choice. All the choices between two tokens are
made here, once, by following the network as ANTLR's own parser would.
"""

from __future__ import annotations

from typing import Any, TypeAlias

from antlr4 import Token
from antlr4.atn.ATNState import BlockEndState, LoopEndState, RuleStopState
from antlr4.atn.Transition import RuleTransition

HEADER = '''\
# Generated from Nix.g4 by grammar/generate.py
"""The parser as a table. It starts in state 0, inside the first rule.

RULES     the name of each rule
ACTIONS   for each state, the number of the step to take on each type of token; EOF comes last
STEPS     each is (returns, target, rule, alone). First enter one rule for each state in `returns`,
          which is where to go on after that rule. Then take the token and go to `target`; or, if
          that is None, end `rule`. `alone` says that all it has matched is one other rule.
          Step 0 is a syntax error
EXPECTED  for each state that can meet a syntax error, the types that would have done
"""
'''

TOKENS_HEADER = '''\
# Generated from NixLexer.g4 by grammar/generate.py
"""The types of token, and the SPELLINGS of those that have only one."""
'''

# What the open rule has matched so far.
NOTHING, ONE_RULE, MORE = range(3)

State: TypeAlias = tuple[Any, int]  # A state of the network, and what its rule has matched.
Step: TypeAlias = tuple[tuple[int, ...], int | None, int | None, bool]
ERROR: Step = ((), None, None, False)


class Table:
    def __init__(self, network: Any) -> None:
        self.network = network
        self.states: list[State] = [(network.ruleToStartState[0], NOTHING)]
        self.expected: dict[int, tuple[int, ...]] = {}
        kinds = [*range(network.maxTokenType + 1), Token.EOF]
        self.rows: list[list[Step]] = []
        while len(self.rows) < len(self.states):
            self.rows.append([self._step(len(self.rows), kind) for kind in kinds])

    def _number(self, place: Any, matched: int) -> int:
        while _is_idle(place):
            place = place.transitions[0].target
        if (place, matched) not in self.states:
            self.states.append((place, matched))
        return self.states.index((place, matched))

    def _step(self, state: int, kind: int) -> Step:
        place, matched = self.states[state]
        returns: list[int] = []
        while not isinstance(place, RuleStopState):
            way = self._choose(place, kind)
            if way is None:
                self.expected[state] = tuple(self.network.nextTokens(place))
                return ERROR
            if not way.isEpsilon:
                return tuple(returns), self._number(way.target, MORE), None, False
            if isinstance(way, RuleTransition):
                after = ONE_RULE if matched == NOTHING else MORE
                returns.append(self._number(way.followState, after))
                matched = NOTHING
            place = way.target
        return tuple(returns), None, place.ruleIndex, matched == ONE_RULE

    def _choose(self, place: Any, kind: int) -> Any:
        """The way that can start with the token, or else the one past an optional part."""
        ways = place.transitions
        if not ways[0].isEpsilon:
            return ways[0] if kind in ways[0].label else None
        if len(ways) == 1:
            return ways[0]
        fitting = [way for way in ways if kind in self.network.nextTokens(way.target)]
        skipping = [way for way in ways if isinstance(way.target, BlockEndState | LoopEndState)]
        return next(iter(fitting + skipping), None)


def _is_idle(place: Any) -> bool:
    """Whether a state only leads on to another of its rule."""
    if isinstance(place, RuleStopState) or len(place.transitions) > 1:
        return False
    return place.transitions[0].isEpsilon and not isinstance(place.transitions[0], RuleTransition)


def rules_module(parser_class: Any) -> str:
    table = Table(parser_class.atn)
    steps = list(dict.fromkeys([ERROR, *(step for row in table.rows for step in row)]))
    return "\n".join(
        [
            HEADER,
            f"RULES = {tuple(parser_class.ruleNames)}",
            "ACTIONS = (",
            *(f"    {tuple(map(steps.index, row))}," for row in table.rows),
            ")",
            "STEPS = (",
            *(f"    {step}," for step in steps),
            ")",
            "EXPECTED = {",
            *(f"    {state}: {kinds}," for state, kinds in table.expected.items()),
            "}\n",
        ]
    )


def tokens_module(parser_class: Any) -> str:
    names = enumerate(parser_class.symbolicNames)
    spellings = enumerate(parser_class.literalNames)
    return "\n".join(
        [
            TOKENS_HEADER,
            f"EOF = {Token.EOF}",
            *(f"{name} = {kind}" for kind, name in names if kind),
            "SPELLINGS = {",
            *(f"    {kind}: {text[1:-1]!r}," for kind, text in spellings if text[0] == "'"),
            "}\n",
        ]
    )
