"""Searches sets of packages by attribute path, name and description, as `nix search` does."""

from __future__ import annotations

from nixpoly.builtins.versions import parse_drv_name
from nixpoly.regex.engine import Regex
from nixpoly.runtime.checks import force_string
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import Lazy, force
from nixpoly.tools.derivations import wants_recursion
from nixpoly.tools.flakes.attributes import is_own_fault, is_package, members, optional_text, text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence


class Package:
    def __init__(self, attribute: str, name: str, version: str, description: str) -> None:
        self.attribute = attribute
        self.name = name
        self.version = version
        self.description = description


class Search:
    """Finds the packages that match all of the `wanted` patterns and none of the `unwanted`.

    `on_step` is told what is being evaluated, and `on_match` gets each package as it is `found`.
    """

    def __init__(
        self,
        wanted: Sequence[str],
        unwanted: Sequence[str] = (),
        *,
        on_step: Callable[[str], None] = lambda text: None,
        on_match: Callable[[Package], None] = lambda package: None,
    ) -> None:
        self._wanted = [Regex(pattern, any_case=True) for pattern in wanted]
        self._unwanted = [Regex(pattern, any_case=True) for pattern in unwanted]
        self._on_step = on_step
        self._on_match = on_match
        self.found: list[Package] = []

    def visit(self, lazy: Lazy, path: list[str], is_first: bool = True) -> None:
        """Search a package or a set of them, which lies at `path` among a flake's outputs."""
        attribute = ".".join(path)
        self._on_step(f"[{len(self.found)} found] evaluating '{attribute}'")
        is_legacy = path[:1] == ["legacyPackages"]
        try:
            if is_package(lazy, path):
                self._consider(lazy, path, attribute)
            elif (
                is_first
                or (len(path) <= 2 and (is_legacy or path[0] == "packages"))
                or (is_legacy and wants_recursion(force(lazy)))
            ):
                for name, member in sorted(members(lazy, path).items()):
                    self.visit(member, [*path, name], is_first=False)
        except NixError as error:  # Nixpkgs is full of packages that do not evaluate.
            if not (is_legacy and is_own_fault(error)):
                raise

    def matches_in(self, field: str) -> list[tuple[int, int]]:
        """Return the start and end of each part of a text that a wanted pattern matches."""
        return _spans(self._wanted, field)

    def _consider(self, lazy: Lazy, path: list[str], attribute: str) -> None:
        parts = parse_drv_name(text(lazy, path, "name")).attrs
        name, version = force_string(parts["name"]), force_string(parts["version"])
        description = (optional_text(lazy, path, "meta", "description") or "").replace("\n", " ")
        fields = (attribute, name, description)
        if any(_spans([regex], field) for regex in self._unwanted for field in fields):
            return
        if all(any(_spans([regex], field) for field in fields) for regex in self._wanted):
            self.found.append(Package(attribute, name, version, description))
            self._on_match(self.found[-1])


def _spans(regexes: list[Regex], field: str) -> list[tuple[int, int]]:
    """Return where any of the patterns matches. Matches that touch are joined."""
    spans: list[tuple[int, int]] = []
    for start, end in sorted([found[:2] for regex in regexes for found in regex.find_all(field)]):
        if spans and start <= spans[-1][1]:
            start, end = spans[-1][0], max(end, spans.pop()[1])
        spans.append((start, end))
    return spans
