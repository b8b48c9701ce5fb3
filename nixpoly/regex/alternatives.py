"""Searches for the usual pattern of a tokeniser, `(a|b|c)`, with Python's `re`.

Where several alternatives match, `re` takes the first and Nix the longest. So `re` only finds the
place of the next match, and there each alternative is tried on its own.
"""

from __future__ import annotations

from nixpoly.regex.translation import compiled, safe_length
from nixpoly.regex.tree import Choice, Group, Node, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.regex.matcher import Found

_MAX_OPTIONS = 100


def _unwrapped(tree: Node) -> tuple[Node, int]:
    """What is inside the groups that span a whole pattern, and how many they are."""
    wrappers = 0
    while True:
        if isinstance(tree, Group):
            tree, wrappers = tree.body, wrappers + 1
        elif isinstance(tree, Sequence) and len(tree.items) == 1:
            tree = tree.items[0]
        else:
            return tree, wrappers


def safe_for_alternatives(tree: Node) -> int:
    """The longest text that `Alternatives` may be given, or -1 if the pattern does not suit."""
    choice, _ = _unwrapped(tree)
    if not isinstance(choice, Choice) or len(choice.options) > _MAX_OPTIONS:
        return -1
    lengths = [safe_length(option, searching=True) for option in choice.options]
    return min(lengths) // len(lengths)


class Alternatives:
    def __init__(self, tree: Node) -> None:
        choice, self.wrappers = _unwrapped(tree)
        assert isinstance(choice, Choice)
        self.any = compiled(choice)
        self.options = []
        before = 0
        for option in choice.options:
            pattern = compiled(option)
            after = self.any.groups - before - pattern.groups
            self.options.append((option.first, pattern, [None] * before, [None] * after))
            before += pattern.groups

    def find_all(self, text: str) -> Iterator[Found]:
        end = 0
        while place := self.any.search(text, end):
            start, end = place.span()
            groups = list(place.groups())
            for first, pattern, before, after in self.options:
                if text[start] in first and (found := pattern.match(text, start)):  # noqa: SIM102
                    if found.end() > end:
                        end, groups = found.end(), [*before, *found.groups(), *after]
            yield start, end, [*[text[start:end]] * self.wrappers, *groups]
