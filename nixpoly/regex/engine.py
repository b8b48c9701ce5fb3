"""A compiled pattern, which gives each text to the quickest matcher that is safe for it."""

from __future__ import annotations

from nixpoly.regex.alternatives import Alternatives, safe_for_alternatives
from nixpoly.regex.syntax import parse
from nixpoly.regex.translation import compiled, safe_length

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from re import Pattern

    from nixpoly.regex.matcher import Found, Matcher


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
