"""A compiled pattern, which gives each text to the quickest matcher that is safe for it."""

from __future__ import annotations

from nixpoly.regex.syntax import parse
from nixpoly.regex.translation import compiled, safe_length
from nixpoly.regex.tree import Choice, Group, Node, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from re import Pattern

    from nixpoly.regex.matcher import Found, Matcher

_MAX_OPTIONS = 100


class Regex:
    def __init__(self, pattern: str, any_case: bool = False) -> None:
        self.tree, self.groups = parse(pattern, any_case)
        self.safe_to_match = safe_length(self.tree, searching=False)
        self.safe_to_search = safe_length(self.tree, searching=True)
        self.safe_for_alternatives = (
            safe_for_alternatives(self.tree) if self.safe_to_search < 0 else -1
        )
        self._alternatives: Alternatives | None = None
        self._translated: Pattern[str] | None = None
        self._matcher: Matcher | None = None

    def match(self, text: str) -> list[str | None] | None:
        """The groups, if the pattern matches the whole text."""
        if len(text) > self.safe_to_match:
            return self._own_matcher().match(text)
        found = (self._translated or self._translate()).fullmatch(text)
        return None if found is None else list(found.groups())

    def find_all(self, text: str) -> Iterable[Found]:
        """The start, end and groups of each match, from left to right."""
        if len(text) <= self.safe_for_alternatives:
            self._alternatives = self._alternatives or Alternatives(self.tree)
            return self._alternatives.find_all(text)
        if len(text) > self.safe_to_search:
            return self._own_matcher().find_all(text)
        matches = (self._translated or self._translate()).finditer(text)
        return ((found.start(), found.end(), list(found.groups())) for found in matches)

    def occurs_in(self, text: str) -> bool:
        if len(text) <= self.safe_to_search:
            return (self._translated or self._translate()).search(text) is not None
        return any(True for _ in self.find_all(text))

    def _translate(self) -> Pattern[str]:
        self._translated = compiled(self.tree)
        return self._translated

    def _own_matcher(self) -> Matcher:
        if self._matcher is None:
            from nixpoly.regex.matcher import Matcher

            self._matcher = Matcher(self.tree, self.groups)
        return self._matcher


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
    """Searches for the usual pattern of a tokeniser, `(a|b|c)`, with Python's `re`.

    Where several alternatives match, `re` takes the first and Nix the longest. So `re` only finds
    the place of the next match, and there each alternative is tried on its own.
    """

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
