"""Has Java run the tables of the scanner and the driver, and replays the result to the listener.

In GraalPy's interpreter those two loops take a third as long as all the rest of a first run.
`TableRunner.java` knows nothing but the tables that it is given here. It returns, in the format of
`marshal`, a step for each rule that has ended. A text that is not Nix, or that is in any way
extreme, it leaves to the loops in Python, which therefore report all errors.
"""

from __future__ import annotations

import marshal

from nixpoly.generated import tokens
from nixpoly.generated.automaton import ACCEPTS, CLASSES, MOVES, STARTS
from nixpoly.generated.rules import ACTIONS, STEPS
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.syntax.driver import MAX_RULE_DEPTH, TRANSPARENT, listener_methods
from nixpoly.syntax.roles import ROLES
from nixpoly.system.platform.java import JavaHelp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.syntax.nodes import Node

SHORTEST_TEXT = 1000  # For less, starting Java's runner would take longer than it saves.
_LONGEST_TEXT = 4 << 20  # All steps are in memory at once.
_STEPS_A_POLL = 4096
_NONE = -1

_runners: list[Callable[[str], str] | None] = []


def replay(text: str, listener: object) -> tuple[Node, int] | None:
    """What `driver.drive` would return; or None, before the listener has been told anything."""
    if not _runners and JavaHelp.table_runner is not None and len(text) >= SHORTEST_TEXT:
        _runners.append(JavaHelp.table_runner(_tables()))
    run = _runners[0] if _runners and len(text) <= _LONGEST_TEXT else None
    if run is None or not (written := run(text)):
        return None
    deepest, steps = marshal.loads(written.encode("latin-1"))
    methods = listener_methods(listener)
    for start in range(0, len(steps), _STEPS_A_POLL):
        if alarms:
            poll()
        # `parent` skips any transparent rule, which the listener never looks at. `following` holds
        # the tokens that the parent matches before its next rule.
        for rule, context, parent, following in steps[start : start + _STEPS_A_POLL]:
            parent.append(methods[rule](context, parent))
            if following:
                parent += following
    return parent[-1], deepest


def _tables() -> str:
    """The tables as nested lists of integers, in the order in which `TableRunner` reads them."""
    accepts = [
        (kind, pops, *pushes)
        for kind, pops, pushes in [ACCEPTS.get(each, (_NONE, 0, ())) for each in range(len(MOVES))]
    ]
    roles = [
        (kind, last, _two_back(last, role), role)
        for kind, by_last in ROLES.items()
        for last, role in by_last.items()
    ]
    steps = [
        (_number(target), _number(rule), int(alone and rule in TRANSPARENT), *returns)
        for returns, target, rule, alone in STEPS
    ]
    constants = (tuple(CLASSES), STARTS, (tokens.EOF, MAX_RULE_DEPTH))
    return repr((constants, MOVES, accepts, roles, ACTIONS, steps))


def _two_back(last: int, role: int) -> int:
    """The type of the token before the last, if the role is for that one."""
    return tokens.LBRACE if role == tokens.PATTERN and last != tokens.LBRACE else _NONE


def _number(value: int | None) -> int:
    return _NONE if value is None else value
