"""A matcher that finds what Nix finds, remembers its dead ends, and can be interrupted.

Nix's is a depth-first search that is neither Perl's nor POSIX's. It tries *all* alternatives and
keeps the first of the longest matches, but once another turn of a loop has led to a match, it does
not try leaving the loop earlier. A loop may take two turns without moving on in the text.
"""

from __future__ import annotations

from nixpoly.regex.tree import Anchor, Byte, Choice, Group, Node, Repeat, Sequence
from nixpoly.runtime.limits.alarms import alarms, poll

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    # What to do, its argument, the next state, and the one to try after that.
    State: TypeAlias = tuple[int, Any, int, int]
    # The group boundaries passed so far, latest first: a slot, an offset, and the earlier ones.
    Marks: TypeAlias = "tuple[int, int, Marks] | None"
    Outcomes: TypeAlias = dict[int, bool]
    Found: TypeAlias = tuple[int, int, list[str | None]]

_BYTE, _LOOP, _CHOICE, _MARK, _ANCHOR, _ACCEPT = range(6)
_NOWHERE = -1


class Matcher:
    def __init__(self, tree: Node, groups: int) -> None:
        self.tree = tree
        self.groups = groups
        self.states: list[State] = [(_ACCEPT, None, _NOWHERE, _NOWHERE)]
        self.counters = 0
        self.entry = self._build(tree, 0, looping=False)

    def match(self, text: str) -> list[str | None] | None:
        found = self._run(text, 0, len(text), {})
        return None if found is None else found[2]

    def find_all(self, text: str) -> list[Found]:
        """The start, end and groups of each match, as C++'s `regex_iterator` yields them."""
        matches: list[Found] = []
        first, nullable = self.tree.first, self.tree.nullable
        outcomes: Outcomes = {}
        start = least_end = 0
        while start <= len(text):
            if alarms:
                poll()
            found = None
            if nullable or text[start : start + 1] in first:
                found = self._run(text, start, least_end, outcomes)
            if found is None:
                start += 1
            else:
                matches.append(found)
                outcomes = {}
                # After an empty match, only a longer one may start at the same place.
                start, least_end = found[1], found[1] + (found[1] == start)
        return matches

    def _add(self, action: int, argument: Any, following: int, other: int = _NOWHERE) -> int:
        self.states.append((action, argument, following, other))
        return len(self.states) - 1

    def _build(self, node: Node, following: int, looping: bool) -> int:
        """Add the states that match `node` and go on to `following`. Returns the first."""
        if isinstance(node, Byte):
            return self._add(_BYTE, node.first, following)
        if isinstance(node, Anchor):
            return self._add(_ANCHOR, node.at_end, following)
        if isinstance(node, Group):
            closing = self._add(_MARK, 2 * node.index + 1, following)
            return self._add(_MARK, 2 * node.index, self._build(node.body, closing, looping))
        if isinstance(node, Sequence):
            for item in reversed(node.items):
                following = self._build(item, following, looping)
            return following
        if isinstance(node, Choice):
            state = self._build(node.options[-1], following, looping)
            for option in reversed(node.options[:-1]):
                state = self._add(_CHOICE, None, self._build(option, following, looping), state)
            return state
        assert isinstance(node, Repeat)
        return self._build_repeat(node, following, looping)

    def _build_repeat(self, node: Repeat, following: int, looping: bool) -> int:
        state = following
        if node.most is None:
            state = self._add(_LOOP, None, _NOWHERE)
            body = self._build(node.body, state, looping=True)
            self.states[state] = (_LOOP, self._counter(node.body.nullable), body, following)
            if node.least and not node.counted:
                return body
        else:
            for _ in range(node.most - node.least):
                body = self._build(node.body, state, looping)
                state = self._add(
                    _LOOP, self._counter(looping and node.body.nullable), body, following
                )
        for _ in range(node.least):
            state = self._build(node.body, state, looping)
        return state

    def _counter(self, needed: bool) -> int | None:
        """Two bits of `turns`, for a loop that can come round again without having moved."""
        if not needed:
            return None
        self.counters += 1
        return 2 * (self.counters - 1)

    def _run(self, text: str, start: int, least_end: int, outcomes: Outcomes) -> Found | None:
        """The match that starts at `start` and reaches at least `least_end`.

        `outcomes` says of each fork that was met at some offset whether it led to a match. Going
        there again could find nothing longer.
        """
        states, length = self.states, len(text)
        state, offset, turns = self.entry, start, 0
        marks: Marks = None
        best_end, best_marks = -1, marks
        successes = 0
        forks: list[tuple[int, int, int, int, int, Marks, int]] = []
        while True:
            action, argument, following, other = states[state]
            if action == _BYTE:
                if offset < length and text[offset] in argument:
                    state, offset, turns = following, offset + 1, 0
                    continue
            elif action <= _CHOICE:
                if alarms:
                    poll()
                key = (turns * (length + 1) + offset) * len(states) + state
                if key not in outcomes:
                    outcomes[key] = False
                    forks.append((key, action, other, offset, turns, marks, successes))
                    if argument is None or (turns >> argument) & 3 < 2:
                        turns += 0 if argument is None else 1 << argument
                        state = following
                        continue
                elif outcomes[key]:
                    successes += 1
            elif action == _MARK:
                state, marks = following, (argument, offset, marks)
                continue
            elif action == _ANCHOR:
                if offset == (length if argument else 0):
                    state = following
                    continue
            elif offset >= least_end:
                successes += 1
                if offset > best_end:
                    best_end, best_marks = offset, marks
                if offset == length:
                    forks.clear()

            while forks:
                key, action, state, offset, turns, marks, before = forks.pop()
                outcomes[key] = successes > before
                if state != _NOWHERE and (action == _CHOICE or successes == before):
                    forks.append((key, action, _NOWHERE, offset, turns, None, before))
                    break
            else:
                return None if best_end < 0 else (start, best_end, self._groups(text, best_marks))

    def _groups(self, text: str, marks: Marks) -> list[str | None]:
        bounds: dict[int, int] = {}
        while marks is not None:
            if alarms:
                poll()
            slot, offset, marks = marks
            bounds.setdefault(slot, offset)
        return [
            text[bounds[slot] : bounds[slot + 1]] if slot in bounds else None
            for slot in range(0, 2 * self.groups, 2)
        ]
